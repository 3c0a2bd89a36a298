"""Demand that neither firm can serve, whatever they open. It comes off every bound made from a reply.

Price each customer that the plan does not yet reach at no more than its demand. Then the unserved
demand is at least the prices, less the summed prices of each site that either firm goes on to open.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.jit.kernels import vector_kernel
from solvers.models.nearest.contest import NOWHERE, Contest
from solvers.models.nearest.grain import Purse
from solvers.models.nearest.knapsack import fill_by_rate, sift
from solvers.models.nearest.stack import DEPTH, Stack

_STEPS = 25


class _Coverage(NamedTuple):
    demand: Floats
    """Of the customers that only a new site can serve; else 0."""
    prices: Floats
    """Kept from node to node, since neighbouring nodes leave much the same customers unserved."""
    rival_sites: Ints
    rival_reaches: Bools
    """Sites by customers."""


class UnservedSieve:
    def __init__(self, contest: Contest, at_stake: Bools, rival_purse: Purse, leader_costs: Floats) -> None:
        customers, ranks = np.nonzero(
            np.arange(contest.follower_order.shape[1]) < contest.follower_count[:, None]
        )
        reaches = np.zeros(contest.leader_place.shape, np.bool_)
        reaches[contest.follower_order[customers, ranks], customers] = True
        rival_sites = np.flatnonzero(reaches.any(axis=1))
        coverage = _Coverage(contest.demand * at_stake, np.zeros(len(at_stake)), rival_sites, reaches)
        self._fixed = contest, coverage, rival_purse, leader_costs

    def __call__(self, stack: Stack, need: float) -> None:
        _sift_by_unserved(*self._fixed, stack, need)


@vector_kernel
def _sift_by_unserved(
    contest: Contest, coverage: _Coverage, rival_purse: Purse, costs: Floats, stack: Stack, need: float
) -> None:
    depth, bounds, prices, rival_sites = (
        stack.cursor[DEPTH],
        stack.bounds,
        coverage.prices,
        coverage.rival_sites,
    )
    candidates, room, nearest = stack.candidates[depth], stack.room[depth], stack.nearest[depth]
    ours, theirs, gains = np.empty(len(costs)), np.empty(len(costs)), np.empty(len(costs))
    our_share, their_share = np.empty(len(costs)), np.empty(len(costs))
    slope, demand = np.empty(len(prices)), np.empty(len(prices))
    for customer in range(len(prices)):
        demand[customer] = coverage.demand[customer] if nearest[customer] == NOWHERE else 0.0

    for step in range(_STEPS):
        unserved = _price_sites(contest, demand, prices, ours, theirs)
        unserved -= fill_by_rate(
            rival_sites, len(rival_sites), theirs, rival_purse.costs, rival_purse.budget, their_share
        )[0]
        count, narrowest, least_breadth = stack.candidate_count[depth], -1, np.inf
        for row in range(bounds.rows[depth]):
            # Slot 0 bounds by the plan's own reach, which counts no unserved demand to begin with.
            if count and bounds.slot[depth, row]:
                _add(candidates, count, bounds.gains[depth, row], ours, gains)
                lack = need - bounds.values[depth, row] + unserved
                count, breadth = sift(candidates, count, gains, costs, room, lack, stack.scratch.knapsack)
                if breadth < least_breadth:
                    narrowest, least_breadth = row, breadth
        stack.candidate_count[depth] = count
        if count == 0 or narrowest < 0:
            return

        _add(candidates, count, bounds.gains[depth, narrowest], ours, gains)
        fill_by_rate(candidates, count, gains, costs, room, our_share)
        for customer in range(len(slope)):
            slope[customer] = 1.0
        for site in candidates[:count]:
            if our_share[site] > 0.0:
                for customer in range(len(slope)):
                    slope[customer] -= our_share[site] * (contest.leader_place[site, customer] < NOWHERE)
        for site in rival_sites:
            if their_share[site] > 0.0:
                for customer in range(len(slope)):
                    slope[customer] -= their_share[site] * coverage.rival_reaches[site, customer]
        stride, moved = 0.25 / (1.0 + 0.2 * step), 0.0
        for customer in range(len(slope)):
            if demand[customer] > 0.0:
                price = min(
                    demand[customer], max(0.0, prices[customer] + stride * demand[customer] * slope[customer])
                )
                moved += abs(price - prices[customer])
                prices[customer] = price
        if moved == 0.0:
            return


@vector_kernel
def _price_sites(contest: Contest, demand: Floats, prices: Floats, ours: Floats, theirs: Floats) -> float:
    """Sum the prices of the open customers: for each firm's sites, and in all."""
    for site in range(len(ours)):
        ours[site], theirs[site] = 0.0, 0.0
    total = 0.0
    for customer in range(len(prices)):
        price = min(prices[customer], demand[customer])
        if price > 0.0:
            total += price
            for place in range(contest.leader_count[customer]):
                ours[np.uint32(contest.leader_order[customer, place])] += price
            for rank in range(contest.follower_count[customer]):
                theirs[np.uint32(contest.follower_order[customer, rank])] += price
    return total


@vector_kernel
def _add(sites: Ints, count: int, first: Floats, second: Floats, total: Floats) -> None:
    for index in range(count):
        site = np.uint64(sites[index])
        total[site] = first[site] + second[site]
