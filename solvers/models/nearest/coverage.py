"""What one firm's sites can win from each customer while the other stands still, and a quick good choice."""

from typing import NamedTuple

import numpy as np

from solvers.algorithms.local_search import make_best_move
from solvers.arrays import Bools, Floats, Ints, unsigned
from solvers.jit.kernels import halted, kernel
from solvers.models.nearest.constraints import Constraints
from solvers.models.nearest.preferences import SAFE, Indices, Preferences

WHOLE = 1.0 - 1e-9
"""A customer is fully defended once a fractional plan's defenders sum to this."""


class Coverage(NamedTuple):
    """Customer j lists `sites[start[j]:start[j + 1]]`, and pays the highest weight among those chosen."""

    start: Ints
    sites: Indices
    weights: Floats


@kernel
def follower_coverage(preferences: Preferences, point: Floats) -> tuple[Coverage, Floats]:
    """What each rival site takes from a whole or fractional plan, and what each customer brings unopposed."""
    order, rival_order, beaten_by = (
        preferences.leader_order,
        preferences.follower_order,
        preferences.beaten_by,
    )
    demand = preferences.demand
    start, unopposed, size = np.zeros(len(demand) + 1, np.int64), np.empty(len(demand)), 0
    sites, weights = np.empty(rival_order.size, np.int32), np.empty(rival_order.size)
    for customer in range(len(demand)):
        share = 1.0 if preferences.held[customer] else 0.0
        for place in range(preferences.leader_count[customer]):
            if share >= WHOLE:
                break
            share += point[order[customer, place]]
        share = min(share, 1.0)
        unopposed[customer] = share * demand[customer]
        defence, place = 0.0, 0
        for rank in range(preferences.follower_count[customer]):
            while place < beaten_by[customer, rank]:
                defence += point[order[customer, place]]
                place += 1
            if defence >= share * WHOLE:
                break
            site, kept = rival_order[customer, rank], defence
            if point[site] > 0.0 and preferences.leader_place[site, customer] >= place:
                kept += point[site]
            if kept < share * WHOLE:
                sites[size], weights[size] = site, (share - kept) * demand[customer]
                size += 1
        start[customer + 1] = size
    return Coverage(start, sites[:size], weights[:size]), unopposed


@kernel
def leader_coverage(preferences: Preferences, depth: Indices, guard: Indices) -> Coverage:
    """A customer that is not safe pays for one of its first `depth` sites, or its `guard` (see `cuts`)."""
    start = np.zeros(len(depth) + 1, np.int64)
    for customer in range(len(depth)):
        listed = 0 if depth[customer] == SAFE else depth[customer] + (guard[customer] >= 0)
        start[customer + 1] = start[customer] + listed
    sites, weights, order = np.empty(start[-1], np.int32), np.empty(start[-1]), preferences.leader_order
    for customer in range(len(depth)):
        for place in range(start[customer + 1] - start[customer]):
            entry = start[customer] + place
            sites[entry] = order[customer, place] if place < depth[customer] else guard[customer]
            weights[entry] = preferences.demand[customer]
    return Coverage(start, sites, weights)


@kernel
def covered(coverage: Coverage, chosen: Bools) -> Bools:
    """Per customer, whether it lists a chosen site."""
    won = np.zeros(len(coverage.start) - 1, np.bool_)
    for customer in range(len(won)):
        for entry in range(coverage.start[customer], coverage.start[customer + 1]):
            if chosen[coverage.sites[entry]]:
                won[customer] = True
                break
    return won


@kernel
def improve_cover(coverage: Coverage, constraints: Constraints, chosen: Bools, flag: Ints) -> None:
    """Local search from a feasible choice, in place. Once the flag is raised it only adds and drops."""
    start, sites, weights = coverage
    costs, budget, status, rules = constraints
    swap_row, moved = np.empty(len(chosen), np.int64), True
    while moved:
        count = 0
        for site in range(len(chosen)):
            swap_row[site] = count
            count += chosen[site]
        # A swap gains its two flips, plus what the newcomer regains of the leaver's loss.
        flip_gain, regained, total = np.zeros(len(chosen)), np.zeros((count + 1, len(chosen))), 0.0
        for customer in range(len(start) - 1):
            best, second, owner, row = 0.0, 0.0, 0, count
            for entry in range(start[customer], start[customer + 1]):
                if chosen[unsigned(sites[entry])]:
                    second = max(second, min(best, weights[entry]))
                    if weights[entry] > best:
                        best, owner, row = weights[entry], sites[entry], swap_row[sites[entry]]
            total += best
            flip_gain[owner] -= best - second
            for entry in range(start[customer], start[customer + 1]):
                site = unsigned(sites[entry])
                flip_gain[site] += max(0.0, weights[entry] - best)
                regained[row, site] += max(0.0, min(weights[entry], best) - second)
        for site in range(len(chosen) if halted(flag) else 0):
            swap_row[site] = -1
        noise = 1e-12 * total
        moved = make_best_move(
            chosen, status, flip_gain, swap_row, regained, costs, budget, rules, noise, True
        )
