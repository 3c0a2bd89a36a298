"""Branch-and-cut: Benders decomposition, with a binary a site and a variable for a group's travel."""

import numpy as np

from solvers.arrays import Floats, mask_of, sites_of
from solvers.best_open_site import best_open_site_cut
from solvers.engines.formulation import Formulation, Node
from solvers.engines.master import Cut, Master, unit_for
from solvers.models.median.trips import Trips
from solvers.run import Run
from solvers.solution import Solution

MOST_GROUPS = 200
"""Beyond this many customers, neighbours share a variable, which keeps the master small."""
_ROOT_ROUNDS, _NODE_ROUNDS = 100, 2


class TravelCuts(Formulation):
    """Travel is capped at twice the best plan's total, as in `Trips.shorten`."""

    def __init__(self, trips: Trips, run: Run) -> None:
        assert run.best is not None
        super().__init__(Master(minimise=True, unit=unit_for(run.best.value)))
        self.trips, self.run, self.sites = trips, run, np.flatnonzero(trips.feasible.allowed)
        self.opens = trips.feasible.add_to(self.master, self.sites)
        longest = np.minimum(trips.longest, 2 * run.best.value)
        travel = np.tile(longest[:, None], len(self.sites))
        travel[trips.owner, np.searchsorted(self.sites, trips.site)] = trips.travel
        # Customers with the same nearest site are neighbours, with or without coordinates.
        order = np.argsort(np.append(trips.site, 0)[trips.start[:-1]], kind="stable")
        self.groups = np.array_split(order, max(1, min(len(order), MOST_GROUPS)))
        self.payoffs = [(-travel[group], -longest[group]) for group in self.groups]
        self.travel = self.master.add_variables(len(self.groups), upper=np.inf, objective=1.0)

    def check(self, point: Floats) -> list[Cut]:
        feasible = self.trips.feasible
        chosen = mask_of(self.sites[point[self.opens] > 0.5], len(feasible.cost))
        if sites_of(chosen) not in feasible:
            return [feasible.cut_off(sites_of(chosen), self.sites, self.opens)]
        self.trips.report(chosen, self.run)
        return self._cuts(point)

    def separate(self, point: Floats, node: Node) -> list[Cut]:
        return self._cuts(point) if node.round < (_NODE_ROUNDS if node.number else _ROOT_ROUNDS) else []

    def point_of(self, solution: Solution) -> Floats:
        chosen = mask_of(solution.plan, len(self.trips.feasible.cost))
        travel = self.trips.travel_under(chosen) / self.master.unit
        return np.append(chosen[self.sites], [travel[group].sum() for group in self.groups])

    def _cuts(self, point: Floats) -> list[Cut]:
        cuts, unit = [], self.master.unit
        for column, (values, floor) in zip(self.travel, self.payoffs, strict=True):
            constant, gains = best_open_site_cut(values, floor, point[self.opens])
            used = np.flatnonzero(gains)
            coefficients = -np.append(gains[used] / unit, 1.0)
            cuts.append(Cut(np.append(self.opens[used], column), coefficients, constant / unit))
        return cuts
