"""The rival that maximises its own demand."""

import math
from typing import Any

import numpy as np

from solvers.arrays import Bools, Floats, Sites, sites_of
from solvers.game import Game
from solvers.models.nearest.coverage import Coverage, covered
from solvers.models.nearest.follower import Follower
from solvers.models.nearest.max_coverage import best_cover
from solvers.models.nearest.preferences import NOWHERE
from solvers.models.nearest.stackelberg.unserved import unserved_bound
from solvers.run import Run
from solvers.solution import Solution
from solvers.tolerances import ROUNDING

_SCREENING_DISCOUNT, _TILT = 0.5, 1 / 16


class SelfishFollower(Follower):
    """Wins as much demand as it can, from the leader or from nobody.

    Its best reply misses no more than any other would, and the leader gets at most what it misses. So in
    its `view` the leader holds every customer that the rival does not.
    """

    def __init__(self, game: Game[Any]) -> None:
        super().__init__(game, game.instance)
        preferences = self.preferences
        self.view = preferences._replace(held=~preferences.rival_held)
        self._optimistic = game.parameters.outlook == "optimistic"
        unserved = preferences.demand * ~(preferences.held | preferences.rival_held)
        self.error = ROUNDING * float(unserved.sum()) / _TILT
        self.fix_sites = unserved_bound(preferences, unserved, self.leader, self.constraints)

    def quick_response(self, plan: Sites, start: Sites, run: Run) -> Solution:
        coverage = self.coverage_against(plan)[0]
        return _solution(plan, coverage, self._reached(plan), self.good_reply(coverage, start, run), False)

    def best_response(self, plan: Sites, cutoff: float, start: Sites, run: Run) -> Solution:
        (coverage, to_win), ours = self.coverage_against(plan), self._reached(plan)
        chosen = self.good_reply(coverage, start, run)
        quick, missed = (
            _solution(plan, coverage, ours, chosen, False),
            to_win[~covered(coverage, chosen)].sum(),
        )
        if missed < cutoff or (
            quick.value < cutoff and self._none_spares(coverage, to_win, ours, missed, cutoff, run)
        ):
            return quick
        missed = self.best_reply(coverage, to_win, chosen, cutoff, self.step, run)
        if missed >= cutoff:
            chosen = self._break_ties(coverage, to_win, ours, chosen, missed, run)
        return _solution(plan, coverage, ours, chosen, missed >= cutoff and not run.stopped)

    def _reached(self, plan: Sites) -> Floats:
        """What each customer brings the leader before the reply."""
        preferences = self.preferences
        return preferences.demand * (preferences.held | (preferences.nearest(plan) < NOWHERE))

    def _none_spares(
        self, coverage: Coverage, to_win: Floats, ours: Floats, missed: float, cutoff: float, run: Run
    ) -> bool:
        """A quick proof that no reply both misses at most `missed` and leaves the leader `cutoff`."""
        # Such a reply would cover this much with the leader's customers discounted.
        weights, rounding = to_win - _SCREENING_DISCOUNT * ours, 4 * ROUNDING * self.total
        least = float(weights.sum() - missed + _SCREENING_DISCOUNT * cutoff - rounding)
        scratch = np.zeros(self.site_count, np.bool_)
        return (
            best_cover(coverage, weights, self.constraints, scratch, least, rounding, least, run.flag) < least
        )

    def _break_ties(
        self, coverage: Coverage, to_win: Floats, ours: Floats, chosen: Bools, missed: float, run: Run
    ) -> Bools:
        """Among the replies that miss as little as `chosen`, the one that the outlook prescribes.

        Tilt the weights of the leader's customers. If the best reply then misses more, tilt less.
        """
        tilt = -_TILT if self._optimistic else _TILT
        while not run.stopped:
            tilted = chosen.copy()
            self.best_reply(coverage, to_win + tilt * ours, tilted, -math.inf, abs(tilt) * self.step, run)
            if to_win[~covered(coverage, tilted)].sum() <= missed * (1 + ROUNDING):
                return self.good_reply(coverage, sites_of(tilted), run)  # drops idle sites
            tilt *= _TILT
        return chosen


def _solution(plan: Sites, coverage: Coverage, ours: Floats, chosen: Bools, exact: bool) -> Solution:
    return Solution(plan, sites_of(chosen), float(ours[~covered(coverage, chosen)].sum()), exact)
