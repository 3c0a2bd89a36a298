"""Travel to the nearest trading site as facility location, and the search for the least."""

import numpy as np

from solvers.algorithms.facility_location.lagrangian import limits_of
from solvers.algorithms.facility_location.problem import Problem, list_starts
from solvers.algorithms.facility_location.search import NO_NODE_LIMIT, locate
from solvers.arrays import Bools, Floats, Ints, Sites, mask_of, sites_of
from solvers.feasible_set import FeasibleSet
from solvers.instance import Instance
from solvers.run import Run
from solvers.solution import Solution
from solvers.tolerances import PRUNE_WITHIN

_RESCALE = 4
"""Once the best plan's travel is this many times smaller, tolerances that were set by it are set again."""


class Trips:
    """For each customer with demand, the sites that would shorten its trip, nearest first.

    Customer j's are the entries start[j]:start[j + 1] of `site` and `distance`.
    """

    def __init__(self, instance: Instance, feasible: FeasibleSet, radius: Floats) -> None:
        """`radius` caps each customer's trip, and may be infinite."""
        self.feasible, self.customers = feasible, np.flatnonzero(instance.demand > 0)
        pairs = instance.pairs(radius, feasible.allowed | instance.leader_open)
        self.demand, radius = instance.demand[self.customers], radius[self.customers]
        site, distance = pairs.site[self.customers], pairs.distance[self.customers]
        self.to_store = distance.min(axis=1, where=instance.leader_open[site], initial=np.inf)
        """The distance to the nearest of our stores in reach that is sure to trade."""
        useful = feasible.allowed[site] & (distance < self.to_store[:, None])
        distance[~useful] = np.inf
        order = np.argsort(distance, axis=1, kind="stable")
        listed = np.take_along_axis(useful, order, axis=1)
        self.start = list_starts(listed)
        self.owner = np.repeat(np.arange(len(radius), dtype=np.int32), np.diff(self.start))
        at = self.owner, order[listed]
        self.site, self.distance = site[at].astype(np.int32), distance[at]
        self.travel = self.demand[self.owner] * np.minimum(self.distance, radius[self.owner])
        self.longest = self.demand * np.minimum(self.to_store, radius)
        """Each customer's travel if none of its sites opens. Infinite if it is then stranded."""

    def travel_under(self, chosen: Bools) -> Floats:
        """Each customer's travel."""
        travel, used = self.longest.copy(), chosen[self.site]
        np.minimum.at(travel, self.owner[used], self.travel[used])
        return travel

    def stranded(self, chosen: Bools) -> Ints:
        """The rows of the customers that have no radius and can reach no trading site."""
        return self.customers[np.isinf(self.travel_under(chosen))]

    def problem(self, cost: Floats, fallback: Floats, slack: float) -> Problem:
        """The least total of a cost for each entry, and a fallback for each customer, as a maximum."""
        limits = limits_of(self.feasible.cost, self.feasible.budget, self.feasible.rows)
        price = np.zeros(len(limits.cost))
        return Problem(self.start, self.site, -cost, -fallback, self.demand, price, limits, slack)

    def serve_all(self, plan: Sites, run: Run) -> Bools:
        """From a feasible plan to one that strands nobody, if there is one and the run does not stop."""
        chosen = mask_of(plan, len(self.feasible.cost))
        if len(self.stranded(chosen)):
            covering = self.problem(np.zeros(len(self.site)), 1.0 * np.isinf(self.longest), slack=0.25)
            covering = covering._replace(scale=np.ones(len(self.demand)))
            locate(covering, self.feasible.root(), chosen, NO_NODE_LIMIT, run.flag, cutoff=-0.5)
        return chosen

    def shorten(self, chosen: Bools, nodes: int, run: Run) -> bool:
        """Improves, in place, a feasible plan that strands nobody. True if so many nodes prove it best.

        No customer of a better plan travels as much as this plan's total. So travel is capped at twice
        that, which changes no better plan's value and keeps "no route" numbers out of the sums.
        """
        scale, proven = np.inf, False
        run.update_bound(self.travel_under(self.feasible.allowed).sum())
        while 0 < (total := self.report(chosen, run)) < scale / _RESCALE:
            scale = total
            travel, longest = np.minimum(self.travel, 2 * scale), np.minimum(self.longest, 2 * scale)
            error = PRUNE_WITHIN * scale / _RESCALE
            step = 0.999 * all((each == np.floor(each)).all() for each in (travel, longest))
            problem = self.problem(travel, longest, max(error, step))
            bound, proven = locate(problem, self.feasible.root(), chosen, nodes, run.flag)
            run.update_bound(-bound, error)
        return proven or total == 0

    def report(self, chosen: Bools, run: Run) -> float:
        """Tidies a feasible plan in place, gives it to the run, and returns its travel."""
        self.tidy(chosen)
        total = float(self.travel_under(chosen).sum())
        run.add_solution(Solution(sites_of(chosen), (), total))
        return total

    def tidy(self, chosen: Bools) -> None:
        """Where the limits allow, leaves out the new sites that are nobody's nearest, and keeps stores."""
        used = np.flatnonzero(chosen[self.site])
        nearest = used[np.unique(self.owner[used], return_index=True)[1]]
        idle = chosen & ~self.feasible.closable
        idle[self.site[nearest]] = False
        for site in (*sites_of(idle), *sites_of(self.feasible.closable & ~chosen)):
            chosen[site] ^= True
            chosen[site] ^= sites_of(chosen) not in self.feasible
