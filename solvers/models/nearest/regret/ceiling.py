"""Upper bounds on what hindsight keeps against a move.

With a price on each customer, no plan keeps more than the demand less the prices, plus a knapsack over
the sites' summed prices. Subgradient steps lower that. Bounds hold whatever our plan, so they are stored.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.jit.kernels import kernel, vector_kernel
from solvers.models.nearest.contest import Indices
from solvers.models.nearest.regret.hindsight import Hindsight
from solvers.models.nearest.regret.knapsack import STEPS, fill_knapsack, steps_per_cost

_ROUNDS = 6
_STORE_BITS = 22
_SCRAMBLE = 0x61C8864680B583EB


class Ceilings(NamedTuple):
    demand: Floats
    order: Indices
    place: Indices
    hopeful_depth: Indices
    """Like `Hindsight.depth_by_site`, but deep enough to include a site that we could take from the rival."""
    required_nearest: Indices
    sites: Ints
    sizes: Ints
    capacity: int
    stored_moves: Ints
    stored_bounds: Floats
    table: Floats
    """This and the rest are working space."""
    scores: Floats
    slope: Floats


def new_ceilings(hindsight: Hindsight, sites: Ints) -> Ceilings:
    """`sites` are those that hindsight may add to the required ones."""
    contest, purse = hindsight.contest, hindsight.purse
    site_count, customer_count = contest.leader_place.shape
    money = max(purse.budget - purse.costs[list(hindsight.required)].sum(), 0.0)
    sites, scale = sites[purse.costs[sites] <= money], steps_per_cost(money)
    hopeful = hindsight.depth_by_site.copy()
    hopeful[sites] = np.maximum(hopeful[sites], contest.leader_place[sites] + 1)
    return Ceilings(
        demand=contest.demand,
        order=contest.leader_order,
        place=contest.leader_place,
        hopeful_depth=hopeful,
        required_nearest=hindsight.nearest(hindsight.required),
        sites=sites,
        sizes=(purse.costs * scale).astype(np.int64),
        capacity=int(money * scale + 1e-9),
        stored_moves=np.zeros(1 << _STORE_BITS, dtype=np.int64),
        stored_bounds=np.empty(1 << _STORE_BITS),
        table=np.zeros((site_count + 1, STEPS + 1)),
        scores=np.empty(site_count),
        slope=np.empty(customer_count),
    )


@kernel
def storage_of(move: Ints, base: int) -> tuple[int, int]:
    """The move's sites in order as the digits of one number, or 0 if too long; and its place in the store."""
    code, previous = 1, -1
    for _ in move:
        if code > (1 << 62) // base:
            return 0, 0
        following = base
        for site in move:
            if previous < site < following:
                following = site
        code, previous = code * base + following, following
    return code, ((code * _SCRAMBLE) >> (64 - _STORE_BITS)) & ((1 << _STORE_BITS) - 1)


@vector_kernel
def lower_ceiling(ceilings: Ceilings, depth: Indices, prices: Floats, goal: float, pace: float) -> float:
    """Moves the prices to bring the bound under `goal`, and returns the lowest that it reached."""
    demand, order, place, _, required_nearest, sites, sizes, capacity, _, _, table, scores, slope = ceilings
    lowest = np.inf
    for _ in range(_ROUNDS):
        bound = 0.0
        for site in range(len(scores)):
            scores[site] = 0.0
        for customer in range(len(depth)):
            if required_nearest[customer] < depth[customer]:
                prices[customer] = 0.0
            elif depth[customer] == 0:
                prices[customer] = demand[customer]
            price = prices[customer]
            bound += demand[customer] - price
            if price > 0.0:
                for position in range(depth[customer]):
                    scores[np.uint32(order[customer, position])] += price
        fill_knapsack(table, sites, scores, sizes, capacity)
        bound += table[len(sites), capacity]
        lowest = min(lowest, bound)
        if bound < goal:
            break

        room, length = capacity, 0.0
        for customer in range(len(depth)):
            slope[customer] = -1.0
        for index in range(len(sites) - 1, -1, -1):
            if table[index + 1, room] > table[index, room]:
                site = sites[index]
                room -= sizes[site]
                for customer in range(len(depth)):
                    slope[customer] += place[site, customer] < depth[customer]
        for customer in range(len(depth)):
            decided = required_nearest[customer] < depth[customer] or depth[customer] == 0
            stuck = prices[customer] <= 0.0 if slope[customer] > 0.0 else prices[customer] >= demand[customer]
            slope[customer] = 0.0 if decided or stuck else slope[customer]
            length += demand[customer] * slope[customer] ** 2
        if length == 0.0:
            break
        # Aim a little under the goal, unless that is too far to be believed.
        stride = pace * (bound - max(0.99 * goal, 0.93 * lowest)) / length
        for customer in range(len(depth)):
            moved = prices[customer] - stride * demand[customer] * slope[customer]
            prices[customer] = min(max(moved, 0.0), demand[customer])
    return lowest
