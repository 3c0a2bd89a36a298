"""Mota's hybrid of outer approximation and Benders (OABD): each customer's odds stay in the master."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Floats
from solvers.engines.formulation import Engine, Node
from solvers.engines.master import Cut
from solvers.models.choice.limited_choice import LimitedChoice
from solvers.published.limited_choice_tangents import TangentMaster, fill
from solvers.run import Run
from solvers.solution import Solution

_ROOT_ROUNDS, _NODE_ROUNDS = 60, 1
_LARGEST_ODDS = 1e4
"""Larger odds are beyond an engine's precision, so such a customer gets both cuts in one."""


def solve(game: LimitedChoice, engine: Engine, run: Run) -> None:
    """Run the formulation on the engine."""
    engine(_Hybrid(game, run), run)


class _Hybrid(TangentMaster):
    def __init__(self, game: LimitedChoice, run: Run) -> None:
        super().__init__(game, run)
        _, self.most_odds = fill(self.preferences, np.ones(len(self.sites)))
        self.odds_unit = np.where(self.most_odds > _LARGEST_ODDS, self.most_odds, self.most_odds.clip(max=1))
        self.odds = self.master.add_variables(len(self.most_odds), upper=self.most_odds / self.odds_unit)

    def exact_cuts(self, point: Floats) -> Sequence[Cut]:
        return self._cuts(point, whole=True)

    def separate(self, point: Floats, node: Node) -> Sequence[Cut]:
        rounds = _NODE_ROUNDS if node.number else _ROOT_ROUNDS
        return self._cuts(point, whole=False) if node.round < rounds else ()

    def point_of(self, solution: Solution) -> Floats:
        point = super().point_of(solution)
        point[self.odds] = self.fill_at(point)[1] / self.odds_unit
        return point

    def _cuts(self, point: Floats, *, whole: bool) -> list[Cut]:
        threshold, total = self.fill_at(point)
        cuts = []
        for customer in self.overpaid(point, total, whole=whole):
            if self.most_odds[customer] > _LARGEST_ODDS:
                cuts.append(self.benders_cut(customer, threshold[customer], total[customer]))
                continue
            odds, odds_unit = self.odds[customer], self.odds_unit[customer]
            intercept, slope = self.tangent(customer, total[customer])
            tangent = np.array([1.0, -slope * odds_unit / self.unit])
            cuts.append(Cut(np.array([self.revenue[customer], odds]), tangent, intercept / self.unit))
            constant, columns, excess = self.odds_bound(customer, threshold[customer])
            cuts.append(
                Cut(np.append(columns, odds), np.append(-excess / odds_unit, 1.0), constant / odds_unit)
            )
        return cuts
