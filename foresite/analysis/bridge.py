"""From what we hold today to what we hold once the plan is carried out and the rival has replied."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from foresite.core.errors import InputError, Problem
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from solvers.solution import Holding, Solution

Holdings = tuple[Holding, ...]
_Ids = tuple[str, ...]


@dataclass(frozen=True)
class Stages:
    """Every trading site's demand, by the model's own rule of choice. Sites are rows of their table."""

    today: Holdings
    closed: Holdings
    """Once the plan's stores have closed."""
    with_plan: Holdings
    after_reply: Holdings


@dataclass(frozen=True)
class Bridge:
    """Our demand: `today` − `closed` + `won` − `taken` − `lost` = `after`."""

    today: float
    closed: float
    """Given up by closing stores, less what our others pick up."""
    won: float
    """By the new sites, before the rival replies."""
    taken: float
    """The part of that which comes from our own stores."""
    lost: float
    """To the rival's reply."""
    after: float


def shares_out_demand(scenario: Scenario) -> bool:
    """Whether the model wins and loses demand, as opposed to shortening trips."""
    return scenario.traits.choice != "network" and not scenario.ignores_rival


def bridge(scenario: Scenario, result: Result) -> Bridge:
    """What the plan's new sites win, what they take from our own stores, and what the reply takes back."""
    at, new = stages(scenario, result), scenario.market.site_rows(result.leader_sites)
    today, kept, planned, after = (
        _ours(each) for each in (at.today, at.closed, at.with_plan, at.after_reply)
    )
    won = _ours(each for each in at.with_plan if each.site in new)
    taken = kept + won - planned
    return Bridge(
        today, today - kept, won, taken if abs(taken) > 1e-12 * planned else 0.0, planned - after, after
    )


def stages(scenario: Scenario, result: Result) -> Stages:
    """Today, after the closures, with the plan, and after the reply."""
    if len(result.allocation.served_by) != len(scenario.market.customers) or result.model != scenario.model:
        raise InputError(Problem("The result answers another scenario", "Solve this one again."))
    if not shares_out_demand(scenario):
        raise InputError(Problem(f"The {scenario.model} model wins and loses no demand", "Use another."))
    groups = tuple((key, tuple(ids)) for key, ids in result.groups.items())
    sites = (tuple(each) for each in (result.leader_sites, result.closed_sites, result.follower_sites))
    return _stages(scenario, *sites, groups)


@lru_cache(maxsize=8)
def _stages(
    scenario: Scenario, new: _Ids, closed: _Ids, reply: _Ids, groups: tuple[tuple[str, _Ids], ...]
) -> Stages:
    market, game = scenario.market, scenario.replace(pinned=(), banned=()).game()
    stores = market.sites["id"][market.sites["status"] == "closable"].tolist()
    kept, rows = [store for store in stores if store not in closed], market.site_rows
    others = {key: rows(ids) for key, ids in groups}

    @lru_cache
    def holdings(plan: _Ids, answer: _Ids = ()) -> Holdings:
        return game.outcome(Solution(rows(plan), rows(answer), 0.0, groups=others)).holdings

    plan = (*kept, *new)
    return Stages(holdings(tuple(stores)), holdings(tuple(kept)), holdings(plan), holdings(plan, reply))


def _ours(holdings: Iterable[Holding]) -> float:
    return float(sum(each.demand for each in holdings if each.firm == "leader"))
