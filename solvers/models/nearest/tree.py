"""Depth-first search over the leader's sites, each branch banning its earlier siblings.

A better plan must answer every pooled reply, so a node branches on the reply that fewest sites answer.
"""

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.jit.kernels import halted, kernel
from solvers.models.nearest.bounds import add_bounds, inherit_bounds, is_refuted, least
from solvers.models.nearest.contest import Contest
from solvers.models.nearest.knapsack import sift
from solvers.models.nearest.pool import Slots, promote
from solvers.models.nearest.stack import DEPTH, ENTERING, NODES, Stack

EXHAUSTED, UNREFUTED, BOUNDED, PAUSED = range(4)


@kernel
def advance(
    stack: Stack,
    contest: Contest,
    slots: Slots,
    costs: Floats,
    need: float,
    until: int,
    stepwise: bool,
    flag: Ints,
) -> int:
    """Search on, to node number `until` at most.

    `UNREFUTED` leaves a plan in `taken` to be judged. If `stepwise`, each node that has candidates is
    handed over as `BOUNDED`, so that the caller may sift them further.
    """
    cursor, taken, nearest, candidates = stack.cursor, stack.taken, stack.nearest, stack.candidates
    counts, places = stack.candidate_count, contest.leader_place
    while cursor[NODES] < until and not halted(flag):
        depth = cursor[DEPTH]
        if cursor[ENTERING]:
            cursor[ENTERING], stack.bounds.rows[depth] = 0, 0
            cursor[NODES] += 1
            if depth and counts[depth]:
                inherit_bounds(stack, contest, slots, costs, need)
            if counts[depth]:
                add_bounds(stack, contest, slots, costs, need)
            if not is_refuted(stack, contest.demand, slots, need):
                return UNREFUTED
            if stepwise and counts[depth]:
                return BOUNDED

        site = _next_child(stack, slots.recent, costs, need) if counts[depth] else -1
        if site < 0:
            if depth == 0:
                return EXHAUSTED
            taken[stack.path[depth - 1]] = False
            cursor[DEPTH] -= 1
            continue
        taken[site], stack.path[depth] = True, site
        room, count = stack.room[depth] - costs[site], 0
        for index in range(counts[depth]):
            candidates[depth + 1, count] = candidates[depth, index]
            count += costs[np.uint64(candidates[depth, index])] <= room
        for customer in range(nearest.shape[1]):
            nearest[depth + 1, customer] = min(nearest[depth, customer], places[site, customer])
        stack.room[depth + 1], counts[depth + 1] = room, count
        cursor[DEPTH], cursor[ENTERING] = depth + 1, 1
    return PAUSED


@kernel
def _next_child(stack: Stack, recent: Ints, costs: Floats, need: float) -> int:
    """Take out the candidate that does most under the narrowest bound; -1 if none is left."""
    depth, bounds = stack.cursor[DEPTH], stack.bounds
    candidates, count = stack.candidates[depth], stack.candidate_count[depth]
    breadth, rows = bounds.breadth[depth], bounds.rows[depth]
    worth_another_look = 2 * breadth[least(breadth, rows)] + 3
    for row in range(rows):
        if count and breadth[row] <= worth_another_look:
            gains, lack = bounds.gains[depth, row], need - bounds.values[depth, row]
            count, breadth[row] = sift(
                candidates, count, gains, costs, stack.room[depth], lack, stack.scratch.knapsack
            )
    stack.candidate_count[depth] = max(0, count - 1)
    if count == 0:
        return -1
    narrowest, pick = least(breadth, rows), 0
    promote(recent, bounds.slot[depth, narrowest])
    gains = bounds.gains[depth, narrowest]
    for index in range(1, count):
        site, other = candidates[index], candidates[pick]
        if gains[site] * (costs[other] + 1e-9) > gains[other] * (costs[site] + 1e-9):
            pick = index
    site, candidates[pick] = candidates[pick], candidates[count - 1]
    return site
