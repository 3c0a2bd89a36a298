"""Roboredo and Pessoa's formulation of the worst-case model: customers are assigned to the leader's sites."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Floats, Sites
from solvers.engines.formulation import Engine, Node
from solvers.engines.master import Cut
from solvers.models.nearest.preferences import NOWHERE, SAFE
from solvers.models.nearest.worst_case import WorstCase
from solvers.published.nearest_assignment import AssignmentModel, sparse_cut
from solvers.run import Run
from solvers.solution import Solution


def solve(game: WorstCase, engine: Engine, run: Run) -> None:
    """A `PublishedMethod`."""
    engine(_Assignment(game, engine, run), run)


class _Assignment(AssignmentModel):
    def __init__(self, game: WorstCase, engine: Engine, run: Run) -> None:
        super().__init__(game.follower, engine, run)
        orders, counts = self.preferences.leader_order, self.preferences.leader_count
        self.separating_gap = 0.12 if game.feasible.budget >= 35 else 0.15
        self.assigned = self.columns_by_place(counts, integer=False)
        for columns, order, count in zip(self.assigned, orders, counts, strict=True):
            run.check()
            for place in range(count):
                self.master.add_row([columns[place], self.opened[order[place]]], [1.0, -1.0], upper=0.0)
            if count > 1:
                self.master.add_row(columns[:count], 1.0, upper=1.0)

    def separate(self, point: Floats, node: Node) -> Sequence[Cut]:
        if node.gap <= self.separating_gap:
            return ()
        defence = np.cumsum(np.where(self.assigned >= 0, point[self.assigned], 0.0), axis=1)
        return [self.cut(self.violated_reply(defence, point))]

    def point_of(self, solution: Solution) -> Floats:
        point, places = self.start_of_point(solution), self.preferences.nearest(solution.plan)
        served = np.flatnonzero(places < NOWHERE)
        point[self.assigned[served, places[served]]] = 1.0
        return point

    def cut(self, reply: Sites) -> Cut:
        """The value is at most the demand assigned to sites that beat this reply."""
        depth, coefficients = self.cut_terms(reply)
        customers, places = np.nonzero(np.arange(self.assigned.shape[1]) < (depth * (depth < SAFE))[:, None])
        coefficients[self.assigned[customers, places]], coefficients[self.value] = (
            -self.weights[customers],
            1.0,
        )
        return sparse_cut(coefficients, self.weights[depth == SAFE].sum())
