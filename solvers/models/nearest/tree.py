"""Depth-first search over the leader's sites. A node is a plan; each child adds a site and bans its elders'.

Against one reply, what sites add to a plan together is at most what they add singly. So below a node no
plan beats the node's value against that reply plus a knapsack over its candidates' gains, and a candidate
that is in no good enough knapsack is dropped. A node branches on the reply that fewest sites answer.

Rules only remove plans, so those bounds stand. They are propagated at every node, and a node whose own
plan breaks one is not evaluated but still has children. No plan is passed over for having budget left.
"""

import math
from collections.abc import Iterator

from solvers.algorithms.cut_pool import promote
from solvers.algorithms.rows import CLOSED, FREE, OPEN, Rows, Statuses, propagate, satisfies
from solvers.arrays import Bools, Floats, Ints, sites_of, unsigned
from solvers.jit.kernels import halted, kernel
from solvers.models.nearest.constraints import Constraints
from solvers.models.nearest.cuts import Replies
from solvers.models.nearest.knapsack import fix_by_knapsack
from solvers.models.nearest.node_bounds import add_bounds, inherit_bounds, is_cut_off, least
from solvers.models.nearest.preferences import Preferences
from solvers.models.nearest.separator import Separator
from solvers.models.nearest.stack import DEPTH, ENTERING, NODES, Stack, new_stack

NODES_A_STAGE = 20_000
_EXHAUSTED, _PAUSED, _PROMISING, _BOUNDED = range(4)


class Tree:
    """Runs the compiled search, and hands the separator each plan that no pooled reply cuts off."""

    def __init__(self, separator: Separator) -> None:
        self.separator = separator
        self._stack = new_stack(separator.follower.preferences, separator.follower.leader)

    def explore(self, status: Statuses, nodes: int, evaluations: float) -> bool:
        """Try the plans that agree with `status`. False if the nodes or evaluations ran out first."""
        follower = self.separator.follower
        self._stack.start_over(follower.preferences, follower.leader, status)
        return self._go_on(nodes, self.separator.evaluations + evaluations)

    def exhaust(self, status: Statuses) -> Iterator[Bools]:
        """Try all of those plans. Now and then yields the sites that the remaining ones can have."""
        stack, finished = self._stack, self.explore(status, NODES_A_STAGE, math.inf)
        while not finished:
            sites = stack.taken.copy()
            sites[stack.candidates[0, : stack.candidate_count[0]]] = True
            yield sites
            finished = self._go_on(int(stack.cursor[NODES]) + NODES_A_STAGE, math.inf)

    def _go_on(self, until: int, most_evaluations: float) -> bool:
        separator, stack = self.separator, self._stack
        follower, run, fix_sites = separator.follower, separator.run, separator.follower.fix_sites
        while separator.evaluations < most_evaluations:
            visited, replies, cutoff = int(stack.cursor[NODES]), separator.pool.replies, separator.cutoff
            state = _advance(
                stack,
                follower.preferences,
                replies,
                follower.leader,
                cutoff,
                until,
                bool(fix_sites),
                run.flag,
            )
            run.record.nodes += int(stack.cursor[NODES]) - visited
            run.check()
            if state in (_EXHAUSTED, _PAUSED):
                return state == _EXHAUSTED
            if state == _PROMISING:
                separator.consider(sites_of(stack.taken))
            if fix_sites:
                fix_sites(stack, separator.cutoff)
        return False


