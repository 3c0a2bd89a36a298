"""The leader's side: what a plan keeps, learnt reply by reply."""

import math
from dataclasses import replace

import numpy as np

from solvers.arrays import Bools, Floats, Ints, Sites, as_sites, mask_of
from solvers.models.choice.huff.appeal import Appeal, Firm
from solvers.models.choice.huff.pool import ReplyPool, Stance
from solvers.models.choice.huff.response import Response
from solvers.run import Run
from solvers.solution import Solution

_WORTHWHILE = 1e-7
"""A plan must be better by this fraction to count as better."""
_NOISE = 1e-12
_PROGRESS = 0.1
"""A reply is worth more cuts if it closes this fraction of the gap at a fractional point."""
_LATEST_REPLIES = 12
"""Most cuts come from a few replies, so only `reconsider` reads the whole pool."""
_NO_SITES, _NO_POINT = np.zeros(0, dtype=np.int64), np.zeros(0)


class Leader:
    """An `Objective` for the tree. Values are fractions of all demand; plans are offered to the run."""

    def __init__(
        self, appeal: Appeal, firm: Firm, rival: Firm, contested: Bools, forced: Sites, run: Run
    ) -> None:
        self.appeal, self.firm, self.forced = appeal, firm, forced
        self._rival, self._contested, self._run = rival, contested, run
        self.pool = ReplyPool(appeal, rival, contested)
        self._settled: dict[Sites, Sites] = {}
        self._climbed: set[Sites] = set()
        for reply in run.record.replies:
            self.pool.add(reply)

    @property
    def cutoff(self) -> float:
        best = self._run.best
        return -_NOISE if best is None else _just_above(best.value / (self.appeal.total_demand or 1.0))

    def evaluate(self, plan: Sites) -> Solution:
        response = self._quick_response(plan)
        return self._solution(plan, response, exact=response.prove())

    def judge(self, plan: Sites) -> None:
        if plan in self._settled:
            self.pool.add(self._settled[plan])
            return
        slot, share = self._worst_known(plan)
        if share > self.cutoff:
            response = self._quick_response(plan)
            exact = response.prove(enough=response.at_stake - self.cutoff + _NOISE)
            if (exact or self._run.best is None) and self._run.add_solution(
                self._solution(plan, response, exact)
            ):
                self._drop_idle_sites()
            self._run.check()
            slot = self.pool.add(response.sites)
            self._settled[plan] = response.sites
        self.pool.use(slot)

    def cut(self, taken: Sites, sites: Ints, point: Floats) -> tuple[float, Floats]:
        stance = self.stance(taken, sites, point)
        slot, _ = self.pool.worst_for(stance, _LATEST_REPLIES)
        self.pool.use(slot)
        return self.pool.cut(stance, sites, slot)

    def reconsider(self, taken: Sites, sites: Ints, point: Floats) -> bool:
        pool, stance = self.pool, self.stance(taken, sites, point)
        _, share = pool.worst_for(stance, _LATEST_REPLIES)
        wanted = share - max(_PROGRESS * (share - self.cutoff), _WORTHWHILE * share) - _NOISE
        slot, share = pool.worst_for(stance)
        pool.use(slot)
        if share < wanted:
            return True
        response = Response.to_lottery(
            self.appeal, self._rival_after(taken), stance.lottery, pool.resistance[slot], self._run
        )
        pool.add(response.climbed(pool.replies[slot], pool.toll(stance, slot)))
        return pool.worst_for(stance, 1)[1] < wanted

    def first_plan(self) -> Sites:
        """A good answer to the rival's own favourite sites."""
        appeal, run = self.appeal, self._run
        favourites = Response(appeal, self._rival, appeal.weight, appeal.outside, run).climbed(())
        resistance = self.pool.resistance[self.pool.add(favourites)].copy()
        rest = self.firm.after_opening(self.forced)
        plan = as_sites(self.forced + Response(appeal, rest, appeal.weight, resistance, run).climbed(()))
        return plan if self.firm.left_after(plan) >= 0 else self.forced

    def climb_from(self, plan: Sites) -> None:
        """Swap sites while quick replies say that it pays, then judge the result exactly."""
        share = self._estimate(plan)
        queue = [None, *plan]
        while queue and plan not in self._climbed:
            self._run.check()
            leaving = queue.pop(0)
            if leaving in self.forced:
                continue
            kept = tuple(site for site in plan if site != leaving)
            while (site := self._best_addition(kept, _just_above(share))) is not None:
                trial = as_sites([*kept, site])
                trial_share = self._estimate(trial, _just_above(share))
                if trial_share > _just_above(share):
                    plan, share = trial, trial_share
                    place = plan.index(site)
                    queue = [None, *plan[place + 1 :], *plan[:place]]
                    break
        self._climbed.add(plan)
        self.judge(plan)

    def _drop_idle_sites(self) -> None:
        """Take out of the best plan, dearest first, each site that it does as well without."""
        record = self._run.record
        assert record.best is not None
        best, demand = record.best, self.appeal.total_demand
        as_good = best.value - _NOISE * demand
        for site in sorted(set(best.plan) - set(self.forced), key=lambda site: (-self.firm.cost[site], site)):
            plan = tuple(other for other in best.plan if other != site)
            if self._worst_known(plan)[1] * demand >= as_good:
                leaner = self.evaluate(plan)
                if leaner.exact and leaner.value >= as_good:
                    best = record.best = leaner

    def _best_addition(self, kept: Sites, above: float) -> int | None:
        """The site that the known replies rate highest, if they all rate it `above`."""
        self._run.check()
        pool, stance = self.pool, self.stance(kept)
        sites = self.firm.additions(kept)
        shares = np.full(len(sites), math.inf)
        # Each round hears the reply that is worst for the leading site, until it stays in the lead.
        heard: set[int] = set()
        slot, _ = pool.worst_for(stance)
        while slot not in heard:
            heard.add(slot)
            constant, gains = pool.cut(stance, sites, slot)
            shares = np.minimum(shares, constant + gains)
            sites, shares = sites[shares > above], shares[shares > above]
            if not len(sites):
                return None
            best = int(sites[shares.argmax()])
            slot, share = self._worst_known((*kept, best))
            if share <= above:
                shares[shares.argmax()] = share
                heard.discard(slot)
        return best

    def _estimate(self, plan: Sites, above: float = -math.inf) -> float:
        """What the plan keeps against a quick reply. Until a plan is proven, the run shows the best."""
        response = self._quick_response(plan)
        self.pool.add(response.sites)
        _, share = self._worst_known(plan)
        if share > above:
            self._run.add_solution(self._solution(plan, response, exact=False))
        return share

    def stance(self, taken: Sites, sites: Ints = _NO_SITES, point: Floats = _NO_POINT) -> Stance:
        certain = self.firm.with_trading(taken)
        extent = np.zeros(len(self._contested))
        extent[sites], extent[certain] = point, 1.0
        return Stance(self.appeal.lottery(self.appeal.weight, certain, sites, point), certain, extent)

    def _worst_known(self, plan: Sites) -> tuple[int, float]:
        return self.pool.worst_for(self.stance(plan))

    def _quick_response(self, plan: Sites) -> Response:
        response = Response.to_plan(
            self.appeal, self._rival_after(plan), self.firm.with_trading(plan), self._run
        )
        response.climb_from(self.pool.replies[self._worst_known(plan)[0]])
        return response

    def _rival_after(self, plan: Sites) -> Firm:
        denied = mask_of(plan, len(self._contested)) & self._contested
        return replace(self._rival, candidates=self._rival.candidates[~denied[self._rival.candidates]])

    def _solution(self, plan: Sites, response: Response, exact: bool) -> Solution:
        utility, _ = self.appeal.held(self.firm.with_trading(plan))
        slot = self.pool.add(response.sites)
        share = self.appeal.weight @ (utility / (utility + self.pool.resistance[slot]))
        return Solution(plan, response.sites, float(share) * self.appeal.total_demand, exact)


def _just_above(share: float) -> float:
    return share * (1 + _WORTHWHILE) + _NOISE
