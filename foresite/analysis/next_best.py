"""The next best plans that really differ.

A plan is a set of changes to today's network: sites opened and stores closed. Its *core* is what is left
once its useless changes are undone. Every plan that contains a core already offered is passed over. The
remaining plans are split into regions by pins and bans, as in Lawler's method: region k makes the first
k - 1 changes of the core and forbids the k-th, and one solve finds the best in each.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from pydantic import BaseModel, ConfigDict

from foresite.analysis.closures import changes, closable_stores
from foresite.analysis.differences import advantage, missing_from
from foresite.analysis.time_budget import TimeBudget, never
from foresite.core.errors import InputError
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.core.solving import evaluate, solve


class Alternative(BaseModel):
    """Another plan, and how it differs from the given one."""

    model_config = ConfigDict(frozen=True)

    result: Result
    shortfall: float
    """How much worse it is than the given plan, in the objective's unit."""
    added: list[str]
    dropped: list[str]
    closed: list[str] = []
    """Stores that it closes and the given plan keeps."""
    kept: list[str] = []
    """Stores that it keeps and the given plan closes."""


class NextBest(BaseModel):
    """The plans that come after the given one."""

    model_config = ConfigDict(frozen=True)

    needed_sites: list[str]
    """The sites that the given plan opens or closes to some purpose. No alternative changes all of these."""
    plans: list[Alternative]
    """Best first. Fewer than were asked for if there are no more, or if time ran out."""
    proven: bool
    """Whether it is certain that no better distinct plan was missed."""


def next_best(
    scenario: Scenario,
    result: Result,
    time_limit: float | None = None,
    *,
    count: int = 3,
    cancelled: Callable[[], bool] = never,
) -> NextBest:
    """Up to `count` plans that obey the scenario and are no mere extension of a better one."""
    ranking = _Ranking(scenario, result, TimeBudget(time_limit, cancelled))
    found: list[Result] = []
    while len(found) < count and (plan := ranking.next_plan(count - len(found))):
        found.append(plan)
    plans = [
        Alternative(
            result=plan,
            shortfall=advantage(result, plan),
            added=missing_from(result.leader_sites, plan.leader_sites),
            dropped=missing_from(plan.leader_sites, result.leader_sites),
            closed=missing_from(result.closed_sites, plan.closed_sites),
            kept=missing_from(plan.closed_sites, result.closed_sites),
        )
        for plan in found
    ]
    plans.sort(key=lambda plan: plan.shortfall)
    return NextBest(needed_sites=ranking.cores[0], plans=plans, proven=ranking.proven)


class _Ranking:
    def __init__(self, scenario: Scenario, best: Result, time_budget: TimeBudget) -> None:
        self.proven = True
        self._scenario = scenario
        self._best = best
        self._time_budget = time_budget
        self.cores = [changes(self._core_of(best))]
        self._solved: list[tuple[Scenario, Result]] = []
        self._unsolved = _regions_without(self.cores[0], scenario)

    def next_plan(self, plans_wanted: int) -> Result | None:
        while True:
            self._solve_regions(plans_wanted)
            if not self._solved:
                return None
            self._solved.sort(key=lambda pair: advantage(pair[1], self._best))
            region, plan = self._solved.pop()
            known = next((core for core in self.cores if set(core) <= set(changes(plan))), None)
            if known is not None:
                self._unsolved = _regions_without(known, region)
                continue
            core = self._core_of(plan)
            self.cores.append(changes(core))
            self._unsolved = _regions_without(changes(core), region)
            return core

    def _solve_regions(self, plans_wanted: int) -> None:
        time_budget = self._time_budget
        while self._unsolved and not time_budget.spent:
            seconds = time_budget.share(len(self._unsolved) * plans_wanted + 1)
            region = self._unsolved.pop()
            with suppress(InputError):  # the region holds no plan, as when it bans a required site
                plan = solve(region, time_limit=seconds, cancelled=time_budget.cancelled)
                self.proven &= plan.status == "optimal"
                if plan.exact:
                    self._solved.append((region, _as_plain_plan(plan, self._scenario)))
        self.proven &= not self._unsolved

    def _core_of(self, plan: Result) -> Result:
        for site in _unforced(changes(plan), self._scenario):
            if self._time_budget.spent:
                self.proven = False
                break
            with suppress(InputError):  # the change is required, or the budget or a rule needs it
                smaller = evaluate(
                    self._scenario,
                    missing_from([site], plan.leader_sites),
                    self._time_budget.share(len(changes(plan)) + 1),
                    closed=missing_from([site], plan.closed_sites),
                    cancelled=self._time_budget.cancelled,
                )
                self.proven &= smaller.exact
                if smaller.exact and advantage(smaller, plan) >= 0:
                    return self._core_of(smaller)
        return plan


def _regions_without(core: list[str], region: Scenario) -> list[Scenario]:
    """Disjoint regions that together hold every plan of this one that does not contain the core."""
    free, stores = _unforced(core, region), set(closable_stores(region))

    def part(made: list[str], forbidden: str) -> Scenario:
        trading = {site: site not in stores for site in made} | {forbidden: forbidden in stores}
        return region.replace(
            pinned=[*region.pinned, *(site for site in trading if trading[site])],
            banned=[*region.banned, *(site for site in trading if not trading[site])],
        )

    return [part(free[:index], site) for index, site in enumerate(free)]


def _unforced(changed: list[str], region: Scenario) -> list[str]:
    """A pin forces an opening, and a ban a closure."""
    return missing_from([*region.pinned, *region.banned], changed)


def _as_plain_plan(plan: Result, scenario: Scenario) -> Result:
    """Its proof holds only within its region, so it must not be shown as the scenario's best."""
    unproven: dict[str, Any] = {"status": "feasible", "bound": None, "gap": None, "history": []}
    return plan.model_copy(update={**unproven, "fingerprint": scenario.fingerprint})
