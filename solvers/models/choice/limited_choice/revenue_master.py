"""What every master for this model has: a binary per site, and a revenue per group of customers."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.engines.formulation import Formulation
from solvers.engines.master import Cut, Master, not_all, unit_for
from solvers.models.choice.limited_choice.moves import descend
from solvers.models.choice.limited_choice.problem import FREE, OPEN, Problem, revenues
from solvers.run import Run
from solvers.solution import Solution

_NEGLIGIBLE = 2e-9
"""An engine would drop a smaller coefficient, and so make the cut invalid."""


class RevenueMaster(Formulation):
    def __init__(self, problem: Problem, group: Ints, run: Run) -> None:
        self.problem, self.group, self.run = problem, group, run
        self.most = self.revenue_of(np.ones(problem.site_count, dtype=np.bool_))
        self.unit = unit_for(float(self.most.sum()))
        free, committed = problem.states == FREE, float(problem.cost[problem.states == OPEN].sum())
        super().__init__(Master(unit=self.unit, offset=-committed))
        self.sites = self.master.add_variables(
            problem.site_count, lower=~free, objective=-problem.cost * free / self.unit, integer=True
        )
        self.revenue = self.master.add_variables(len(self.most), upper=self.most / self.unit, objective=1.0)
        if np.isfinite(problem.budget):
            self.master.add_budget(self.sites[free], problem.cost[free], problem.budget - committed)

    def revenue_of(self, chosen: Bools) -> Floats:
        return np.bincount(self.group, revenues(self.problem.preferences, chosen)).astype(np.float64)

    def check(self, point: Floats) -> Sequence[Cut]:
        chosen = point[self.sites] > 0.5
        if not self.problem.affordable(chosen):
            return [not_all(self.sites[chosen])]
        self.add_solution(chosen)
        return self.exact_cuts(point)

    def add_solution(self, chosen: Bools) -> None:
        """Without the sites that cost nothing and add nothing."""
        problem, tidied = self.problem, chosen.copy()
        if (movable := (problem.cost == 0) & ~problem.forced).any():
            descend(problem.preferences, problem.cost, problem.budget, movable, tidied, self.run.flag)
        problem.add_solution(tidied, self.run)

    def exact_cuts(self, point: Floats) -> Sequence[Cut]:
        """Cuts that hold each group to its true revenue at this whole point."""
        raise NotImplementedError

    def point_of(self, solution: Solution) -> Floats:
        chosen = self.problem.chosen(solution.plan) | (self.problem.states == OPEN)
        point = np.zeros(self.master.size)
        point[self.sites], point[self.revenue] = chosen, self.revenue_of(chosen) / self.unit
        return point

    def revenue_cut(self, group: int, constant: float, binaries: Ints, coefficients: Floats) -> Cut:
        """revenue ≤ constant + coefficients · binaries, given in money. No site adds more than is left."""
        slopes = np.minimum(coefficients, max(0.0, self.most[group] - constant)) / self.unit
        kept = slopes > _NEGLIGIBLE
        upper = constant / self.unit + float(slopes[~kept].sum())
        return Cut(np.append(binaries[kept], self.revenue[group]), np.append(-slopes[kept], 1.0), upper)
