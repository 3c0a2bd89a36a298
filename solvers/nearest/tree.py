"""Depth-first search over the leader's sites, each branch banning its earlier siblings.

A pooled reply gives a node one linear bound: the plan's value against it now, and each candidate's
gain. A candidate stays only if, under every such bound, a knapsack that holds it reaches the need.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.compiled import halted, kernel, vector_kernel
from solvers.nearest.contest import NOWHERE, Contest, Indices
from solvers.nearest.grain import Purse
from solvers.nearest.pool import Slots, promote

EXHAUSTED, UNREFUTED, PAUSED = 0, 1, 2
DEPTH, ENTERING, NODES = 0, 1, 2
_BOUNDS_A_NODE = 24
_KNAPSACK_STEPS = 64


class Tree(NamedTuple):
    """The search's stack; arrays are by depth first."""

    cursor: Ints
    """At `DEPTH`, `ENTERING` (whether the node is still to be bounded) and `NODES`."""
    taken: Bools
    path: Ints
    room: Floats
    nearest: Indices
    """Per customer, the best place of any site taken."""
    candidates: Ints
    candidate_count: Ints
    values: Floats
    gains: Floats
    bound_count: Ints


def new_tree(contest: Contest, purse: Purse, leader_may: Bools) -> Tree:
    sites, customers = contest.leader_place.shape
    levels = 2 + int((np.cumsum(np.sort(purse.costs[leader_may])) <= purse.budget).sum())
    return Tree(
        cursor=np.zeros(3, np.int64),
        taken=np.zeros(sites, np.bool_),
        path=np.zeros(levels, np.int64),
        room=np.zeros(levels),
        nearest=np.empty((levels, customers), np.int32),
        candidates=np.empty((levels, sites), np.int64),
        candidate_count=np.zeros(levels, np.int64),
        values=np.empty((levels, _BOUNDS_A_NODE)),
        gains=np.empty((levels, _BOUNDS_A_NODE, sites)),
        bound_count=np.zeros(levels, np.int64),
    )


def plant(tree: Tree, contest: Contest, purse: Purse, taken: Bools, free: Bools) -> None:
    """Start over, on the plans that add `free` sites to the `taken` ones."""
    room = purse.budget - purse.costs[taken].sum()
    candidates = np.flatnonzero(free & ~taken & (purse.costs <= room))
    tree.cursor[:] = 0, 1, 0
    tree.taken[:] = taken
    tree.room[0] = room
    tree.nearest[0] = contest.leader_place[taken].min(axis=0, initial=NOWHERE)
    tree.candidates[0, : len(candidates)] = candidates
    tree.candidate_count[0] = len(candidates)


@kernel
def advance(
    tree: Tree, contest: Contest, slots: Slots, costs: Floats, need: float, until: int, flag: Ints
) -> int:
    """Search on, to node number `until` at most. `UNREFUTED` leaves a plan in `taken` to be judged."""
    cursor, taken, nearest, candidates = tree.cursor, tree.taken, tree.nearest, tree.candidates
    counts, place = tree.candidate_count, contest.leader_place
    exposed, table = np.empty(len(contest.demand)), np.empty(_KNAPSACK_STEPS + 1)
    while cursor[NODES] < until and not halted(flag):
        depth = cursor[DEPTH]
        if cursor[ENTERING]:
            cursor[ENTERING] = 0
            cursor[NODES] += 1
            if _bound_node(tree, contest, slots, costs, need, exposed, table):
                return UNREFUTED

        site = _next_child(tree, costs, need, table)
        if site < 0:
            if depth == 0:
                return EXHAUSTED
            taken[tree.path[depth - 1]] = False
            cursor[DEPTH] -= 1
            continue
        taken[site], tree.path[depth] = True, site
        tree.room[depth + 1] = tree.room[depth] - costs[site]
        counts[depth + 1] = 0
        for index in range(counts[depth]):
            candidates[depth + 1, counts[depth + 1]] = candidates[depth, index]
            counts[depth + 1] += costs[candidates[depth, index]] <= tree.room[depth + 1]
        for customer in range(nearest.shape[1]):
            nearest[depth + 1, customer] = min(nearest[depth, customer], place[site, customer])
        cursor[DEPTH], cursor[ENTERING] = depth + 1, 1
    return PAUSED


