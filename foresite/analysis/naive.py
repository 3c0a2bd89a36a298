"""Plans that ignore the rival: the best if it opens nothing, and the one with the least travel."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from foresite.analysis.time_budget import TimeBudget, never
from foresite.core.errors import InputError
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.core.solving import evaluate, solve
from solvers.arrays import mask_of, sites_of
from solvers.models.median import Median
from solvers.models.median.tie_break import least_travel
from solvers.run import Record, Run

_UNPROVEN_TIE = (
    "Other plans may do as well if the rival opens nothing. This one has the least travel among those "
    "found with a limited search."
)


def naive_plan(
    scenario: Scenario, time_limit: float | None = None, cancelled: Callable[[], bool] = never
) -> Result:
    """The best plan if the rival opens nothing, as a result of `unopposed(scenario)`.

    Where customers use the nearest site many plans may tie, and it is the one with the least travel.
    It obeys the pins, bans and rules, and does not depend on the order of the rows.
    """
    alone, time_budget = unopposed(scenario), TimeBudget(time_limit, cancelled)
    if scenario.traits.choice in ("ranked", "network"):  # there the order of the sites is part of the model
        return solve(alone, time_limit=time_limit, cancelled=cancelled)
    ordered = _in_fixed_order(alone)
    best = solve(ordered, time_limit=time_budget.share(2), cancelled=cancelled)
    if scenario.traits.choice == "nearest" and scenario.traits.rival != "absent":
        best = _with_least_travel(ordered, best, time_budget)
    return _restated(alone, best, time_budget)


def median_plan(
    scenario: Scenario,
    time_limit: float | None = None,
    cancelled: Callable[[], bool] = never,
    *,
    budget: float | None = None,
) -> Result | None:
    """The plan with the least travel under the same budget, radius and rules, as a result of `median`.

    `budget` stands in where the scenario has none. None without either, if every plan strands a customer,
    or if the scenario's own model opens no site or is `median`.
    """
    if (own := scenario.parameters.get("leader_budget")) is not None:
        budget = own
    if budget is None or scenario.model == "median" or not scenario.takes_rules:
        return None
    median, time_budget = (
        _as_median(_without_the_cut_off(scenario), budget),
        TimeBudget(time_limit, cancelled),
    )
    try:
        best = solve(_in_fixed_order(median), time_limit=time_limit, cancelled=cancelled)
    except InputError:
        return None
    return _restated(median, best, time_budget)


def unopposed(scenario: Scenario) -> Scenario:
    """The rival keeps its open sites and has no candidates. A budget of 0 would leave it the free ones."""
    sites = scenario.market.sites
    theirs_alone = (sites["firm"] == "follower") & (sites["status"] == "candidate")
    sites = sites.assign(
        firm=sites["firm"].replace("either", "leader"), status=sites["status"].mask(theirs_alone, "excluded")
    )
    market = scenario.market.replace(sites=sites)
    return scenario.with_market(market).with_parameters(**scenario.traits.unopposed)


def _as_median(scenario: Scenario, budget: float) -> Scenario:
    return scenario.replace(
        model="median", parameters={"leader_budget": budget, "radius": scenario.parameters.get("radius")}
    )


def _without_the_cut_off(scenario: Scenario) -> Scenario:
    """A customer with no way to any site of ours, as on an islet, counts for nothing in every plan alike."""
    market = scenario.market
    if market.distances is None or scenario.parameters.get("radius") is not None:
        return scenario
    instance = market.instance
    reached = np.isfinite(instance.distance[:, instance.leader_may | instance.leader_open]).any(axis=1)
    if reached.all() or not reached.any():
        return scenario
    return scenario.with_market(market.replace(customers=market.customers[reached]))


def _in_fixed_order(scenario: Scenario) -> Scenario:
    """The rows sorted by what they hold, so that plans that tie in everything are settled alike."""
    market = scenario.market

    def ordered(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
        keys = [column for column in (*(market.axes or ()), *columns, "id") if column in table]
        return table.sort_values(keys, ignore_index=True)

    customers, sites = ordered(market.customers, "demand"), ordered(market.sites, "firm", "status", "cost")
    return scenario.with_market(market.replace(customers=customers, sites=sites))


def _with_least_travel(scenario: Scenario, best: Result, time_budget: TimeBudget) -> Result:
    """`best` with the sites of the tied plan that has the least travel. Its other details are then stale."""
    game, market = _as_median(scenario, scenario.parameters["leader_budget"]).game(), scenario.market
    assert isinstance(game, Median)
    closable, count = game.feasible.closable, len(market.site_ids)
    opened, closed = (mask_of(market.site_rows(ids), count) for ids in (best.leader_sites, best.closed_sites))
    seconds, to_leader = time_budget.share(1), scenario.parameters["ties"] == "leader"
    with Run(Record(minimise=True), cancelled=time_budget.cancelled).limited(
        float("inf") if seconds is None else 0.8 * seconds
    ) as run:
        plan, proven = least_travel(game, sites_of(opened | (closable & ~closed)), to_leader, run)
    chosen = mask_of(plan, count)
    changes: dict[str, Any] = {
        "leader_sites": [market.site_ids[row] for row in sites_of(chosen & ~closable)],
        "closed_sites": [market.site_ids[row] for row in sites_of(closable & ~chosen)],
        "notes": best.notes if proven else [*best.notes, _UNPROVEN_TIE],
    }
    return best.model_copy(update=changes)


def _restated(scenario: Scenario, best: Result, time_budget: TimeBudget) -> Result:
    """A plan that was found with the rows in another order, on the scenario's own rows."""
    result = evaluate(
        scenario,
        best.leader_sites,
        time_budget.share(1),
        closed=best.closed_sites,
        cancelled=time_budget.cancelled,
    )
    proof = ("method", "status", "bound", "gap", "seconds", "nodes", "lazy_cuts", "history", "notes")
    kept = proof if result.exact else ("notes",)
    return result.model_copy(update={name: getattr(best, name) for name in kept})
