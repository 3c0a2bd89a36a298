"""The model in the form that every method works on: each customer's list of sites, best first."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.common_step import common_step
from solvers.algorithms.rows import CLOSED, FREE, OPEN, propagate
from solvers.arrays import Bools, Floats, Ints, mask_of, sites_of, widened
from solvers.feasible_set import FeasibleSet
from solvers.jit.kernels import kernel
from solvers.models.choice.rule import SplitDemand
from solvers.run import Run
from solvers.solution import Solution
from solvers.tolerances import PRUNE_WITHIN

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


class Problem:
    """The customers that can be won, and the sites that presolve leaves. A plan here holds our open stores.

    Revenue is monotone and submodular. So a site that does not pay even on its own is closed, and one that
    costs nothing is opened, unless some rule could be broken by doing so (dual fixing).
    """

    def __init__(self, rule: SplitDemand, margin: float, feasible: FeasibleSet) -> None:
        self._stores, self._first_plan = rule.instance.leader_open, feasible.first_plan or ()
        weight, cost, rules = margin * rule.instance.demand, feasible.cost, feasible.rules
        self.cost, self.status = cost, feasible.root()
        """`status` is the root of a search."""
        propagate(feasible.rows, status := self.status)
        status[self._stores] = OPEN
        free, required = status == FREE, status == OPEN
        site, odds = rule.odds_in_reach(status != CLOSED)
        self.revenue_alone = rule.by_site(site, odds / (1.0 + odds), weight)

        pays = np.where(feasible.closable, self.revenue_alone >= cost, self.revenue_alone > cost)
        status[free & ~pays & ~mask_of(rules.site[rules.coefficient < 0], len(cost))] = CLOSED
        status[(status == FREE) & (cost == 0) & ~mask_of(rules.site[rules.coefficient > 0], len(cost))] = OPEN
        allowed = status != CLOSED
        budget = _spendable(feasible.budget, cost[allowed])
        self.feasible = replace(feasible, allowed=allowed, required=required, budget=budget)

        odds *= allowed[site]
        winnable = (weight > 0) & odds.any(axis=1)
        most_sites = max(1, int((np.cumsum(np.sort(cost[allowed])) <= widened(budget)).sum()))
        limit, odds = np.minimum(rule.limit[winnable], most_sites), odds[winnable]
        self.preferences = _preferences(weight[winnable], limit, site.astype(np.uint32)[winnable], odds)

    def profit(self, chosen: Bools) -> float:
        """Revenue, less the cost of the new sites, plus that of the closed stores."""
        return float(revenues(self.preferences, chosen).sum() - self.feasible.net_cost(sites_of(chosen)))

    def add_solution(self, chosen: Bools, run: Run) -> None:
        """Report the plan to the run, if it is feasible."""
        if sites_of(chosen) in self.feasible:
            run.add_solution(Solution(sites_of(chosen & ~self._stores), (), self.profit(chosen)))

    def chosen(self, solution: Solution) -> Bools:
        """The solution's plan, with our open stores."""
        return self._stores | mask_of(solution.plan, len(self.cost))

    def incumbent(self, run: Run) -> Solution:
        """The run's best plan; at worst, the first feasible one."""
        if run.best is None:
            first = self._stores | mask_of(self._first_plan, len(self.cost))
            self.add_solution(first & self.feasible.allowed, run)
        assert run.best is not None
        return run.best

    def cutoff(self, run: Run) -> float:
        """A bound of at most this shows that there is no plan worth finding."""
        best = self.incumbent(run).value
        return best + PRUNE_WITHIN * abs(best)


def _spendable(budget: float, costs: Floats) -> float:
    """Less the part that no sum of these costs can use, which would only weaken the bounds."""
    if budget >= costs.sum():
        return np.inf
    step = common_step(costs)
    return min(budget, widened(budget) // step * step) if step else budget


def _preferences(weight: Floats, limit: Ints, sites: NDArray[np.uint32], odds: Floats) -> Preferences:
    order = np.argsort(-odds, axis=1, kind="stable")
    odds = np.take_along_axis(odds, order, axis=1)
    listed = odds > 0
    length = listed.sum(axis=1)
    # A lower limit that changes no plan's profit makes every bound tighter.
    limit = np.where((odds >= _SATURATED_ODDS).sum(axis=1) == length, 1, np.minimum(limit, length))
    start = np.concatenate([[0], np.cumsum(length)])
    return Preferences(weight, limit, start, np.take_along_axis(sites, order, axis=1)[listed], odds[listed])


@kernel
def share(odds: float) -> float:
    """What these odds win of a customer."""
    return odds / (1.0 + odds)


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
