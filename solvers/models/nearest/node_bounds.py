"""A node's linear bounds, one from each of a few pooled replies, and the candidates that survive them.

Each is the reply's optimality cut (see `cuts`), with S the customers that the node's plan defends.
"""

import numpy as np

from solvers.algorithms.cut_pool import promote
from solvers.arrays import Bools, Floats, Ints, unsigned
from solvers.jit.kernels import inner_kernel, kernel, vector_kernel
from solvers.models.nearest.cuts import Replies
from solvers.models.nearest.knapsack import fix_by_knapsack
from solvers.models.nearest.preferences import Indices, Preferences
from solvers.models.nearest.stack import BOUNDS_A_NODE, DEPTH, REPLIES_TRIED, Stack

_BOUNDS_INHERITED = 8


@kernel
def inherit_bounds(
    stack: Stack, preferences: Preferences, replies: Replies, costs: Floats, cutoff: float
) -> None:
    """Bring the parent's most promising bounds up to date: only the customers just defended change them.

    What comes off the gains goes on the value, so rounding stays a tiny share of the bound.
    """
    depth, bounds, scores, nearer = stack.cursor[DEPTH], stack.bounds, stack.scores, stack.listed
    candidates, count, site = stack.candidates[depth], stack.candidate_count[depth], stack.path[depth - 1]
    nearest, before, order = stack.nearest[depth], stack.nearest[depth - 1], preferences.leader_order
    changed, parents, rows = 0, bounds.rows[depth - 1], 0
    for customer in range(len(nearest)):
        nearer[changed] = customer
        changed += nearest[customer] < before[customer]
    for row in range(parents):
        value = bounds.values[depth - 1, row] + bounds.gains[depth - 1, row, site]
        scores[row] = (value - cutoff) / (1.0 + bounds.breadth[depth - 1, row]) ** 0.25

    for _ in range(min(parents, _BOUNDS_INHERITED)):
        row = least(scores, parents)
        slot, scores[row] = bounds.slot[depth - 1, row], np.inf
        if count == 0 or replies.version[slot] != bounds.version[depth - 1, row]:
            continue
        gains, old = bounds.gains[depth, rows], bounds.gains[depth - 1, row]
        for other in range(len(gains)):
            gains[other] = old[other]
        for index in range(changed):
            customer = unsigned(nearer[index])
            reach = replies.depth[slot, customer]
            if (nearest[customer] < reach) & (reach <= before[customer]):
                guard, demand = replies.guard[slot, customer], preferences.demand[customer]
                # A customer whose guard is taken may have left the gains already.
                if guard < 0 or not stack.taken[guard]:
                    for place in range(reach):
                        gains[np.uint32(order[customer, place])] -= demand
        value = bounds.values[depth - 1, row] + old[site]
        count, bounds.breadth[depth, rows] = fix_by_knapsack(
            candidates, count, gains, costs, stack.room[depth], cutoff - value, stack.knapsack
        )
        bounds.values[depth, rows], bounds.slot[depth, rows] = value, slot
        bounds.version[depth, rows] = replies.version[slot]
        rows += 1
    stack.candidate_count[depth], bounds.rows[depth] = count, rows


