"""The model in the form that every method works on: each customer's list of sites, best first."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Bools, Floats, Ints, Sites, widened
from solvers.jit.kernels import kernel
from solvers.models.choice.rule import SplitDemand
from solvers.models.nearest.grain import grain_of
from solvers.run import Run
from solvers.solution import Solution

States = NDArray[np.int8]
"""For each site, one of the three below."""
CLOSED, OPEN, FREE = 0, 1, 2

_PROVEN_WITHIN = 2e-7
_SATURATED_ODDS = 1e15
"""One such site wins the whole customer, to rounding."""


class Preferences(NamedTuple):
    """Customer j's list is the entries from start[j] to start[j + 1], by falling odds."""

    weight: Floats
    """The revenue from winning the whole customer."""
    limit: Ints
    start: Ints
    site: NDArray[np.uint32]
    odds: Floats


@kernel
def share(odds: float) -> float:
    return odds / (1.0 + odds)


@dataclass(frozen=True, eq=False)
class Problem:
    """Only the customers that can be won and the sites that may pay their way, numbered afresh."""

    preferences: Preferences
    site_rows: Ints
    already_open: Bools
    forced: Bools
    """Already open or required."""
    cost: Floats
    budget: float
    """Infinite if there is none; else widened by the equality rule."""

    @property
    def site_count(self) -> int:
        return len(self.cost)

    @cached_property
    def states(self) -> States:
        """What a bound may assume from the start: a site that costs nothing never hurts."""
        return np.where(self.forced | (self.cost == 0), OPEN, FREE).astype(np.int8)

    @cached_property
    def _noise(self) -> float:
        """A difference in profit that rounding could make."""
        return 1e-11 * float(revenues(self.preferences, np.ones(self.site_count, np.bool_)).sum())

    def chosen(self, plan: Sites) -> Bools:
        return self.already_open | np.isin(self.site_rows, plan)

    def affordable(self, chosen: Bools) -> bool:
        return bool(self.cost[chosen].sum() <= self.budget)

    def left_after(self, states: States) -> float:
        """The budget that the open sites leave."""
        return self.budget - float(self.cost[states == OPEN].sum())

    def profit(self, chosen: Bools) -> float:
        return float(revenues(self.preferences, chosen).sum() - self.cost[chosen].sum())

    def add_solution(self, chosen: Bools, run: Run) -> None:
        if self.affordable(chosen):
            plan = self.site_rows[chosen & ~self.already_open]
            run.add_solution(Solution(tuple(plan.tolist()), (), self.profit(chosen)))

    def best_of(self, run: Run) -> Solution:
        """The run's best plan; at worst, that of only the required sites."""
        if run.best is None:
            self.add_solution(self.forced, run)
        assert run.best is not None
        return run.best

    def cutoff(self, run: Run) -> float:
        """A bound of at most this shows that there is no plan worth finding."""
        best = self.best_of(run).value
        return best + max(_PROVEN_WITHIN * abs(best), self._noise)


def problem_of(rule: SplitDemand, margin: float, budget: float | None) -> Problem:
    instance = rule.instance
    weight = margin * instance.demand
    cost = np.where(instance.leader_open, 0.0, instance.cost)
    forced = instance.leader_open | instance.required
    spendable = _spendable(budget, cost[instance.leader_may])

    site_rows = np.flatnonzero(forced | (instance.leader_may & (cost <= spendable)))
    odds = rule.odds(site_rows)
    useful = forced[site_rows] | (weight @ (odds / (1.0 + odds)) > cost[site_rows])
    site_rows = site_rows[useful]
    winnable = (weight > 0) & odds.any(axis=1, where=useful)
    odds = odds[np.ix_(winnable, useful)]
    cost, forced = cost[site_rows], forced[site_rows]

    most_sites = max(1, int((np.cumsum(np.sort(cost)) <= spendable).sum()))
    return Problem(
        _preferences(weight[winnable], np.minimum(rule.limit[winnable], most_sites), odds),
        site_rows,
        instance.leader_open[site_rows],
        forced,
        cost,
        spendable,
    )


def _spendable(budget: float | None, costs: Floats) -> float:
    """Less the part that no sum of these costs can use, which would only weaken the bounds."""
    if budget is None or budget >= costs.sum():
        return np.inf
    limit = float(widened(budget))
    grain = grain_of(costs[costs <= limit])
    return min(limit, widened(limit // grain * grain)) if grain else limit


def _preferences(weight: Floats, limit: Ints, odds: Floats) -> Preferences:
    order = np.argsort(-odds, axis=1, kind="stable").astype(np.uint32)
    odds = np.take_along_axis(odds, order, axis=1)
    listed = odds > 0
    length = listed.sum(axis=1)
    # A lower limit that changes no plan's profit makes every bound tighter.
    limit = np.where((odds >= _SATURATED_ODDS).sum(axis=1) == length, 1, np.minimum(limit, length))
    return Preferences(weight, limit, np.concatenate([[0], np.cumsum(length)]), order[listed], odds[listed])


@kernel
def revenues(preferences: Preferences, chosen: Bools) -> Floats:
    """What each customer brings."""
    weight, limit, start, site, odds = preferences
    earned = np.empty(len(weight))
    for customer in range(len(weight)):
        total, room = 0.0, limit[customer]
        for entry in range(start[customer], start[customer + 1]):
            if chosen[site[entry]]:
                total += odds[entry]
                room -= 1
                if room == 0:
                    break
        earned[customer] = weight[customer] * share(total)
    return earned
