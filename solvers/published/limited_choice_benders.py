"""Generalised Benders decomposition (Lin and Tian 2021): only the sites and a revenue per customer."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Floats
from solvers.engines.formulation import Engine, Node
from solvers.engines.master import Cut
from solvers.models.choice.limited_choice import LimitedChoice
from solvers.published.limited_choice_tangents import TangentMaster, fill
from solvers.run import Run

_FIRST_CORE = 0.98
_WARM_UP_ROUNDS = 60


def solve(game: LimitedChoice, engine: Engine, run: Run) -> None:
    """Run the formulation on the engine."""
    engine(_Benders(game, run), run)


class _Benders(TangentMaster):
    def __init__(self, game: LimitedChoice, run: Run) -> None:
        super().__init__(game, run)
        self.core = _FIRST_CORE * self.problem.feasible.allowed

    def exact_cuts(self, point: Floats) -> Sequence[Cut]:
        return [*self._cuts(point, whole=True), self._needs_another_site(point)]

    def separate(self, point: Floats, node: Node) -> Sequence[Cut]:
        """The warm-up on the LP."""
        return self._cuts(point, whole=False) if node.number == 0 and node.round < _WARM_UP_ROUNDS else ()

    def _cuts(self, point: Floats, *, whole: bool) -> list[Cut]:
        """At the point, and at the core point after it has moved halfway there."""
        threshold, total = self.fill_at(point)
        self.core = (self.core + np.clip(point[self.sites], 0.0, 1.0)) / 2
        core_threshold, core_total = fill(self.preferences, self.core)
        cuts = []
        for customer in self.overpaid(point, total, whole=whole):
            cuts.append(self.benders_cut(customer, threshold[customer], total[customer]))
            cuts.append(self.benders_cut(customer, core_threshold[customer], core_total[customer]))
        return cuts

    def _needs_another_site(self, point: Floats) -> Cut:
        """Earning more in total than this plan needs a site that it lacks."""
        chosen = point[self.sites] > 0.5
        earned = float(self.revenue_of(chosen).sum())
        lacking = self.sites[~chosen & self.problem.feasible.allowed]
        left = np.full(len(lacking), (self.most.sum() - earned) / self.unit)
        coefficients = np.concatenate([np.ones(len(self.revenue)), -left])
        return Cut(np.concatenate([self.revenue, lacking]), coefficients, earned / self.unit)
