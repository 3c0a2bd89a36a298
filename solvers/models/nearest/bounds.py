"""A node's linear bounds, one from each of a few pooled replies, and the candidates that survive them."""

import numpy as np

from solvers.arrays import Bools, Floats, Ints, unsigned
from solvers.jit.kernels import kernel, vector_kernel
from solvers.models.nearest.contest import Contest, Indices
from solvers.models.nearest.knapsack import sift
from solvers.models.nearest.pool import Slots, promote
from solvers.models.nearest.stack import BOUNDS_A_NODE, DEPTH, REPLIES_TRIED, Stack

_BOUNDS_INHERITED = 8


@kernel
def inherit_bounds(stack: Stack, contest: Contest, slots: Slots, costs: Floats, need: float) -> None:
    """Bring the parent's most promising bounds up to date: only the customers just defended change them."""
    depth, bounds, scores, nearer = (
        stack.cursor[DEPTH],
        stack.bounds,
        stack.scratch.scores,
        stack.scratch.nearer,
    )
    candidates, count, site = stack.candidates[depth], stack.candidate_count[depth], stack.path[depth - 1]
    nearest, before, order = stack.nearest[depth], stack.nearest[depth - 1], contest.leader_order
    changed = 0
    for customer in range(len(nearest)):
        nearer[changed] = customer
        changed += nearest[customer] < before[customer]
    parents, rows = bounds.rows[depth - 1], 0
    for row in range(parents):
        value = bounds.values[depth - 1, row] + bounds.gains[depth - 1, row, site]
        scores[row] = (value - need) / (1.0 + bounds.breadth[depth - 1, row]) ** 0.25

    for _ in range(min(parents, _BOUNDS_INHERITED)):
        row = least(scores, parents)
        slot, scores[row] = bounds.slot[depth - 1, row], np.inf
        if count == 0 or slots.version[slot] != bounds.version[depth - 1, row]:
            continue
        gains, old = bounds.gains[depth, rows], bounds.gains[depth - 1, row]
        for other in range(len(gains)):
            gains[other] = old[other]
        for index in range(changed):
            customer = unsigned(nearer[index])
            reach = slots.depth[slot, customer]
            if (nearest[customer] < reach) & (reach <= before[customer]):
                guard, demand = slots.guard[slot, customer], contest.demand[customer]
                # A customer whose guard is taken may have left the gains already.
                if guard < 0 or not stack.taken[guard]:
                    for place in range(reach):
                        gains[np.uint32(order[customer, place])] -= demand
        value = bounds.values[depth - 1, row] + old[site]
        count, bounds.breadth[depth, rows] = sift(
            candidates, count, gains, costs, stack.room[depth], need - value, stack.scratch.knapsack
        )
        bounds.values[depth, rows], bounds.slot[depth, rows] = value, slot
        bounds.version[depth, rows] = slots.version[slot]
        rows += 1
    stack.candidate_count[depth], bounds.rows[depth] = count, rows


@kernel
def add_bounds(stack: Stack, contest: Contest, slots: Slots, costs: Floats, need: float) -> None:
    """Fill the node's rows from the recent replies that leave its plan least."""
    depth, bounds, exposed = stack.cursor[DEPTH], stack.bounds, stack.scratch.exposed
    candidates, count, rows = stack.candidates[depth], stack.candidate_count[depth], bounds.rows[depth]
    nearest, values, tried = stack.nearest[depth], stack.scratch.scores, stack.scratch.slots
    options = 0
    for position in range(min(slots.filled[0], REPLIES_TRIED)):
        slot, known = slots.recent[position], False
        for row in range(rows):
            known |= bounds.slot[depth, row] == slot
        if not known:
            tried[options] = slot
            values[options] = slots.offset[slot] + _defended(
                contest.demand, nearest, slots.depth[slot], exposed
            )
            options += 1

    for _ in range(min(options, BOUNDS_A_NODE - rows)):
        if count == 0:
            break
        option = least(values, options)
        slot, values[option] = tried[option], np.inf
        value = slots.offset[slot] + _defended(contest.demand, nearest, slots.depth[slot], exposed)
        gains, had = bounds.gains[depth, rows], count
        if slots.guarded[slot]:
            value += _guarded(slots.guard[slot], stack.taken, exposed)
        _find_gains(
            contest.leader_order, contest.leader_place, slots.depth[slot], exposed, candidates, count, gains
        )
        if slots.guarded[slot]:
            for customer in range(len(exposed)):
                if slots.guard[slot, customer] >= 0:
                    gains[slots.guard[slot, customer]] += exposed[customer]
        count, bounds.breadth[depth, rows] = sift(
            candidates, count, gains, costs, stack.room[depth], need - value, stack.scratch.knapsack
        )
        if count <= 0.9 * had:
            promote(slots.recent, slot)
        bounds.values[depth, rows], bounds.slot[depth, rows] = value, slot
        bounds.version[depth, rows] = slots.version[slot]
        rows += 1
    stack.candidate_count[depth], bounds.rows[depth] = count, rows


@kernel
def is_refuted(stack: Stack, demand: Floats, slots: Slots, need: float) -> bool:
    """Whether some pooled reply holds the node's own plan under `need`."""
    depth, bounds, exposed = stack.cursor[DEPTH], stack.bounds, stack.scratch.exposed
    for row in range(bounds.rows[depth]):
        if bounds.values[depth, row] < need:
            return True
    for position in range(slots.filled[0]):
        slot = slots.recent[position]
        value = slots.offset[slot] + _defended(demand, stack.nearest[depth], slots.depth[slot], exposed)
        if value < need and slots.guarded[slot]:
            value += _guarded(slots.guard[slot], stack.taken, exposed)
        if value < need:
            if stack.candidate_count[depth] == 0 and position:
                promote(slots.recent, slot)
            return True
    return False


@kernel
def least(values: Floats, count: int) -> int:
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
        weight = demand[customer]
        lost = weight if nearest[customer] >= depth[customer] else 0.0
        exposed[customer] = lost
        kept += weight - lost
    return kept


@kernel
def _guarded(guards: Indices, taken: Bools, exposed: Floats) -> float:
    """Take out of `exposed`, and sum, the customers whose guard the plan has."""
    kept = 0.0
    for customer in range(len(exposed)):
        if guards[customer] >= 0 and taken[guards[customer]]:
            kept += exposed[customer]
            exposed[customer] = 0.0
    return kept


@vector_kernel
def _find_gains(
    order: Indices,
    places: Indices,
    depth: Indices,
    exposed: Floats,
    candidates: Ints,
    count: int,
    gains: Floats,
) -> None:
    listed = 0
    for customer in range(len(exposed)):
        listed += depth[customer] + 4 if exposed[customer] > 0.0 else 0
    # Walking the customers' short lists beats a vector pass per candidate unless few candidates are left.
    if 5 * listed < count * len(exposed):
        for site in range(len(gains)):
            gains[site] = 0.0
        for customer in range(len(exposed)):
            demand = exposed[customer]
            if demand > 0.0:
                for place in range(depth[customer]):
                    gains[np.uint32(order[customer, place])] += demand
    else:
        for index in range(count):
            site, gain = candidates[index], 0.0
            for customer in range(len(exposed)):
                demand = exposed[customer]
                gain += demand if places[site, customer] < depth[customer] else 0.0
            gains[site] = gain
