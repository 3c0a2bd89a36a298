"""The model in the form that every method works on: each customer's list of sites, best first."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Bools, Floats, Ints, Sites, sites_of, widened
from solvers.choice.rule import SplitDemand
from solvers.compiled import kernel
from solvers.run import Run
from solvers.verdict import Verdict

States = NDArray[np.int8]
"""For each site, one of the three below."""
CLOSED, OPEN, FREE = 0, 1, 2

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
    """Only the customers that can be won and the sites that can trade for us, numbered afresh."""

    preferences: Preferences
    customer_rows: Ints
    site_rows: Ints
    already_open: Bools
    states: States
    cost: Floats
    budget: float
    """Infinite if there is none; else widened by the equality rule."""

    @property
    def site_count(self) -> int:
        return len(self.cost)

    def chosen(self, plan: Sites) -> Bools:
        return self.already_open | np.isin(self.site_rows, plan)

    def affordable(self, chosen: Bools) -> bool:
        return bool(self.cost[chosen].sum() <= self.budget)

    def profit(self, chosen: Bools) -> float:
        return float(revenues(self.preferences, chosen).sum() - self.cost[chosen].sum())

    def offer(self, chosen: Bools, run: Run) -> None:
        if self.affordable(chosen):
            plan = self.site_rows[list(sites_of(chosen & ~self.already_open))]
            run.offer(Verdict(tuple(plan.tolist()), (), self.profit(chosen)))

    def best_of(self, run: Run) -> tuple[Bools, float]:
        """The run's best plan and its profit; at worst, the plan of only the required sites."""
        if run.best is None:
            self.offer(self.states == OPEN, run)
        assert run.best is not None
        return self.chosen(run.best.plan), run.best.value


def problem_of(rule: SplitDemand, margin: float, budget: float | None) -> Problem:
    instance = rule.instance
    site_rows = np.flatnonzero(instance.leader_may | instance.leader_open)
    already_open = instance.leader_open[site_rows]
    cost = np.where(already_open, 0.0, instance.cost[site_rows])
    spendable = np.inf if budget is None else float(widened(budget))

    odds = rule.odds(site_rows)
    weight = margin * instance.demand
    customer_rows = np.flatnonzero((weight > 0) & odds.any(axis=1))
    odds = odds[customer_rows]
    order = np.argsort(-odds, axis=1, kind="stable").astype(np.uint32)
    odds = np.take_along_axis(odds, order, axis=1)
    listed = odds > 0
    length = listed.sum(axis=1)

    # A lower limit that changes no affordable plan's profit makes every bound tighter.
    most_sites = max(1, int((np.cumsum(np.sort(cost)) <= widened(spendable)).sum()))
    limit = np.minimum(np.minimum(rule.limit[customer_rows], length), most_sites)
    limit[(odds >= _SATURATED_ODDS).sum(axis=1) == length] = 1

    start = np.concatenate([[0], np.cumsum(length)])
    return Problem(
        Preferences(weight[customer_rows], limit, start, order[listed], odds[listed]),
        customer_rows,
        site_rows,
        already_open,
        np.where(already_open | instance.required[site_rows], OPEN, FREE).astype(np.int8),
        cost,
        spendable,
    )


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
