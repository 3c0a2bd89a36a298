"""What every master for this model has: a binary per site, and a revenue per group of customers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solvers.algorithms.rows import CLOSED, FREE, OPEN
from solvers.arrays import Bools, Floats, Ints, sites_of
from solvers.engines.formulation import Formulation
from solvers.engines.master import Cut, Master, unit_for
from solvers.models.choice.limited_choice.moves import descend
from solvers.models.choice.limited_choice.problem import Problem, revenues
from solvers.run import Run
from solvers.solution import Solution

_NEGLIGIBLE = 2e-9
"""An engine would drop a smaller coefficient, and so make the cut invalid."""


class RevenueMaster(Formulation):
    """`sites` has each site's column, and `revenue` each group's. `most` is what a group can bring."""

    def __init__(self, problem: Problem, group: Ints, run: Run) -> None:
        self.problem, self.group, self.run, status = problem, group, run, problem.status
        self.most, self._live = self.revenue_of(status != CLOSED), np.flatnonzero(status != CLOSED)
        cost, offset = problem.cost * (status == FREE), -problem.feasible.net_cost(sites_of(status == OPEN))
        self.unit = unit_for(max(self.most.sum(), cost.max(), 1e-6 * abs(offset)))
        super().__init__(Master(unit=self.unit, offset=offset))
        # The sites that presolve closed share one column, fixed at 0.
        self.sites = np.repeat(self.master.add_variables(1, upper=0.0), len(status))
        self.sites[self._live] = replace(problem.feasible, required=status == OPEN).add_to(
            self.master, self._live, objective=-cost[self._live] / self.unit
        )
        self.revenue = self.master.add_variables(len(self.most), upper=self.most / self.unit, objective=1.0)

    def revenue_of(self, chosen: Bools) -> Floats:
        """By group."""
        return np.bincount(self.group, revenues(self.problem.preferences, chosen)).astype(np.float64)

    def check(self, point: Floats) -> Sequence[Cut]:
        """Reports a feasible plan, and holds the revenues to what it earns."""
        chosen, feasible = point[self.sites] > 0.5, self.problem.feasible
        if sites_of(chosen) not in feasible:
            return [feasible.cut_off(sites_of(chosen), self._live, self.sites[self._live])]
        self.add_solution(chosen)
        return self.exact_cuts(point)

    def add_solution(self, chosen: Bools) -> None:
        """Without the sites that cost nothing and add nothing."""
        problem, status, tidied = self.problem, self.problem.feasible.root(), chosen.copy()
        status[problem.cost > 0] = CLOSED
        if (status == FREE).any():
            descend(problem, tidied, status, self.run.flag)
        problem.add_solution(tidied, self.run)

    def exact_cuts(self, point: Floats) -> Sequence[Cut]:
        """Cuts that hold each group to its true revenue at this whole point."""
        raise NotImplementedError

    def point_of(self, solution: Solution) -> Floats:
        """With the sites that presolve opened."""
        chosen = self.problem.chosen(solution) | (self.problem.status == OPEN)
        point = np.zeros(self.master.size)
        point[self.sites], point[self.revenue] = chosen, self.revenue_of(chosen) / self.unit
        return point

    def revenue_cut(self, group: int, constant: float, binaries: Ints, coefficients: Floats) -> Cut:
        """revenue ≤ constant + coefficients · binaries, given in money. No site adds more than is left."""
        slopes = np.minimum(coefficients, max(0.0, self.most[group] - constant)) / self.unit
        kept = slopes > _NEGLIGIBLE
        upper = constant / self.unit + float(slopes[~kept].sum())
        return Cut(np.append(binaries[kept], self.revenue[group]), np.append(-slopes[kept], 1.0), upper)
