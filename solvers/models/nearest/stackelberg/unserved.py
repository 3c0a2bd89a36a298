"""Demand that neither firm can serve, whatever they open. It comes off every bound made from a reply.

Price each customer that the plan does not yet reach at no more than its demand. Then the unserved
demand is at least the prices, less the summed prices of each site that either firm goes on to open.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from solvers.algorithms.knapsack import fractional_knapsack
from solvers.algorithms.subgradient import descend
from solvers.arrays import Bools, Floats, Ints, unsigned
from solvers.jit.kernels import vector_kernel
from solvers.models.nearest.constraints import Constraints
from solvers.models.nearest.knapsack import fix_by_knapsack
from solvers.models.nearest.preferences import NOWHERE, Preferences
from solvers.models.nearest.stack import DEPTH, Stack

_STEPS = 25


def unserved_bound(
    preferences: Preferences, unserved: Floats, leader: Constraints, rival: Constraints
) -> Callable[[Stack, float], None]:
    """A `Follower.fix_sites`. `unserved` is the demand that only a new site can serve."""
    customers, ranks = np.nonzero(
        np.arange(preferences.follower_order.shape[1]) < preferences.follower_count[:, None]
    )
    reaches = np.zeros(preferences.leader_place.shape, np.bool_)
    reaches[preferences.follower_order[customers, ranks], customers] = True
    # Prices pass from node to node, since neighbours leave much the same customers unserved.
    prices, rival_sites = np.zeros(len(unserved)), np.flatnonzero(reaches.any(axis=1))
    return partial(
        _fix_sites,
        preferences,
        unserved,
        prices,
        leader.costs,
        rival.costs,
        rival.budget,
        rival_sites,
        reaches,
    )


@vector_kernel
def _fix_sites(
    preferences: Preferences,
    unserved: Floats,
    prices: Floats,
    costs: Floats,
    rival_costs: Floats,
    rival_budget: float,
    rival_sites: Ints,
    rival_reaches: Bools,
    stack: Stack,
    cutoff: float,
) -> None:
    """Drop the top node's candidates that are in no plan worth `cutoff` once the unserved demand is off."""
    depth, bounds, places = stack.cursor[DEPTH], stack.bounds, preferences.leader_place
    candidates, room, nearest = stack.candidates[depth], stack.room[depth], stack.nearest[depth]
    by_site, by_row = np.empty((5, len(costs))), np.zeros((4, len(prices)))
    ours, theirs, gains, our_share, their_share = by_site[0], by_site[1], by_site[2], by_site[3], by_site[4]
    slope, direction, lower, demand = by_row[0], by_row[1], by_row[2], by_row[3]
    for customer in range(len(prices)):
        demand[customer] = unserved[customer] if nearest[customer] == NOWHERE else 0.0

    for step in range(_STEPS):
        lost = _price_sites(preferences, demand, prices, ours, theirs)
        lost -= fractional_knapsack(rival_sites, theirs, rival_costs, rival_budget, their_share)[0]
        count, narrowest, least_breadth = stack.candidate_count[depth], -1, np.inf
        for row in range(bounds.rows[depth]):
            # Slot 0 bounds by the plan's own reach, which counts no unserved demand to begin with.
            if count and bounds.slot[depth, row]:
                for index in range(count):
                    site = unsigned(candidates[index])
                    gains[site] = bounds.gains[depth, row, site] + ours[site]
                needed = cutoff - bounds.values[depth, row] + lost
                count, breadth = fix_by_knapsack(
                    candidates, count, gains, costs, room, needed, stack.knapsack
                )
                if breadth < least_breadth:
                    narrowest, least_breadth = row, breadth
        stack.candidate_count[depth] = count
        if count == 0 or narrowest < 0:
            return

        for site in candidates[:count]:
            gains[site] = bounds.gains[depth, narrowest, site] + ours[site]
        bound = fractional_knapsack(candidates[:count], gains, costs, room, our_share)[0]
        bound += bounds.values[depth, narrowest] - lost
        for customer in range(len(slope)):
            slope[customer] = -1.0
        for site in candidates[:count]:
            for customer in range(len(slope) if our_share[site] > 0.0 else 0):
                slope[customer] += our_share[site] * (places[site, customer] < NOWHERE)
        for site in rival_sites:
            for customer in range(len(slope) if their_share[site] > 0.0 else 0):
                slope[customer] += their_share[site] * rival_reaches[site, customer]
        fall = (bound - 0.99 * cutoff) / (1.0 + 0.2 * step)
        if not descend(prices, slope, direction, lower, unserved, demand, 0.3, fall):
            return


@vector_kernel
def _price_sites(
    preferences: Preferences, demand: Floats, prices: Floats, ours: Floats, theirs: Floats
) -> float:
    """Sum the prices of the customers not yet reached: for each firm's sites, and in all."""
    for site in range(len(ours)):
        ours[site], theirs[site] = 0.0, 0.0
    total = 0.0
    for customer in range(len(prices)):
        price = min(prices[customer], demand[customer])
        if price > 0.0:
            total += price
            for place in range(preferences.leader_count[customer]):
                ours[np.uint32(preferences.leader_order[customer, place])] += price
            for rank in range(preferences.follower_count[customer]):
                theirs[np.uint32(preferences.follower_order[customer, rank])] += price
    return total
