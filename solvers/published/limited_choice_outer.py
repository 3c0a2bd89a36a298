"""Outer approximation (Lin and Tian 2021): a variable for every pair, and tangents added lazily."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Floats
from solvers.engines.formulation import Engine
from solvers.engines.master import Cut
from solvers.errors import MethodUnavailable
from solvers.models.choice.limited_choice import LimitedChoice
from solvers.published.limited_choice_tangents import TangentMaster
from solvers.run import Run
from solvers.solution import Solution

_MOST_PAIRS = 500_000


def solve(game: LimitedChoice, engine: Engine, run: Run) -> None:
    """Run the formulation on the engine, if its pairs are few enough."""
    pairs = len(game.problem.preferences.site)
    if pairs > _MOST_PAIRS:
        raise MethodUnavailable(
            f"Outer approximation needs a variable for each of {pairs:,} customer-site pairs, and takes at "
            f"most {_MOST_PAIRS:,}. Use the formulation benders or hybrid, or none."
        )
    engine(_OuterApproximation(game, run), run)


class _OuterApproximation(TangentMaster):
    def __init__(self, game: LimitedChoice, run: Run) -> None:
        super().__init__(game, run)
        self.considers = self.master.add_variables(len(self.preferences.site))
        for customer, limit in enumerate(self.preferences.limit):
            run.check()
            entries = self.entries(customer)
            self.master.add_row(self.considers[entries], 1.0, upper=limit)
            for pair in zip(self.considers[entries], self.sites[self.preferences.site[entries]], strict=True):
                self.master.add_row(pair, (1.0, -1.0), upper=0.0)

    def exact_cuts(self, point: Floats) -> Sequence[Cut]:
        _, total = self.fill_at(point)
        cuts = []
        for customer in self.overpaid(point, total, whole=True):
            intercept, slope = self.tangent(customer, total[customer])
            entries = self.entries(customer)
            slopes = slope * self.preferences.odds[entries]
            cuts.append(self.revenue_cut(customer, intercept, self.considers[entries], slopes))
        return cuts

    def point_of(self, solution: Solution) -> Floats:
        point = super().point_of(solution)
        is_open = point[self.sites[self.preferences.site]]
        for customer, limit in enumerate(self.preferences.limit):
            entries = self.entries(customer)
            point[self.considers[entries]] = is_open[entries] * (np.cumsum(is_open[entries]) <= limit)
        return point
