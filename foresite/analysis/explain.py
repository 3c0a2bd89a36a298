"""What each site of a plan is for."""

import math
from collections.abc import Callable

from pydantic import BaseModel, ConfigDict

from foresite.analysis.closures import changes, kept_stores
from foresite.analysis.differences import advantage, difference
from foresite.analysis.time_budget import TimeBudget, never
from foresite.core.errors import InputError
from foresite.core.labelling import plain_errors, result_of
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from solvers.driver import Attempt
from solvers.run import Record, Run
from solvers.solution import Solution


class SiteRole(BaseModel):
    """What one site of the plan holds, and what the plan would lose without it."""

    model_config = ConfigDict(frozen=True)

    site: str
    holds: float
    """The demand that it wins once the rival has replied."""
    lost_without: float | None
    """How much worse the objective is if the site is left out and the rival replies afresh."""
    taken_from_existing: float | None
    """The demand that our open stores would otherwise win against the same reply. None if we have none."""
    note: str = ""
    """Why `lost_without` is None, or only an estimate."""


class ClosureRole(BaseModel):
    """What the plan gives up by closing one store."""

    model_config = ConfigDict(frozen=True)

    site: str
    given_up: float | None
    """How much better the objective is if the store stays, whatever the budget and the rules say."""
    note: str = ""
    """Why `given_up` is None, or only an estimate."""


class Explanation(BaseModel):
    """One role for each site that the plan opens, and for each store that it closes."""

    model_config = ConfigDict(frozen=True)

    sites: list[SiteRole]
    closures: list[ClosureRole] = []

    @property
    def exact(self) -> bool:
        """Whether every figure is known and rests on a proven reply."""
        return not any(role.note for role in self.sites) and not any(role.note for role in self.closures)


def explain(
    scenario: Scenario,
    result: Result,
    time_limit: float | None = None,
    *,
    cancelled: Callable[[], bool] = never,
) -> Explanation:
    """Undoes each opening and closure of `result` in turn, and lets the rival reply afresh."""
    time_budget = TimeBudget(time_limit, cancelled)
    taken = _taken_from_existing(scenario, result, time_budget)
    held = {holding.site: holding.demand for holding in result.holdings if holding.firm == "leader"}
    plan = {*result.leader_sites, *kept_stores(scenario, result)}
    steps_left = iter(range(len(changes(result)), 0, -1))
    roles, closures = [], []
    for site in result.leader_sites:
        lost, note = _lost_with(scenario, result, plan - {site}, time_budget, next(steps_left))
        roles.append(
            SiteRole(
                site=site, holds=held[site], lost_without=lost, taken_from_existing=taken.get(site), note=note
            )
        )
    for store in result.closed_sites:
        lost, note = _lost_with(scenario, result, plan | {store}, time_budget, next(steps_left))
        closures.append(ClosureRole(site=store, given_up=None if lost is None else 0.0 - lost, note=note))
    return Explanation(sites=roles, closures=closures)


def _lost_with(
    scenario: Scenario, result: Result, plan: set[str], time_budget: TimeBudget, steps_left: int
) -> tuple[float | None, str]:
    if time_budget.spent:
        return None, "Not worked out in the time allowed."
    try:
        without = _evaluated(scenario, plan, time_budget.share(steps_left), time_budget)
    except InputError as error:  # the plan has no value at all without the site
        return None, f"It cannot be left out. {error.problems[0].cause.rstrip('.')}."
    note = "" if without.exact and result.exact else "An estimate: the reply is not proven."
    return advantage(result, without), note


def _evaluated(
    scenario: Scenario, plan: set[str], time_limit: float | None, time_budget: TimeBudget
) -> Result:
    """Unlike `evaluate`, this takes a plan that leaves out a required site. It lists the kept stores too."""
    with plain_errors(scenario):
        attempt = Attempt(scenario.replace(pinned=(), banned=()).game(), time_limit, time_budget.cancelled)
        answer = attempt.evaluate(lambda _game: scenario.market.site_rows(plan))
    return result_of(scenario, attempt, answer, None, [])


def _taken_from_existing(scenario: Scenario, result: Result, time_budget: TimeBudget) -> dict[str, float]:
    """By the model's rules alone, with the reply held fixed, so that the rival's moves play no part in it."""
    kept, rows = kept_stores(scenario, result), scenario.market.site_rows
    existing = scenario.market.instance.leader_open.copy()
    existing[list(rows(kept))] = True
    if scenario.traits.choice == "network" or not existing.any():
        return {}
    game = scenario.game()
    seconds = time_budget.share(2)
    with Run(Record(game.traits.minimise), cancelled=time_budget.cancelled).limited(
        math.inf if seconds is None else seconds
    ) as run:
        game.prepare(run)
    reply, groups = rows(result.follower_sites), {key: rows(sites) for key, sites in result.groups.items()}

    def held_by_existing(left_out: str | None) -> float:
        plan = rows(site for site in (*result.leader_sites, *kept) if site != left_out)
        holdings = game.outcome(Solution(plan, reply, math.nan, groups=groups)).holdings
        return sum(holding.demand for holding in holdings if existing[holding.site])

    with_all = held_by_existing(None)
    return {site: difference(with_all, held_by_existing(site)) for site in result.leader_sites}
