"""Branch-and-cut with the rival's sites in the master too, for markets where each site has few neighbours.

A best reply gains nothing by opening one site more, and loses nothing by the sites that it has. Both are
linear in the shares of `HighPoint`. Far from each other, sites hardly interact, so few other replies pass,
and the bound is close to the true profit. Each plan that it leaves is checked as in `DeterrenceCuts`.
"""

from collections import defaultdict

import numpy as np

from solvers.arrays import Floats, mask_of
from solvers.engines.formulation import Node, Tuning
from solvers.engines.high_point import HighPoint
from solvers.engines.master import Cut
from solvers.models.profit.cuts import MARGIN, DeterrenceCuts
from solvers.models.profit.deterrence import budget_can_bind
from solvers.models.profit.leader import Leader
from solvers.run import Run
from solvers.solution import Solution

LONGEST_RANKINGS, MOST_ENTRIES = 6, 100_000
"""On average, and in all. Beyond either the master is too slow."""
FEW_SITES, FEW_NEW_SITES = 55, 4
"""With no more candidates, or a budget that buys no more, the search is faster."""
_WIDEST_RANGE = 1e9
"""Between the market's revenue and any payment or cost. An engine would drop smaller coefficients."""


def suits(leader: Leader) -> bool:
    """Whether `BothFirms` is valid on this market, and likely to beat the search."""
    rankings, feasible = leader.rankings, leader.feasible
    if len(leader.optional) <= FEW_SITES:
        return False
    if len(rankings.site) > min(MOST_ENTRIES, LONGEST_RANKINGS * len(rankings.scale)):
        return False
    revenue, their_cost = rankings.scale.sum(), rankings.follower.cost
    cheapest = np.sort(feasible.cost[list(leader.optional)])[: FEW_NEW_SITES + 1].sum()
    return bool(
        cheapest + feasible.cost[feasible.required].sum() <= feasible.budget
        and not budget_can_bind(rankings)
        and 0 < max(revenue, feasible.cost.sum(), their_cost.sum()) < _WIDEST_RANGE * leader.smallest_term
    )


class BothFirms(DeterrenceCuts):
    """Assumes that the rival's budget cannot bind. Rows are widened against the engine's tolerances."""

    tuning = Tuning(own_cuts_and_heuristics=True)

    def __init__(self, leader: Leader, run: Run) -> None:
        super().__init__(leader, run)
        master, rankings = self.master, leader.rankings
        self.high_point = high_point = HighPoint(master)
        ours = np.where(rankings.leader_open, high_point.always, -1)
        theirs = np.where(rankings.follower_open, high_point.always, -1)
        self.rival_sites = np.flatnonzero(rankings.follower_may)
        ours[self.sites] = self.opens
        theirs[self.rival_sites] = self.replies = master.add_variables(len(self.rival_sites), integer=True)
        places = list(zip(ours.tolist(), theirs.tolist(), strict=True))

        revenue: dict[int, float] = defaultdict(float)
        entry: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        takings: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        for ranking, paid in self._alike().items():
            run.check()
            shares = high_point.shares(places[site] for site in ranking)
            for rank, (site, here) in enumerate(zip(ranking, shares, strict=True)):
                revenue[here.ours] += paid[rank]
                takings[site][here.theirs] -= paid[rank]
                entry[site][high_point.always] += paid[rank]
                entry[site][here.served] -= paid[rank]
                for later in range(rank + 1, len(ranking)):
                    entry[site][shares[later].theirs] -= paid[later]

        costs, tie = rankings.follower.cost / master.unit, rankings.tie / master.unit + MARGIN
        for site in self.rival_sites.tolist():
            binaries = [column for column in places[site] if column >= 0]
            master.add_row(binaries, 1.0, upper=1.0)
            for binary in binaries:
                entry[site][binary] += costs[site]
            takings[site][places[site][1]] += costs[site]
            self._add_row(entry[site], costs[site] + tie)
            self._add_row(takings[site], tie)
        profit = defaultdict(float, {column: -paid for column, paid in revenue.items()})
        for column, cost in zip(self.opens.tolist(), leader.feasible.cost[self.sites], strict=True):
            profit[column] += cost / master.unit
        constant = (leader.feasible.savings - master.offset) / master.unit
        self._add_row({**profit, self.columns[-1]: 1.0}, constant + MARGIN)

    def _alike(self) -> dict[tuple[int, ...], Floats]:
        """For each ranking, what its customers together pay at each place."""
        rankings = self.leader.rankings
        paid: dict[tuple[int, ...], Floats] = {}
        for first, end in zip(rankings.start, rankings.start[1:], strict=False):
            ranking = tuple(rankings.site[first:end].tolist())
            paid[ranking] = paid.get(ranking, 0.0) + rankings.revenue[first:end] / self.master.unit
        return paid

    def _add_row(self, terms: dict[int, float], upper: float) -> None:
        self.master.add_row(list(terms), list(terms.values()), upper=upper)

    def separate(self, point: Floats, node: Node) -> list[Cut]:
        """None: the master's rows imply the deterrence cuts."""
        return []

    def point_of(self, solution: Solution) -> Floats:
        point = np.zeros(self.master.size)
        point[self.columns] = super().point_of(solution)
        point[self.replies] = mask_of(solution.reply, len(self.leader.status))[self.rival_sites]
        self.high_point.complete(point)
        return point