@kernel
def add_bounds(
    stack: Stack, preferences: Preferences, replies: Replies, costs: Floats, cutoff: float
) -> None:
    """Fill the node's rows from the recent replies that leave its plan least."""
    depth, bounds, exposed, demand = stack.cursor[DEPTH], stack.bounds, stack.exposed, preferences.demand
    candidates, count, rows = stack.candidates[depth], stack.candidate_count[depth], bounds.rows[depth]
    nearest, values, tried, options = stack.nearest[depth], stack.scores, stack.listed, 0
    for position in range(min(len(replies.recent), REPLIES_TRIED)):
        slot, known = replies.recent[position], False
        for row in range(rows):
            known |= bounds.slot[depth, row] == slot
        if not known:
            tried[options] = slot
            values[options] = replies.offset[slot] + _defended(demand, nearest, replies.depth[slot], exposed)
            options += 1

    for _ in range(min(options, BOUNDS_A_NODE - rows)):
        if count == 0:
            break
        option = least(values, options)
        slot, values[option] = tried[option], np.inf
        value = replies.offset[slot] + _defended(demand, nearest, replies.depth[slot], exposed)
        gains, had = bounds.gains[depth, rows], count
        value += _guarded(replies, slot, stack.taken, exposed)
        _find_gains(
            preferences.leader_order,
            preferences.leader_place,
            replies.depth[slot],
            exposed,
            candidates[:count],
            gains,
        )
        for customer in range(len(exposed) if replies.guarded[slot] else 0):
            if replies.guard[slot, customer] >= 0:
                gains[replies.guard[slot, customer]] += exposed[customer]
        count, bounds.breadth[depth, rows] = fix_by_knapsack(
            candidates, count, gains, costs, stack.room[depth], cutoff - value, stack.knapsack
        )
        if count <= 0.9 * had:
            promote(replies.recent, slot)
        bounds.values[depth, rows], bounds.slot[depth, rows] = value, slot
        bounds.version[depth, rows] = replies.version[slot]
        rows += 1
    stack.candidate_count[depth], bounds.rows[depth] = count, rows


@kernel
def is_cut_off(stack: Stack, demand: Floats, replies: Replies, cutoff: float) -> bool:
    """Whether some pooled reply holds the node's own plan under `cutoff`."""
    depth, bounds, exposed = stack.cursor[DEPTH], stack.bounds, stack.exposed
    for row in range(bounds.rows[depth]):
        if bounds.values[depth, row] < cutoff:
            return True
    for position in range(len(replies.recent)):
        slot = replies.recent[position]
        value = replies.offset[slot] + _defended(demand, stack.nearest[depth], replies.depth[slot], exposed)
        if value < cutoff and value + _guarded(replies, slot, stack.taken, exposed) < cutoff:
            if stack.candidate_count[depth] == 0 and position:
                promote(replies.recent, slot)
            return True
    return False


@kernel
def least(values: Floats, count: int) -> int:
    """The position of the least of the first `count` values."""
    found = 0
    for index in range(1, count):
        if values[index] < values[found]:
            found = index
    return found


@vector_kernel
def _defended(demand: Floats, nearest: Indices, depth: Indices, exposed: Floats) -> float:
    """The demand that a plan keeps against a reply. Leaves each lost customer's demand in `exposed`."""
    kept = 0.0
    for customer in range(len(demand)):
        weight, lost = demand[customer], nearest[customer] >= depth[customer]
        exposed[customer] = weight if lost else 0.0
        kept += 0.0 if lost else weight
    return kept


@inner_kernel
def _guarded(replies: Replies, slot: int, taken: Bools, exposed: Floats) -> float:
    """Take out of `exposed`, and sum, the customers whose guard the plan has."""
    kept = 0.0
    for customer in range(len(exposed) if replies.guarded[slot] else 0):
        if replies.guard[slot, customer] >= 0 and taken[replies.guard[slot, customer]]:
            kept += exposed[customer]
            exposed[customer] = 0.0
    return kept


@vector_kernel
def _find_gains(
    order: Indices, places: Indices, depth: Indices, exposed: Floats, sites: Ints, gains: Floats
) -> None:
    """For each of `sites`, the exposed demand that it defends."""
    listed = 0
    for customer in range(len(exposed)):
        listed += depth[customer] + 4 if exposed[customer] > 0.0 else 0
    # Walking the customers' short lists beats a vector pass per site unless few sites are left.
    if 5 * listed < len(sites) * len(exposed):
        for site in range(len(gains)):
            gains[site] = 0.0
        for customer in range(len(exposed)):
            demand = exposed[customer]
            for place in range(depth[customer] if demand > 0.0 else 0):
                gains[np.uint32(order[customer, place])] += demand
    else:
        for site in sites:
            gain = 0.0
            for customer in range(len(exposed)):
                demand = exposed[customer]
                gain += demand if places[site, customer] < depth[customer] else 0.0
            gains[site] = gain
