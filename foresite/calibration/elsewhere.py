"""The appeal of buying elsewhere, as the share of the demand that it draws."""

from functools import lru_cache

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, logsumexp

from foresite.core.errors import InputError, Problem
from foresite.core.numbers import percent
from foresite.core.scenario import Scenario
from solvers.arrays import Floats
from solvers.models.choice.parameters import ChoiceParameters
from solvers.models.choice.rule import SplitDemand

_WIDEST_LOG = 700.0


def has_stores(scenario: Scenario) -> bool:
    """If not, the share is that which would buy elsewhere though each had its best site to go to."""
    return bool(scenario.market.sites["status"].isin(["open", "closable"]).any())


def share_elsewhere(scenario: Scenario) -> float:
    """Of the demand in reach of a store, the share that buys at none."""
    with np.errstate(divide="ignore"):
        return _share(scenario, float(np.log(scenario.parameters["outside_utility"])))


def with_share_elsewhere(scenario: Scenario, share: float) -> Scenario:
    """With the `outside_utility` that gives this share."""
    if share == 0:
        return scenario.with_parameters(outside_utility=0.0)
    if not _share(scenario, -_WIDEST_LOG) < share < _share(scenario, _WIDEST_LOG):
        cause = f"No appeal of buying elsewhere gives a share of {percent(share)}"
        raise InputError(Problem(cause, "Give a share under 100 %, and check that a store is in reach."))
    found = brentq(lambda log: _share(scenario, log) - share, -_WIDEST_LOG, _WIDEST_LOG)
    return scenario.with_parameters(outside_utility=float(f"{np.exp(found):.5g}"))


def _share(scenario: Scenario, log_outside: float) -> float:
    inside, demand = _appeal(scenario.with_parameters(outside_utility=0.0))
    return float(demand @ expit(log_outside - inside) / (demand.sum() or 1))


@lru_cache(maxsize=2)
def _appeal(scenario: Scenario) -> tuple[Floats, Floats]:
    """The logarithm of the stores' summed utility, and the demand, for each customer that any reaches."""
    instance = scenario.market.instance.without_closures()
    settings = {name: scenario.parameters[name] for name in ChoiceParameters.model_fields}
    rule = SplitDemand(instance, ChoiceParameters(**settings))
    if has_stores(scenario):
        firms = [rule.considered(trading) for trading in (instance.leader_open, instance.follower_open)]
        inside = logsumexp(np.column_stack(firms), axis=1)
    else:
        inside = rule.log_utility.max(axis=1)
    reached = np.isfinite(inside)
    return inside[reached], instance.demand[reached]
