"""The leader's side: what a plan keeps, learnt reply by reply."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from solvers.algorithms.local_search import local_search
from solvers.arrays import Bools, Floats, Ints, Sites, as_sites, mask_of, sites_of
from solvers.models.choice.huff.best_response import BestResponse
from solvers.models.choice.huff.firm import Firm
from solvers.models.choice.huff.pool import Point, ReplyPool
from solvers.models.choice.huff.utilities import NO_POINT, NO_SITES, Utilities, just_above
from solvers.models.choice.rounding import walk_towards
from solvers.run import Run
from solvers.solution import Solution
from solvers.tolerances import ROUNDING

_PROGRESS, _LEAST_PROGRESS = 0.1, 1e-7
"""A reply is worth more cuts if it closes this share of the gap at a point, and that share of the value."""
_LATEST_REPLIES = 12
"""Most cuts come from a few replies, so only `separate` reads the whole pool."""


class Leader:
    """An `Objective`: the share of all demand that a plan keeps. Its incumbent is the run's."""

    def __init__(self, utilities: Utilities, firm: Firm, rival: Firm, contested: Bools, run: Run) -> None:
        """`contested` marks the sites that the rival loses if we take them."""
        self.utilities, self.firm, self.run = utilities, firm, run
        self._rival, self._contested = rival, contested
        self.pool = ReplyPool(utilities, rival, contested)
        self._settled: dict[Sites, Sites] = {}
        self._local_optima: set[Sites] = set()
        for reply in run.record.replies:
            self.pool.add(reply)

    @property
    def cutoff(self) -> float:
        """Below 0 until there is an incumbent."""
        return (
            -1.0 if self.run.best is None else just_above(self.run.best.value / self.utilities.total_demand)
        )

    def evaluate(self, plan: Sites) -> Solution:
        """The plan with its exact reply, unless the run stops first."""
        response = self._quick_response(plan)
        return self._solution(plan, response, exact=response.solve())

    def settle(self, plan: Sites) -> None:
        """Try the pooled replies, then a quick one, and only then search for one that refutes the plan."""
        if plan in self._settled:
            self.pool.add(self._settled[plan])
            return
        slot, share = self._worst_known(plan)
        if share > self.cutoff:
            response = self._quick_response(plan)
            exact = response.solve(enough=-self.cutoff)
            if (exact or not self.run.best) and self.run.add_solution(self._solution(plan, response, exact)):
                self._undo_idle_changes()
            self.run.check()
            slot, self._settled[plan] = self.pool.add(response.sites), response.sites
        self.pool.use(slot)

    def cut(self, taken: Sites, sites: Ints, point: Floats) -> tuple[float, Floats]:
        """The lowest of the latest replies' cuts."""
        at = self.point(taken, sites, point)
        slot, _ = self.pool.worst_for(at, _LATEST_REPLIES)
        self.pool.use(slot)
        return self.pool.cut(at, sites, slot)

    def separate(self, taken: Sites, sites: Ints, point: Floats) -> bool:
        """Look through the whole pool for a worse reply, and then for a new one."""
        pool, at = self.pool, self.point(taken, sites, point)
        _, share = pool.worst_for(at, _LATEST_REPLIES)
        wanted = share - max(_PROGRESS * (share - self.cutoff), _LEAST_PROGRESS * share)
        slot, share = pool.worst_for(at)
        pool.use(slot)
        if share < wanted:
            return True
        rival, near = self._rival_after(taken), pool.competition[slot]
        response = BestResponse.to_point(self.utilities, rival, at.linearisation, near, self.run)
        pool.add(response.local_optimum(pool.keys[slot], pool.penalty(at, slot)))
        return pool.worst_for(at, 1)[1] < wanted

    def first_plan(self) -> Sites:
        """A good answer to the rival's own favourite sites."""
        utilities, weight, start = self.utilities, self.utilities.weight, self.firm.feasible.first_plan or ()
        favourites = BestResponse(utilities, self._rival, weight, utilities.outside, self.run).local_optimum(
            ()
        )
        competition = self.pool.competition[self.pool.add(favourites)].copy()
        return BestResponse(utilities, self.firm, weight, competition, self.run).local_optimum(start)

    def improve(self, plan: Sites) -> None:
        """Add and swap sites while quick replies say that it pays, then settle the result."""
        feasible, count = self.firm.feasible, len(self._contested)
        if plan not in feasible:
            start = mask_of(self.run.best.plan if self.run.best else feasible.first_plan or (), count)
            plan = sites_of(walk_towards(mask_of(plan, count), start, feasible))
        shares = {plan: self._estimate(plan, -math.inf)}

        def estimate(plan: Sites, cutoff: float) -> float:
            shares[plan] = self._estimate(plan, cutoff)
            return shares[plan]

        def swap(position: int, plan: Sites) -> Iterator[Sites]:
            kept, above = plan[:position] + plan[position + 1 :], just_above(shares[plan], 100)
            if (
                plan not in self._local_optima
                and feasible.required[list(kept)].sum() == feasible.required.sum()
            ):
                while (site := self._best_addition(kept, above)) is not None:
                    yield as_sites([*kept, site])

        # Nothing leaves from the position `count`, so every other move is a plain addition.
        moves = [partial(swap, position) for each in range(len(plan) + 1) for position in (count, each)]
        plan, _ = local_search(plan, shares[plan], moves, estimate)
        self._local_optima.add(plan)
        self.settle(plan)

    def point(self, taken: Sites, sites: Ints = NO_SITES, point: Floats = NO_POINT) -> Point:
        """The plan `taken`, with `sites` open to the extent `point`."""
        certain, extent = self.firm.with_trading(taken), np.zeros(len(self._contested))
        extent[sites], extent[certain] = point, 1.0
        return Point(self.utilities.linearised(self.utilities.weight, certain, sites, point), certain, extent)

    def _undo_idle_changes(self) -> None:
        """Where the incumbent does as well, drop its new sites, dearest first, and keep its stores."""
        feasible, best = self.firm.feasible, self.run.best
        assert best is not None
        as_good, chosen = best.value * (1 - ROUNDING), mask_of(best.plan, len(self._contested))
        new = sorted(sites_of(chosen & ~feasible.closable), key=lambda site: -feasible.cost[site])
        closed = [(), *zip(sites_of(feasible.closable & ~chosen))]
        for entering, leaving in product(closed, [None, *new]):
            plan = as_sites({*best.plan, *entering} - {leaving})
            if plan == best.plan or plan not in feasible:
                continue
            if self._worst_known(plan)[1] * self.utilities.total_demand >= as_good:
                simpler = self.evaluate(plan)
                if simpler.exact and simpler.value >= as_good:
                    best = self.run.record.best = simpler
                    as_good = max(as_good, best.value * (1 - ROUNDING))

    def _best_addition(self, kept: Sites, above: float) -> int | None:
        """The feasible addition that the pooled replies rate highest, if they all rate it `above`."""
        self.run.check()
        if not len(sites := np.flatnonzero(self.firm.additions(kept))):
            return None
        at, shares = self.point(kept), np.full(len(sites), math.inf)
        # Each round hears the reply that is worst for the leading site, until it stays in the lead.
        heard: set[int] = set()
        slot, _ = self.pool.worst_for(at)
        while slot not in heard:
            heard.add(slot)
            constant, gains = self.pool.cut(at, sites, slot)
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

    def _estimate(self, plan: Sites, above: float) -> float:
        """What the plan keeps against a quick reply. Until a plan is proven, the run shows the best."""
        response = self._quick_response(plan)
        self.pool.add(response.sites)
        _, share = self._worst_known(plan)
        if share > above:
            self.run.add_solution(self._solution(plan, response, exact=False))
        return share

    def _worst_known(self, plan: Sites) -> tuple[int, float]:
        return self.pool.worst_for(self.point(plan))

    def _quick_response(self, plan: Sites) -> BestResponse:
        ours = self.firm.with_trading(plan)
        response = BestResponse.to_plan(self.utilities, self._rival_after(plan), ours, self.run)
        response.improve(self.pool.keys[self._worst_known(plan)[0]])
        return response

    def _rival_after(self, plan: Sites) -> Firm:
        return self._rival.without(mask_of(plan, len(self._contested)) & self._contested)

    def _solution(self, plan: Sites, response: BestResponse, exact: bool) -> Solution:
        self.pool.add(response.sites)
        return Solution(plan, response.sites, abs(response.value) * self.utilities.total_demand, exact)
