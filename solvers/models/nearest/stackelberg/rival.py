"""The rival that maximises its own demand."""

import math

import numpy as np

from solvers.arrays import Bools, Floats, Sites, sites_of
from solvers.instance import Instance
from solvers.models.nearest.contest import NOWHERE
from solvers.models.nearest.cover import best_cover
from solvers.models.nearest.prizes import Prizes, customers_won, improve_choice
from solvers.models.nearest.rival import Rival, Sieve
from solvers.models.nearest.rule import NearestParameters
from solvers.models.nearest.stackelberg.unserved import UnservedSieve
from solvers.run import Run
from solvers.solution import Solution

_SCREENING_DISCOUNT = 0.5


class SelfishRival(Rival):
    """Wins as much demand as it can, from the leader or from nobody.

    Its best reply wins at least what any other would, and the leader gets at most the rest. So in the
    arena the leader holds every customer that the rival does not.
    """

    def __init__(self, instance: Instance, parameters: NearestParameters, *, optimistic: bool) -> None:
        super().__init__(instance, parameters)
        contest = self.contest
        self.arena = contest._replace(held=~contest.rival_held)
        self._optimistic = optimistic
        servable = contest.held | contest.rival_held | (contest.leader_count + contest.follower_count > 0)
        self._never_served = float(contest.demand[~servable].sum())
        self._at_stake = servable & ~contest.held & ~contest.rival_held

    def new_sieve(self) -> Sieve | None:
        return UnservedSieve(self.contest, self._at_stake, self.purse, self.leader_purse.costs)

    def offset(self, reply: Sites) -> float:
        return -self._never_served

    def estimate(self, plan: Sites, start: Sites, run: Run) -> Solution:
        prizes = self.prizes_against(plan)[0]
        chosen = self.good_reply(prizes, start, run)[0]
        return _solution(plan, prizes, self._unopposed(plan), chosen, exact=False)

    def judge(self, plan: Sites, need: float, start: Sites, run: Run) -> Solution:
        prizes, at_stake = self.prizes_against(plan)
        ours = self._unopposed(plan)
        chosen, taken = self.good_reply(prizes, start, run)
        solution = _solution(plan, prizes, ours, chosen, exact=False)
        enough = float(at_stake.sum()) - self._never_served - need + self.noise
        if taken >= enough or (solution.value < need and self._none_spares(prizes, ours, taken, need, run)):
            return solution
        taken = self.best_reply(prizes, chosen, taken, run, enough)
        if taken < enough:
            self._break_ties(prizes, ours, chosen, taken, run)
        return _solution(plan, prizes, ours, chosen, exact=taken < enough and not run.stopped)

    def _unopposed(self, plan: Sites) -> Floats:
        """What each customer brings the leader before the reply."""
        contest = self.contest
        return contest.demand * (contest.held | (contest.leader_place[list(plan)] < NOWHERE).any(axis=0))

    def _none_spares(self, prizes: Prizes, ours: Floats, taken: float, need: float, run: Run) -> bool:
        """A quick proof that no reply both wins `taken` and leaves the leader `need`."""
        weights = self.contest.demand - _SCREENING_DISCOUNT * ours
        # Such a reply would weigh this much with the leader's customers discounted.
        weight = taken - _SCREENING_DISCOUNT * (float(ours.sum()) - need) - self.noise
        scratch = np.zeros(self.instance.site_count, np.bool_)
        short = weight - self.noise
        return (
            short > 0
            and best_cover(prizes, weights, self.purse, scratch, short, self.noise, weight, run.flag) == short
        )

    def _break_ties(self, prizes: Prizes, ours: Floats, chosen: Bools, taken: float, run: Run) -> None:
        """Among the replies that win `taken`, put in `chosen` the one that the outlook prescribes.

        Tilt the weights of the leader's customers. If the best reply then wins less, the tilt was too great.
        """
        demand, tilt = self.contest.demand, 1 / 16
        while not run.stopped:
            weights = demand - tilt * ours if self._optimistic else demand + tilt * ours
            tilted = chosen.copy()
            weight = float(weights[customers_won(prizes, chosen)].sum())
            best_cover(prizes, weights, self.purse, tilted, weight, self.least_gain(tilt), math.inf, run.flag)
            if demand[customers_won(prizes, tilted)].sum() >= taken - self.noise:
                improve_choice(prizes, self.purse, tilted, run.flag)
                chosen[:] = tilted
                return
            tilt /= 16


def _solution(plan: Sites, prizes: Prizes, ours: Floats, chosen: Bools, *, exact: bool) -> Solution:
    return Solution(plan, sites_of(chosen), float(ours[~customers_won(prizes, chosen)].sum()), exact)
