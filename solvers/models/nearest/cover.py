"""Budgeted maximum coverage, exactly: branch and bound with Lagrangian bounds.

With a price between 0 and its weight on every open customer, no choice wins more than the weights
less the prices, plus a knapsack over the sites' summed prices. Subgradient steps lower that bound.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.jit.kernels import halted, kernel, vector_kernel
from solvers.models.nearest.contest import NOWHERE, Indices
from solvers.models.nearest.grain import Purse
from solvers.models.nearest.prizes import Prizes

_ROOT_STEPS, _NODE_STEPS = 40, 6
"""Subgradient steps for each site that still fits the budget."""


class _Lists(NamedTuple):
    """Site `sites[k]` covers `customers[start[k]:start[k + 1]]`."""

    sites: Ints
    start: Ints
    customers: Indices


@kernel
def best_cover(
    prizes: Prizes,
    weights: Floats,
    purse: Purse,
    best: Bools,
    to_beat: float,
    least_gain: float,
    enough: float,
    flag: Ints,
) -> float:
    """Put in `best` the choice that covers most weight, if that is `least_gain` more than `to_beat`.

    Returns its weight, or `to_beat`. Ends early once the weight reaches `enough` or the flag is raised.
    """
    site_count = len(best)
    everything = _by_site(prizes, weights, site_count)
    live = _Lists(
        np.empty(site_count, np.int64), np.zeros(site_count + 1, np.int64), everything.customers.copy()
    )
    prices, open_weights = weights.copy(), weights.copy()
    covered_at, removed_at = np.full(len(weights), NOWHERE), np.full(site_count, NOWHERE)
    path = np.empty(site_count + 1, np.int64)
    values, rooms = np.zeros(site_count + 1), np.full(site_count + 1, purse.budget)
    depth, steps = 0, _ROOT_STEPS
    while to_beat < enough and not halted(flag):
        count = _live_sites(everything, open_weights, purse.costs, rooms[depth], removed_at, depth, live)
        need = to_beat + least_gain - values[depth]
        site = _branching_site(
            live, count, open_weights, prices, purse.costs, rooms[depth], need, steps, removed_at, depth, flag
        )
        steps = _NODE_STEPS
        if site >= 0:
            path[depth], removed_at[site] = site, depth
            values[depth + 1], rooms[depth + 1] = values[depth], rooms[depth] - purse.costs[site]
            depth += 1
            for entry in range(everything.start[site], everything.start[site + 1]):
                customer = everything.customers[entry]
                if covered_at[customer] == NOWHERE:
                    values[depth] += weights[customer]
                    covered_at[customer], open_weights[customer] = depth, 0.0
            if values[depth] >= to_beat + least_gain:
                to_beat = values[depth]
                for other in range(site_count):
                    best[other] = False
                for level in range(depth):
                    best[path[level]] = True
            continue
        if depth == 0:
            break
        for other in range(site_count):
            if removed_at[other] == depth:
                removed_at[other] = NOWHERE
        for customer in range(len(weights)):
            if covered_at[customer] == depth:
                covered_at[customer], open_weights[customer] = NOWHERE, weights[customer]
        depth -= 1
    return to_beat


@kernel
def _by_site(prizes: Prizes, weights: Floats, site_count: int) -> _Lists:
    start = np.zeros(site_count + 2, np.int64)
    for site in prizes.sites:
        start[site + 2] += 1
    for site in range(site_count):
        start[site + 2] += start[site + 1]
    customers = np.empty(len(prizes.sites), np.int32)
    for customer in range(len(weights)):
        for entry in range(prizes.start[customer], prizes.start[customer + 1]):
            site = prizes.sites[entry]
            customers[start[site + 1]] = customer
            start[site + 1] += 1
    return _Lists(np.arange(site_count), start, customers)


@kernel
def _live_sites(
    everything: _Lists,
    open_weights: Floats,
    costs: Floats,
    room: float,
    removed_at: Ints,
    depth: int,
    live: _Lists,
) -> int:
    """Fill `live` with the affordable sites that still gain something, and their open customers."""
    count, size = 0, 0
    for site in range(len(costs)):
        if removed_at[site] != NOWHERE or costs[site] > room:
            continue
        for entry in range(everything.start[site], everything.start[site + 1]):
            customer = everything.customers[entry]
            live.customers[size] = customer
            size += open_weights[np.uint32(customer)] > 0.0
        if size == live.start[count]:
            removed_at[site] = depth
        else:
            live.sites[count], live.start[count + 1] = site, size
            count += 1
    return count


@vector_kernel
def _branching_site(
    live: _Lists,
    count: int,
    weights: Floats,
    prices: Floats,
    costs: Floats,
    room: float,
    need: float,
    steps_a_site: int,
    removed_at: Ints,
    depth: int,
    flag: Ints,
) -> int:
    """The site to try next, or -1 if no choice gains `need`. Removes the sites that no such choice has."""
    sites, start, customers = live
    gains, scores, taken, usage = np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count)
    cheapest, richest = np.inf, -1
    for index in range(count):
        for entry in range(start[index], start[index + 1]):
            gains[index] += weights[np.uint32(customers[entry])]
        cheapest = min(cheapest, costs[sites[index]])
        if richest < 0 or gains[index] > gains[richest]:
            richest = index
    if count == 0 or 2 * cheapest > room:
        return sites[richest] if count and gains[richest] >= need else -1

    slope = np.zeros(len(weights))
    cover = np.zeros(len(weights))
    lowest, pace, stalled = np.inf, 1.5, 0
    for step in range(1 + steps_a_site * int(min(room / (cheapest + 1e-9), count, 12))):
        bound = 0.0
        for index in range(count):
            score = gains[index]
            if removed_at[sites[index]] != NOWHERE:
                score = 0.0
            elif step:
                score = 0.0
                for entry in range(start[index], start[index + 1]):
                    score += prices[np.uint32(customers[entry])]
            scores[index], taken[index] = score, 0.0
        if step:
            for customer in range(len(weights)):
                bound += max(0.0, weights[customer] - prices[customer])
        left, rate = room, 0.0
        while True:
            pick, rate = -1, 0.0
            for index in range(count):
                if scores[index] > rate * (costs[sites[index]] + 1e-200) and taken[index] == 0.0:
                    pick, rate = index, scores[index] / (costs[sites[index]] + 1e-200)
            if pick < 0 or (left <= 0.0 and costs[sites[pick]] > 0.0):
                break
            cost = costs[sites[pick]]
            taken[pick] = 1.0 if cost <= left else left / cost
            bound += taken[pick] * scores[pick]
            if cost > left:
                break
            left -= cost
        if bound < need:
            return -1
        for index in range(count):
            site = sites[index]
            if removed_at[site] == NOWHERE and bound + scores[index] - rate * costs[site] < need:
                removed_at[site] = depth
            usage[index] += 0.15 * (taken[index] - usage[index])
        if step == 0:
            continue

        stalled = 0 if bound < lowest else stalled + 1
        lowest = min(lowest, bound)
        if stalled == 4:
            pace, stalled = 0.6 * pace, 0
        for index in range(count):
            if taken[index] > 0.0:
                for entry in range(start[index], start[index + 1]):
                    cover[np.uint32(customers[entry])] += taken[index]
        length = 0.0
        for customer in range(len(weights)):
            direction = cover[customer] - 1.0 + 0.6 * slope[customer]
            blocked = prices[customer] <= 0.0 if direction > 0.0 else prices[customer] >= weights[customer]
            slope[customer], cover[customer] = 0.0 if blocked else direction, 0.0
            length += weights[customer] * slope[customer] ** 2
        if length == 0.0 or pace < 0.02 or halted(flag):
            break
        stride = pace * (bound - 0.995 * need) / length
        for customer in range(len(weights)):
            if weights[customer] > 0.0:
                moved = prices[customer] - stride * weights[customer] * slope[customer]
                prices[customer] = min(weights[customer], max(0.0, moved))

    choice, merit = -1, -1.0
    for index in range(count):
        if removed_at[sites[index]] == NOWHERE and usage[index] * gains[index] > merit:
            choice, merit = sites[index], usage[index] * gains[index]
    return choice
