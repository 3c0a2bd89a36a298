"""Upper bounds on what hindsight keeps against a move.

With a price on each customer, no plan keeps more than the demand less the prices, plus a knapsack over
the sites' summed prices: the bound of `max_coverage`, on depths instead of lists, since a move changes
at every node. Rules are priced too. Bounds hold whatever our plan, so they are stored.
"""

from typing import NamedTuple

import numpy as np

from solvers.algorithms.rows import FREE, OPEN, Rows
from solvers.algorithms.subgradient import descend
from solvers.arrays import Floats, Ints, sites_of
from solvers.jit.kernels import kernel, vector_kernel
from solvers.models.nearest.constraints import price_rules, rule_slopes
from solvers.models.nearest.knapsack import TABLE_STEPS, fill_table, steps_per_cost
from solvers.models.nearest.preferences import Indices
from solvers.models.nearest.regret.hindsight import Hindsight
from solvers.tolerances import ROUNDING

_ROUNDS = 12
"""With half as many the rules' multipliers lag, and proofs under rules take five times as long."""
_STORE_BITS = 22
_SCRAMBLE = 0x61C8864680B583EB


class HindsightBounds(NamedTuple):
    """Hindsight's choices, and a hash table of the bounds found so far."""

    demand: Floats
    order: Indices
    place: Indices
    required: Ints
    required_nearest: Indices
    sites: Ints
    """Those that hindsight may add to the required ones."""
    sizes: Ints
    capacity: int
    rules: Rows
    table: Floats
    """This and the next two are working space."""
    by_site: tuple[Floats, ...]
    by_multiplier: tuple[Floats, ...]
    hopeful_depth: Indices
    """Like `Hindsight.depth_by_site`, but deep enough to include a site that we could take from the rival."""
    stored_moves: Ints
    stored_bounds: Floats


def new_bounds(hindsight: Hindsight) -> HindsightBounds:
    """With nothing stored."""
    preferences, (costs, budget, status, rules) = hindsight.preferences, hindsight.constraints
    money = max(budget - costs[status == OPEN].sum(), 0.0)
    sites, scale = np.flatnonzero((status == FREE) & (costs <= money)), steps_per_cost(money)
    hopeful = hindsight.depth_by_site.copy()
    hopeful[sites] = np.maximum(hopeful[sites], preferences.leader_place[sites] + 1)
    by_multiplier = np.zeros((5, len(preferences.demand) + len(rules.upper)))
    by_multiplier[3] = np.append(preferences.demand, np.full(len(rules.upper), np.inf))
    return HindsightBounds(
        demand=preferences.demand,
        order=preferences.leader_order,
        place=preferences.leader_place,
        required=np.flatnonzero(status == OPEN),
        required_nearest=preferences.nearest(sites_of(status == OPEN)),
        sites=sites,
        sizes=(costs * scale).astype(np.int64),
        capacity=int(money * scale + 1e-9),
        rules=rules,
        table=np.zeros((len(costs) + 1, TABLE_STEPS + 1)),
        by_site=tuple(np.empty((2, len(costs)))),
        by_multiplier=tuple(by_multiplier),
        hopeful_depth=hopeful,
        stored_moves=np.zeros(1 << _STORE_BITS, dtype=np.int64),
        stored_bounds=np.empty(1 << _STORE_BITS),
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
def lower_the_bound(
    bounds: HindsightBounds, depth: Indices, prices: Floats, goal: float, pace: float
) -> float:
    """Moves the customers' and the rules' prices to bring the bound under `goal`. Returns the lowest."""
    demand, order, place, required, required_nearest, sites, sizes, capacity, rules, table = bounds[:10]
    (scores, taken), (slope, direction, lower, upper, scale) = bounds.by_site, bounds.by_multiplier
    lowest, first_rule = np.inf, len(demand)
    for customer in range(len(demand)):
        safe = required_nearest[customer] < depth[customer]
        prices[customer] = 0.0 if safe else prices[customer] if depth[customer] else demand[customer]
        scale[customer] = 0.0 if safe or depth[customer] == 0 else demand[customer]
    for _ in range(_ROUNDS):
        bound = 0.0
        for site in range(len(scores)):
            scores[site], taken[site] = 0.0, 0.0
        for customer in range(len(demand)):
            price = prices[customer]
            bound += demand[customer] - price
            for position in range(depth[customer] if price > 0.0 else 0):
                scores[np.uint32(order[customer, position])] += price
        priced = price_rules(rules, prices[first_rule:], scores)
        fill_table(table, sites, scores, sizes, capacity)
        bound += priced + table[len(sites), capacity] + ROUNDING * abs(priced)
        for site in required:
            bound, taken[site] = bound + scores[site], 1.0
        lowest = min(lowest, bound)
        if bound < goal:
            break

        room, count = capacity, 1
        for customer in range(len(demand)):
            slope[customer] = -1.0
        for index in range(len(sites) - 1, -1, -1):
            if table[index + 1, room] > table[index, room]:
                site = sites[index]
                room, count, taken[site] = room - sizes[site], count + 1, 1.0
                for customer in range(len(demand)):
                    slope[customer] += place[site, customer] < depth[customer]
        rule_slopes(rules, taken, abs(bound) / count, slope[first_rule:], scale[first_rule:])
        # Aim a little under the goal, unless that is too far to be believed.
        fall = pace * (bound - max(0.99 * goal, 0.93 * lowest))
        if not descend(prices, slope, direction, lower, upper, scale, 0.0, fall):
            break
    return lowest
