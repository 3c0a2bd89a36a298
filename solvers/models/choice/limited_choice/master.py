"""Branch-and-cut: a revenue for each cluster of customers, cut down by the relaxation's prices."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.engines.formulation import Node
from solvers.engines.master import Cut
from solvers.models.choice.limited_choice.local_search import LocalSearch
from solvers.models.choice.limited_choice.problem import FREE, Problem
from solvers.models.choice.limited_choice.relaxation import Cuts, Relaxation
from solvers.models.choice.limited_choice.revenue_master import RevenueMaster
from solvers.models.choice.limited_choice.root import explore_root
from solvers.run import Run

_LICENCE_VARIABLES = 2000
_FEWEST_CLUSTERS, _MOST_CLUSTERS = 20, 200
_ROOT_ROUNDS, _NODE_ROUNDS, _STEPS = 20, 2, 15
_TRIFLE = 0.02
"""Cuts that together close less than this fraction of the gap are not worth their rows."""


class ClusterMaster(RevenueMaster):
    def __init__(self, problem: Problem, run: Run) -> None:
        super().__init__(problem, _clusters(problem), run)
        self._relaxation = Relaxation(problem, run, self.group)
        self._local = LocalSearch(problem, run)
        self._root = explore_root(problem, self._relaxation, self._local, run)
        self._iterate = self._root.iterate

    def add_solution(self, chosen: Bools) -> None:
        self._local.descend_from(chosen)

    def exact_cuts(self, point: Floats) -> Sequence[Cut]:
        exact = self._relaxation.at_plan(point[self.sites] > 0.5).cuts
        return [*self._violated(exact, point, 0.0), *self._violated(self._root.cuts, point, 0.0)]

    def separate(self, point: Floats, node: Node) -> Sequence[Cut]:
        gap = self.master.value(float(point @ self.master.objective)) - self.problem.cutoff(self.run)
        if gap <= 0 or node.round >= (_NODE_ROUNDS if node.number else _ROOT_ROUNDS):
            return ()
        trifle = _TRIFLE * gap / max(1, len(self.revenue))
        if node.number == 0 and (cuts := self._violated(self._root.cuts, point, trifle)):
            return cuts
        opening = np.clip(point[self.sites], 0.0, 1.0)
        relaxed = self._relaxation.improve(self._iterate, self.problem.states, _STEPS, gap, held_at=opening)
        self._iterate = relaxed.iterate
        return self._violated(relaxed.cuts, point, trifle)

    def _violated(self, cuts: Cuts, point: Floats, by: float) -> list[Cut]:
        free = self.problem.states == FREE
        coefficients = cuts.coefficients[:, free]
        allowed = cuts.constants + coefficients @ point[self.sites[free]]
        return [
            self.revenue_cut(cluster, cuts.constants[cluster], self.sites[free], coefficients[cluster])
            for cluster in np.flatnonzero(point[self.revenue] * self.unit > allowed + by).tolist()
        ]


def _clusters(problem: Problem) -> Ints:
    """Customers with the same favourite sites are near each other, also where there are no coordinates."""
    _, _, start, site, _ = problem.preferences
    most = min(_MOST_CLUSTERS, max(_FEWEST_CLUSTERS, _LICENCE_VARIABLES - problem.site_count))
    favourite, second = site[start[:-1]], site[np.minimum(start[:-1] + 1, start[1:] - 1)]
    for labels in (
        np.arange(len(favourite)),
        favourite.astype(np.int64) * problem.site_count + second,
        favourite,
    ):
        distinct, cluster = np.unique(labels, return_inverse=True)
        if len(distinct) <= most:
            return cluster
    return (cluster * most // len(distinct)).astype(np.int64)
