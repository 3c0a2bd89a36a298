"""Branch-and-cut: a revenue for each cluster of customers, cut down by the relaxation's prices."""

from collections.abc import Sequence

import numpy as np

from solvers.algorithms.rows import FREE
from solvers.arrays import Bools, Floats, Ints
from solvers.engines.formulation import Node
from solvers.engines.master import Cut
from solvers.models.choice.limited_choice.heuristic import Heuristic
from solvers.models.choice.limited_choice.problem import Problem
from solvers.models.choice.limited_choice.relaxation import Cuts, Relaxation
from solvers.models.choice.limited_choice.revenue_master import RevenueMaster
from solvers.run import Run

_LICENCE_VARIABLES = 2000
_FEWEST_CLUSTERS, MOST_CLUSTERS = 20, 200
_ROOT_ROUNDS, _NODE_ROUNDS, _STEPS = 20, 2, 15
_TRIFLE = 0.02
"""Cuts that together close less than this fraction of the gap are not worth their rows."""


class ClusterMaster(RevenueMaster):
    """It starts from the heuristic's plan and prices."""

    def __init__(self, problem: Problem, run: Run) -> None:
        super().__init__(problem, _clusters(problem), run)
        self._relaxation = Relaxation(problem, run, self.group)
        self._heuristic = Heuristic(problem, run)
        self._root = self._heuristic.solve_root(self._relaxation)
        self._iterate = self._root.iterate

    def add_solution(self, chosen: Bools) -> None:
        """The local optimum from the plan."""
        self._heuristic.descend_from(chosen)

    def exact_cuts(self, point: Floats) -> Sequence[Cut]:
        """Tangent cuts, which are exact, and the root's, which are strong."""
        exact = self._relaxation.at_plan(point[self.sites] > 0.5).cuts
        return [*self._violated(exact, point, 0.0), *self._violated(self._root.cuts, point, 0.0)]

    def separate(self, point: Floats, node: Node) -> Sequence[Cut]:
        """Prices tuned to the point."""
        gap = self.master.value(float(point @ self.master.objective)) - self.problem.cutoff(self.run)
        if gap <= 0 or node.round >= (_NODE_ROUNDS if node.number else _ROOT_ROUNDS):
            return ()
        trifle = _TRIFLE * gap / max(1, len(self.revenue))
        if node.number == 0 and (cuts := self._violated(self._root.cuts, point, trifle)):
            return cuts
        opening = np.clip(point[self.sites], 0.0, 1.0)
        relaxed = self._relaxation.improve(self._iterate, self.problem.status, _STEPS, gap, held_at=opening)
        self._iterate = relaxed.iterate
        return self._violated(relaxed.cuts, point, trifle)

    def _violated(self, cuts: Cuts, point: Floats, by: float) -> list[Cut]:
        free = self.problem.status == FREE
        coefficients = cuts.coefficients[:, free]
        allowed = cuts.constants + coefficients @ point[self.sites[free]]
        return [
            self.revenue_cut(cluster, cuts.constants[cluster], self.sites[free], coefficients[cluster])
            for cluster in np.flatnonzero(point[self.revenue] * self.unit > allowed + by).tolist()
        ]


def _clusters(problem: Problem) -> Ints:
    """Customers with the same favourite sites are near each other, also where there are no coordinates."""
    _, _, start, site, _ = problem.preferences
    most = min(
        MOST_CLUSTERS, max(_FEWEST_CLUSTERS, _LICENCE_VARIABLES - 1 - int(problem.feasible.allowed.sum()))
    )
    favourite, second = site[start[:-1]], site[np.minimum(start[:-1] + 1, start[1:] - 1)]
    for labels in (
        np.arange(len(favourite)),
        favourite.astype(np.int64) * len(problem.cost) + second,
        favourite,
    ):
        distinct, cluster = np.unique(labels, return_inverse=True)
        if len(distinct) <= most:
            return cluster
    return (cluster * most // len(distinct)).astype(np.int64)
