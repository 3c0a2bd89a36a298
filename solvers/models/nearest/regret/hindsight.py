"""The plan that we would wish we had, knowing the rival's move."""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Bools, Floats, Ints, Sites, as_sites, mask_of, sites_of
from solvers.instance import Instance
from solvers.jit.kernels import kernel, vector_kernel
from solvers.models.nearest.contest import NOWHERE, Contest, Indices
from solvers.models.nearest.cover import best_cover
from solvers.models.nearest.grain import Purse
from solvers.models.nearest.prizes import Prizes, improve_choice

SAFE = NOWHERE + 1
"""The depth of a customer that stays ours whatever we open."""


class Wish(NamedTuple):
    kept: float
    plan: Sites


class Hindsight:
    """A plan keeps a customer if it has one of the first `depth` sites in that customer's order."""

    def __init__(self, instance: Instance, contest: Contest, purse: Purse, least_gain: float) -> None:
        self.contest, self.purse = contest, purse
        self.required = sites_of(instance.required)
        self._leader_may, self._least_gain = instance.leader_may, least_gain
        self.depth_by_site = _depth_by_site(contest)
        """Sites by customers: the depth that a rival there leaves."""
        self.unopposed_depth = np.where(contest.held, SAFE, contest.leader_count).astype(np.int32)

    def nearest(self, plan: Sites) -> Indices:
        return self.contest.leader_place[list(plan)].min(axis=0, initial=NOWHERE)

    def kept(self, plan: Sites, move: Sites) -> float:
        return float(self.contest.demand @ (self.nearest(plan) < self.depth(move, plan)))

    def allows(self, plan: Sites) -> bool:
        return bool(self.purse.costs[list(plan)].sum() <= self.purse.budget)

    def damage(self, plan: Sites, move: Sites, sites: Ints) -> Floats:
        """What each site would take from the plan if the rival added it to the move."""
        nearest = self.nearest(plan)
        exposed = self.contest.demand * (nearest < self.depth(move, plan))
        damage = np.zeros(len(self.depth_by_site))
        find_damage(self.depth_by_site, sites, nearest, exposed, damage)
        damage[list(plan)] = 0.0
        return damage[sites]

    def good_plan(self, move: Sites, start: Sites, flag: Ints) -> Wish:
        prizes, _, purse = self._cover(move, self.required, ())
        chosen = mask_of(set(start).difference(self.required), len(purse.costs))
        improve_choice(prizes, purse, chosen, flag)
        return self._wish(chosen, self.required, move)

    def best_plan(self, move: Sites, at_least: float, flag: Ints) -> Wish | None:
        """The best plan, if it keeps `at_least` that much. Unproven if the flag was raised.

        Coverage overrates a plan that takes only some of the rival's sites that tie for a customer.
        Where that happens, the search splits on whether the plan takes such a site.
        """
        cases: list[tuple[Sites, Sites]] = [(self.required, ())]
        best = None
        while cases:
            taken, spared = cases.pop()
            prizes, certain, purse = self._cover(move, taken, spared)
            to_beat = at_least - self._least_gain - certain
            chosen = np.zeros(len(purse.costs), dtype=np.bool_)
            demand = np.where(np.diff(prizes.start) > 0, self.contest.demand, 0.0)
            covered = best_cover(
                prizes, demand, purse, chosen, max(to_beat, 0.0), self._least_gain, math.inf, flag
            )
            wish = self._wish(chosen, taken, move)
            if wish.kept >= at_least:
                best, at_least = wish, wish.kept + self._least_gain
            doubtful = [site for site in move if chosen[site]]
            if doubtful and wish.kept < certain + covered - self._least_gain / 2:
                cases += [(taken, (*spared, doubtful[0])), ((*taken, doubtful[0]), spared)]
        return best

    def _wish(self, chosen: Bools, taken: Sites, move: Sites) -> Wish:
        plan = as_sites(taken + sites_of(chosen))
        return Wish(self.kept(plan, move), plan)

    def depth(self, move: Sites, taken: Sites) -> Indices:
        standing = [site for site in move if site not in taken]
        return np.minimum(self.unopposed_depth, self.depth_by_site[standing].min(axis=0, initial=SAFE))

    def _cover(self, move: Sites, taken: Sites, spared: Sites) -> tuple[Prizes, float, Purse]:
        """What each site adds to the plan `taken`, what that keeps anyway, and the money left."""
        contest, purse = self.contest, self.purse
        depth = self.depth(move, taken)
        certain = self.nearest(taken) < depth
        guard = np.full(len(depth), -1, dtype=np.int32)
        for site in move:
            if self._leader_may[site] and site not in taken:
                leads = (self.depth_by_site[site] == depth) & (contest.leader_place[site] >= depth)
                guard[leads & (depth < self.unopposed_depth)] = site
        # A site of the move that the plan cannot take keeps its customers, whatever happens to the others.
        for site in move:
            if site in spared or not self._leader_may[site]:
                guard[self.depth_by_site[site] == depth] = -1
        money = max(purse.budget - float(purse.costs[list(taken)].sum()), 0.0)
        costs = purse.costs.copy()
        costs[list(taken + spared)] = money + 1.0
        return _prizes(contest, depth, guard, certain), float(contest.demand @ certain), Purse(costs, money)


@vector_kernel
def find_damage(
    depth_by_site: Indices, sites: Ints, nearest: Indices, exposed: Floats, damage: Floats
) -> None:
    for site in sites:
        taken = 0.0
        for customer in range(len(nearest)):
            demand = exposed[customer]
            taken += demand if nearest[customer] >= depth_by_site[site, customer] else 0.0
        damage[site] = taken


@kernel
def _depth_by_site(contest: Contest) -> Indices:
    depths = np.full(contest.leader_place.shape, SAFE, dtype=np.int32)
    for customer in range(len(contest.demand)):
        for rank in range(contest.follower_count[customer]):
            depths[contest.follower_order[customer, rank], customer] = contest.beaten_by[customer, rank]
    return depths


@kernel
def _prizes(contest: Contest, depth: Indices, guard: Indices, certain: Bools) -> Prizes:
    """A customer is won by its first `depth` sites, or by taking its `guard` away from the rival."""
    start = np.zeros(len(depth) + 1, dtype=np.int64)
    for customer in range(len(depth)):
        start[customer + 1] = start[customer] + (
            0 if certain[customer] else depth[customer] + (guard[customer] >= 0)
        )
    sites = np.empty(start[-1], dtype=np.int32)
    amounts: Floats = np.empty(start[-1])
    for customer in range(len(depth)):
        for entry in range(start[customer], start[customer + 1]):
            place = entry - start[customer]
            sites[entry] = (
                contest.leader_order[customer, place] if place < depth[customer] else guard[customer]
            )
            amounts[entry] = contest.demand[customer]
    return Prizes(start, sites, amounts)
