"""Setting a scenario to what a calibration found."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit, logsumexp

from foresite.calibration.attributes import column_named, features_of, site_problem, unusable, wanted_values
from foresite.calibration.fitting import USUAL_SHARE, Calibration
from foresite.calibration.observations import trading_stores
from foresite.core.errors import InputError, Problem, listed, quoted
from foresite.core.fit import Fit
from foresite.core.scenario import Scenario
from solvers.arrays import Floats
from solvers.models.choice.parameters import ChoiceParameters
from solvers.models.choice.rule import SplitDemand

_FORMER = "attractiveness before the fit"
_WIDEST_LOG = 20.0
"""How far the logarithm of attractiveness may be moved to keep the share that buys elsewhere."""


def apply_fit(
    scenario: Scenario,
    calibration: Calibration,
    *,
    missing: Mapping[str, Any] | None = None,
    share: float = USUAL_SHARE,
) -> Scenario:
    """The scenario with the fitted decay and every site's attractiveness, and with the fit's summary.

    `missing` has, by attribute, the value for the sites that lack one, or a value for each site's id.
    A model with no decay gets the radius that holds `share` of the visits instead.
    """
    fit = calibration.fit
    if not has_decay(scenario):
        if "radius" not in scenario.parameters:
            cause = f"The {scenario.model} model has neither a decay nor a radius"
            raise InputError(Problem(cause, "Apply the fit to the huff or limited-choice model."))
        return scenario.with_parameters(radius=calibration.radius(share)).replace(calibration=fit)
    require_usable(fit)
    sites = _filled(scenario.market.sites, fit, missing or {})
    if lacking := sites_lacking(sites, fit):
        raise InputError(*(_lack(fit, name, rows) for name, rows in lacking.items()))
    if "attractiveness" in fit.attributes:  # the draws of a robustness check need it later
        sites[_FORMER] = sites["attractiveness"]
        renamed = {"attribute": _FORMER}
        terms = (t.model_copy(update=renamed) if t.attribute == "attractiveness" else t for t in fit.terms)
        fit = fit.model_copy(update={"terms": tuple(terms)})
    settings = {
        "decay": float(f"{fit.decay.value:.6g}"),
        "decay_form": fit.decay_form,
        "min_distance": fit.min_distance,
    }
    fitted = scenario.with_market(scenario.market.replace(sites=sites)).replace(calibration=fit)
    return with_habits(fitted, settings, np.exp(log_appeal(fitted, [term.value for term in fit.terms])))


def has_decay(scenario: Scenario) -> bool:
    """Whether its customers split their demand by attractiveness and distance."""
    return scenario.traits.choice == "split"


def require_usable(fit: Fit) -> None:
    """A number that the data does not identify is never handed on."""
    if not (fit.decay_identified or fit.decay_held):
        remedy = "Hold it at a value that you trust (--decay), which fits the attributes for that value."
        raise InputError(Problem("The decay is not identified, so it cannot be applied", remedy))
    if untold := [quoted(term.name) for term in fit.terms if term.low is None]:
        cause = f"The effect of {listed(untold)} is not identified, so it cannot be applied"
        raise InputError(Problem(cause, "Leave an attribute out, or merge its rare values."))


def sites_lacking(sites: pd.DataFrame, fit: Fit) -> dict[str, pd.DataFrame]:
    """By attribute, the sites that need a value before the fit can be applied."""
    return unusable(sites[sites["status"] != "excluded"], fit.terms)


def unfitted_settings(scenario: Scenario) -> list[str]:
    """What else shapes this scenario's demand, so that its shares will differ from the fitted ones."""
    market = scenario.market
    found = [
        words
        for name, words in (("choice_limit", "a limit on the sites considered"), ("radius", "a radius"))
        if scenario.parameters.get(name) is not None or market.customers.get(name, pd.Series()).count()
    ]
    return [*found, *(["utilities in its distance table"] if market.instance.utility is not None else [])]


def log_appeal(scenario: Scenario, exponents: Any) -> Floats:
    """For each site, with these exponents of the scenario's fit. It is 0 for a typical open store."""
    assert scenario.calibration is not None
    features = pd.DataFrame(features_of(scenario.market.sites, scenario.calibration.terms))
    centred = features - features.loc[trading_stores(scenario.market).index].mean()
    return centred.fillna(0.0).to_numpy(dtype=float) @ np.asarray(exponents, dtype=float)


def with_habits(scenario: Scenario, parameters: Mapping[str, Any], attractiveness: Floats) -> Scenario:
    """Utilities change scale, so attractiveness is scaled until as much as before is bought elsewhere."""

    def changed(factor: float) -> Scenario:
        sites = scenario.market.sites.assign(attractiveness=attractiveness * factor)
        return scenario.with_market(scenario.market.replace(sites=sites)).with_parameters(**parameters)

    unscaled = changed(1.0)
    before, after = _log_odds(scenario), _log_odds(unscaled)
    demand = scenario.market.instance.demand

    def surplus(shift: float) -> float:
        return float(demand @ (expit(after + shift) - expit(before)))

    if not np.isfinite(after).any() or surplus(-_WIDEST_LOG) * surplus(_WIDEST_LOG) >= 0:
        return unscaled
    return changed(np.exp(brentq(surplus, -_WIDEST_LOG, _WIDEST_LOG)))


def _log_odds(scenario: Scenario) -> Floats:
    """That each customer buys at one of today's stores, and not elsewhere."""
    settings = {name: scenario.parameters[name] for name in ChoiceParameters.model_fields}
    instance = scenario.market.instance.without_closures()
    rule = SplitDemand(instance, ChoiceParameters(**settings))
    if np.isinf(rule.log_outside).all():
        return np.full(instance.customer_count, np.inf)
    firms = [rule.considered(trading) for trading in (instance.leader_open, instance.follower_open)]
    inside = logsumexp(np.column_stack([np.full(instance.customer_count, -np.inf), *firms]), axis=1)
    return np.subtract(inside, rule.log_outside, out=inside, where=np.isfinite(inside))


def _filled(sites: pd.DataFrame, fit: Fit, missing: Mapping[str, Any]) -> pd.DataFrame:
    lacking = sites_lacking(sites, fit)
    for given, value in missing.items():
        name = column_named(pd.DataFrame(columns=list(dict.fromkeys([*fit.attributes, *sites]))), given)
        if name in lacking:
            ids = lacking[name]["id"]
            column = sites.get(name, pd.Series(index=sites.index)).astype(object)
            column[ids.index] = ids.map(value) if isinstance(value, Mapping) else value
            numbers = pd.to_numeric(column, errors="coerce")
            is_number = next(term.kind for term in fit.terms if term.attribute == name) == "number"
            sites[name] = numbers if is_number and numbers.count() == column.count() else column
    return sites


def _lack(fit: Fit, name: str, sites: pd.DataFrame) -> Problem:
    remedy = f"Give each {wanted_values(fit.terms, name)}, in the sites table or with --missing {name}=VALUE."
    return site_problem(sites, name, "The fit needs this attribute for every site", remedy)
