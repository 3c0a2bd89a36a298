"""Roboredo and Pessoa's formulation of the worst-case model: customers are assigned to the leader's sites."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Bools, Floats, sites_of
from solvers.engines.formulation import Engine, Node
from solvers.engines.master import Cut
from solvers.models.nearest.contest import NOWHERE
from solvers.models.nearest.prizes import Prizes, customers_won
from solvers.models.nearest.worst_case import WorstCase
from solvers.published.nearest_assignment import AssignmentModel, Choice, prizes_against_defence, sparse_cut
from solvers.run import Run
from solvers.solution import Solution

_VIOLATED = 1e-3


def solve(game: WorstCase, engine: Engine, run: Run) -> None:
    engine(_Assignment(game, engine, run), run)


class _Assignment(AssignmentModel):
    def __init__(self, game: WorstCase, engine: Engine, run: Run) -> None:
        super().__init__(game.rival, engine, run)
        contest = self.rival.contest
        self.separating_gap = 0.12 if game.parameters.leader_budget >= 35 else 0.15
        self.assigned = self.columns_by_place(contest.leader_count, integer=False)
        for columns, order, count in zip(
            self.assigned, contest.leader_order, contest.leader_count, strict=True
        ):
            run.check()
            for place in range(count):
                self.master.add_row([columns[place], self.opened[order[place]]], [1.0, -1.0], upper=0.0)
            if count > 1:
                self.master.add_row(columns[:count], 1.0, upper=1.0)

    def check(self, point: Floats) -> Sequence[Cut]:
        if cuts := self.over_budget(point):
            return cuts
        plan = sites_of(point[self.opened])
        prizes, unopposed = self.rival.prizes_against(plan)
        if cuts := self._greedy_cuts(prizes, point):
            return cuts
        chosen = self._best_reply(prizes)
        self.run.add_solution(
            Solution(plan, sites_of(chosen), float(unopposed[~customers_won(prizes, chosen)].sum()))
        )
        return [self._cut(chosen)]

    def separate(self, point: Floats, node: Node) -> Sequence[Cut]:
        if node.gap <= self.separating_gap:
            return ()
        defence = np.cumsum(np.where(self.assigned >= 0, point[self.assigned], 0.0), axis=1)
        prizes = prizes_against_defence(self.rival.arena, defence)
        return self._greedy_cuts(prizes, point) or [self._cut(self._best_reply(prizes))]

    def point_of(self, solution: Solution) -> Floats:
        point, places = self.start_of_point(solution.plan, solution.value), self.first_places(solution.plan)
        served = np.flatnonzero(places < NOWHERE)
        point[self.assigned[served, places[served]]] = 1.0
        return point

    def _greedy_cuts(self, prizes: Prizes, point: Floats) -> list[Cut]:
        cut = self._cut(self.rival.good_reply(prizes, (), self.run)[0])
        return [cut] if cut.violation(point) > _VIOLATED else []

    def _best_reply(self, prizes: Prizes) -> Bools:
        return Choice(prizes, self.rival.purse, self.master.unit).best(self.engine, self.run)

    def _cut(self, reply: Bools) -> Cut:
        depth, guarded = self.defenders(sites_of(reply))
        safe = depth > NOWHERE
        customers, places = np.nonzero(np.arange(self.assigned.shape[1]) < np.where(safe, 0, depth)[:, None])
        coefficients = np.zeros(self.master.size)
        coefficients[self.assigned[customers, places]] = -self.weights[customers]
        coefficients[self.opened], coefficients[self.value] = -guarded, 1.0
        return sparse_cut(coefficients, self.weights[safe].sum())