@kernel
def _advance(
    stack: Stack,
    preferences: Preferences,
    replies: Replies,
    leader: Constraints,
    cutoff: float,
    until: int,
    stepwise: bool,
    flag: Ints,
) -> int:
    """Search on, to node number `until` at most.

    `_PROMISING` leaves a plan in `taken` to be evaluated. If `stepwise`, each node that has candidates is
    handed over as `_BOUNDED`, so that the caller may drop more of them.
    """
    cursor, taken, nearest, candidates = stack.cursor, stack.taken, stack.nearest, stack.candidates
    counts, places, costs, rules = stack.candidate_count, preferences.leader_place, leader.costs, leader.rules
    while cursor[NODES] < until and not halted(flag):
        depth = cursor[DEPTH]
        forced = _apply_rules(stack, rules) if len(rules.upper) else -1
        if cursor[ENTERING]:
            cursor[ENTERING], stack.bounds.rows[depth] = 0, 0
            cursor[NODES] += 1
            if depth and counts[depth]:
                inherit_bounds(stack, preferences, replies, costs, cutoff)
            if counts[depth]:
                add_bounds(stack, preferences, replies, costs, cutoff)
            allowed = len(rules.upper) == 0 or satisfies(rules, taken)
            if allowed and not is_cut_off(stack, preferences.demand, replies, cutoff):
                return _PROMISING
            if stepwise and counts[depth]:
                return _BOUNDED

        site = _next_child(stack, replies.recent, costs, cutoff, forced) if counts[depth] else -1
        if site < 0:
            if depth == 0:
                return _EXHAUSTED
            taken[stack.path[depth - 1]] = False
            cursor[DEPTH] -= 1
            continue
        taken[site], stack.path[depth] = True, site
        room, count = stack.room[depth] - costs[site], 0
        for index in range(counts[depth]):
            candidates[depth + 1, count] = candidates[depth, index]
            count += costs[unsigned(candidates[depth, index])] <= room
        for customer in range(nearest.shape[1]):
            nearest[depth + 1, customer] = min(nearest[depth, customer], places[site, customer])
        stack.room[depth + 1], counts[depth + 1] = room, count
        cursor[DEPTH], cursor[ENTERING] = depth + 1, 1
    return _PAUSED


@kernel
def _apply_rules(stack: Stack, rules: Rows) -> int:
    """Drop the top node's candidates that the rules forbid. Returns one that they demand, or -1."""
    depth, status = stack.cursor[DEPTH], stack.status
    candidates = stack.candidates[depth, : stack.candidate_count[depth]]
    for site in range(len(status)):
        status[site] = OPEN if stack.taken[site] else CLOSED
    for site in candidates:
        status[site] = FREE
    count, forced = 0, -1
    for index in range(len(candidates) if propagate(rules, status) else 0):
        site = candidates[count] = candidates[index]
        count += status[site] != CLOSED
        forced = site if status[site] == OPEN else forced
    stack.candidate_count[depth] = count
    return forced


@kernel
def _next_child(stack: Stack, recent: Ints, costs: Floats, cutoff: float, forced: int) -> int:
    """Take out the forced candidate, else the one that does most under the narrowest bound; -1 if none."""
    depth, bounds = stack.cursor[DEPTH], stack.bounds
    candidates, count = stack.candidates[depth], stack.candidate_count[depth]
    breadth, rows = bounds.breadth[depth], bounds.rows[depth]
    worth_another_look = 2 * breadth[least(breadth, rows)] + 3
    for row in range(rows):
        if count and breadth[row] <= worth_another_look:
            gains, needed = bounds.gains[depth, row], cutoff - bounds.values[depth, row]
            count, breadth[row] = fix_by_knapsack(
                candidates, count, gains, costs, stack.room[depth], needed, stack.knapsack
            )
    stack.candidate_count[depth] = max(0, count - 1)
    if count == 0:
        return -1
    narrowest, pick = least(breadth, rows), 0
    promote(recent, bounds.slot[depth, narrowest])
    gains = bounds.gains[depth, narrowest]
    for index in range(1, count):
        site, other = candidates[index], candidates[pick]
        more = gains[site] * (costs[other] + 1e-9) > gains[other] * (costs[site] + 1e-9)
        if site == forced or (more and other != forced):
            pick = index
    site, candidates[pick] = candidates[pick], candidates[count - 1]
    return site