@kernel
def _bound_node(
    tree: Tree, contest: Contest, slots: Slots, costs: Floats, need: float, exposed: Floats, table: Floats
) -> bool:
    """Give a new node its bounds and sift its candidates. True if no pooled reply refutes its own plan."""
    depth = tree.cursor[DEPTH]
    candidates, count, room = tree.candidates[depth], tree.candidate_count[depth], tree.room[depth]
    nearest, refuted = tree.nearest[depth], False
    if depth:
        # Gains only fall as sites are added, so the parent's bounds hold here and cost little.
        for row in range(tree.bound_count[depth - 1]):
            if count == 0:
                break
            gains = tree.gains[depth - 1, row]
            value = tree.values[depth - 1, row] + gains[tree.path[depth - 1]]
            refuted |= value < need
            count = _sift(candidates, count, gains, costs, room, need - value, table)[0]

    rows = 0
    for position in range(slots.filled[0]):
        sifting = count > 0 and rows < _BOUNDS_A_NODE
        if refuted and not sifting:
            break
        slot = slots.recent[position]
        value = _value_against(contest.demand, slots, slot, nearest, tree.taken, exposed)
        useful = value < need and not sifting
        refuted |= value < need
        if sifting and (value < need or count > 1):
            gains, before = tree.gains[depth, rows], count
            _find_gains(contest, slots, slot, exposed, candidates, count, gains)
            count = _sift(candidates, count, gains, costs, room, need - value, table)[0]
            useful = 4 * count <= 3 * before
            tree.values[depth, rows] = value
            rows += 1
        if useful:
            promote(slots.recent, slot)
    tree.candidate_count[depth], tree.bound_count[depth] = count, rows
    return not refuted


@kernel
def _next_child(tree: Tree, costs: Floats, need: float, table: Floats) -> int:
    """Take out the candidate that does most under the tightest bound; -1 if none is left."""
    depth = tree.cursor[DEPTH]
    candidates, count = tree.candidates[depth], tree.candidate_count[depth]
    tightest, least_slack = -1, np.inf
    for row in range(tree.bound_count[depth]):
        if count == 0:
            break
        lack = need - tree.values[depth, row]
        count, slack = _sift(candidates, count, tree.gains[depth, row], costs, tree.room[depth], lack, table)
        if slack < least_slack:
            tightest, least_slack = row, slack
    tree.candidate_count[depth] = max(0, count - 1)
    if count == 0:
        return -1
    pick = 0
    if tightest >= 0:
        gains = tree.gains[depth, tightest]
        for index in range(1, count):
            site, other = candidates[index], candidates[pick]
            if gains[site] * (costs[other] + 1e-9) > gains[other] * (costs[site] + 1e-9):
                pick = index
    site, candidates[pick] = candidates[pick], candidates[count - 1]
    return site


@vector_kernel
def _value_against(
    demand: Floats, slots: Slots, slot: int, nearest: Indices, taken: Bools, exposed: Floats
) -> float:
    """The plan's cap under one reply. Leaves in `exposed` the demand of each customer that it loses."""
    depth, value = slots.depth[slot], 0.0
    for customer in range(len(demand)):
        exposed[customer] = demand[customer] if nearest[customer] >= depth[customer] else 0.0
        value += demand[customer] - exposed[customer]
    if slots.guarded[slot]:
        for customer in range(len(demand)):
            guard = slots.guard[slot, customer]
            if guard >= 0 and taken[guard]:
                value += exposed[customer]
                exposed[customer] = 0.0
    return value + slots.offset[slot]


@vector_kernel
def _find_gains(
    contest: Contest, slots: Slots, slot: int, exposed: Floats, candidates: Ints, count: int, gains: Floats
) -> None:
    depth, order, place = slots.depth[slot], contest.leader_order, contest.leader_place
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
                for position in range(depth[customer]):
                    gains[np.uint32(order[customer, position])] += demand
    else:
        for index in range(count):
            site, gain = candidates[index], 0.0
            for customer in range(len(exposed)):
                demand = exposed[customer]
                gain += demand if place[site, customer] < depth[customer] else 0.0
            gains[site] = gain
    if slots.guarded[slot]:
        for customer in range(len(exposed)):
            if slots.guard[slot, customer] >= 0:
                gains[slots.guard[slot, customer]] += exposed[customer]


@kernel
def _sift(
    candidates: Ints, count: int, gains: Floats, costs: Floats, room: float, lack: float, table: Floats
) -> tuple[int, float]:
    """Keep the candidates that are in some affordable set gaining `lack`. Returns their count and best slack."""
    # Costs are rounded down to a few steps, which can only loosen the bound.
    scale = 1.0 if room <= _KNAPSACK_STEPS else _KNAPSACK_STEPS / room
    cheapest = room
    for index in range(count):
        cheapest = min(cheapest, costs[np.uint64(candidates[index])])
    spare = int((room - cheapest) * scale + 1e-9)
    for steps in range(spare + 1):
        table[steps] = 0.0
    if 2 * cheapest <= room:
        for index in range(count):
            site = np.uint64(candidates[index])
            size, gain = int(costs[site] * scale), gains[site]
            for steps in range(spare, size - 1, -1):
                table[np.uint64(steps)] = max(table[np.uint64(steps)], table[np.uint64(steps - size)] + gain)
    kept, slack = 0, -np.inf
    for index in range(count):
        site = np.uint64(candidates[index])
        surplus = gains[site] + table[np.uint64((room - costs[site]) * scale + 1e-9)] - lack
        candidates[kept] = site
        kept += surplus >= 0.0
        slack = max(slack, surplus)
    return kept, slack
