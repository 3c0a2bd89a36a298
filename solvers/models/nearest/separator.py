"""Evaluates the plans that a method proposes, keeps the incumbent, and turns replies into cuts."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solvers.arrays import Floats, Sites, as_sites, sites_of
from solvers.models.nearest.coverage import follower_coverage
from solvers.models.nearest.cuts import ReplyPool, pooled_cuts
from solvers.models.nearest.follower import Follower
from solvers.run import Run
from solvers.solution import Solution
from solvers.tolerances import ROUNDING

_REPLIES_SCANNED = 64


class Separator:
    """Its values are the follower's, to be maximised; the run gets them in the model's own sense."""

    def __init__(self, follower: Follower, run: Run) -> None:
        self.follower, self.run = follower, run
        self.sign = -1.0 if run.record.minimise else 1.0
        self.pool = ReplyPool(len(follower.preferences.demand))
        self.evaluations = 0
        self._latest: Sites = ()
        self.restart(exact=True)
        for reply in ((), *run.record.replies):
            self.keep(reply)

    def restart(self, *, exact: bool) -> None:
        """Go on from the run's incumbent, or else begin afresh on quick replies, which are far cheaper."""
        self.exact = exact
        self.best = self.signed(self.run.best) if exact and self.run.best else None

    @property
    def cutoff(self) -> float:
        """The least value that beats the best plan."""
        return -math.inf if self.best is None else self.best.value + self.follower.least_gain(self.best.value)

    def signed(self, solution: Solution) -> Solution:
        """From the model's sense to the separator's, or back."""
        return replace(solution, value=self.sign * solution.value + 0.0)

    def update_bound(self, bound: float) -> None:
        """Report that no plan is worth more, except those that were pruned as under the exact cutoff."""
        follower = self.follower
        if self.exact and self.best is not None and bound < self.cutoff:
            bound = self.best.value if follower.step else self.cutoff + follower.error
        else:
            bound += follower.error
        self.run.update_bound(self.sign * min(bound, follower.ceiling) + 0.0)

    def keep(self, reply: Sites) -> None:
        """Pool the reply, as the most recent."""
        slot, new = self.pool.claim(reply)
        if new:
            self.pool.write(slot, *self.follower.defenders(reply))
        self.pool.replies.offset[slot] = self.follower.offset(reply)

    def pooled_cuts(self, point: Floats, level: float, scanned: int = _REPLIES_SCANNED) -> tuple[Floats, int]:
        """See `cuts.pooled_cuts`."""
        return pooled_cuts(self.follower.preferences, self.pool.replies, point, level, scanned)

    def separate(self, point: Floats, level: float) -> Floats:
        """Cuts that are under `level` at a fractional plan: from recent replies, else from a new one."""
        cuts, lowest = self.pooled_cuts(point, level)
        if not len(cuts):
            coverage = follower_coverage(self.follower.view, point)[0]
            for start in (self.pool.keys[lowest], ()):
                self.keep(sites_of(self.follower.good_reply(coverage, start, self.run)))
                if len(cuts := self.pooled_cuts(point, level, 1)[0]):
                    break
        return cuts

    def consider(self, plan: Sites) -> bool:
        """Settle a plan: afterwards it is infeasible or under the cutoff. True if it is the new best."""
        if plan not in self.follower.feasible or not (solution := self._reaching(plan, self.cutoff)):
            return False
        self.best = solution
        shown = self.run.record.estimate
        if self.exact or shown is None or solution.value > self.signed(shown).value:  # or the map would jump
            self.run.add_solution(self.signed(solution))
        as_good = solution.value - self.follower.error - ROUNDING * abs(solution.value)
        for simpler in self._simpler_plans() if self.exact else ():
            if simpler in self.follower.feasible and (found := self._reaching(simpler, as_good)):
                self.best, self.run.record.best = found, self.signed(found)
        return True

    def _reaching(self, plan: Sites, cutoff: float) -> Solution | None:
        """The plan's solution if it is worth `cutoff`. Its reply is pooled either way."""
        if self.exact:
            solution = self.follower.best_response(plan, cutoff, self._latest, self.run)
        else:
            solution = self.follower.quick_response(plan, self._latest, self.run)
        if self.run.stopped and self.run.record.estimate is None:
            self.run.add_solution(replace(self.signed(solution), exact=False))
        self.run.check()
        self.evaluations += 1
        self._latest = solution.reply
        self.keep(solution.reply)
        return solution if solution.value >= cutoff and solution.exact == self.exact else None

    def _simpler_plans(self) -> Iterator[Sites]:
        """The best plan so far with a new site less, dearest first, or a store kept, or both."""
        feasible = self.follower.feasible
        assert self.best is not None
        new = sorted((s for s in self.best.plan if not feasible.closable[s]), key=lambda s: -feasible.cost[s])
        for store in (None, *np.flatnonzero(feasible.closable).tolist()):
            for site in (*new, None):
                plan = self.best.plan
                if store not in plan and (site in plan or (site is None and store is not None)):
                    yield as_sites({*plan, store} - {site, None})
