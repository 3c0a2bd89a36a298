"""Depth-first search over the rival's moves, for those that a plan might regret more than a given amount.

A larger move never lets hindsight keep more. So below a move, regret is at most a ceiling on what
hindsight keeps against it, less what the plan keeps, plus a knapsack over the further sites' damage.
The ceiling is Lagrangian: with a price on each customer, hindsight keeps at most the demand less the
prices, plus a knapsack over the sites' summed prices. A move starts from its parent's prices.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints, Sites, as_sites
from solvers.compiled import halted, kernel, vector_kernel
from solvers.models.regret.hindsight import Hindsight
from solvers.nearest.contest import Indices
from solvers.nearest.grain import Purse

_KNAPSACK_STEPS = 96
_PRICE_ROUNDS = 8
_PACE = 1.5


class _Market(NamedTuple):
    demand: Floats
    order: Indices
    place: Indices
    depth_by_site: Indices
    hopeful_depth: Indices
    """Like `depth_by_site`, but deep enough to include a site that hindsight could take from the rival."""
    required_nearest: Indices
    leader_sites: Ints
    leader_sizes: Ints
    leader_capacity: int
    rival_costs: Floats
    rival_sizes: Ints
    rival_scale: float


class _Stack(NamedTuple):
    """Arrays are by level first; the move at a level is `path[:level]`."""

    level: Ints
    path: Ints
    money: Floats
    depth: Indices
    exposed: Floats
    """The demand that the plan still keeps."""
    prices: Floats
    ceiling: Floats
    candidates: Ints
    """By rising damage. The last is tried first, and then dropped."""
    count: Ints
    least_kept: Floats
    """For each candidate, what the plan keeps at least against any move below it."""


class Moves:
    def __init__(
        self, hindsight: Hindsight, leader_sites: Ints, rival_sites: Ints, rival_purse: Purse
    ) -> None:
        contest, purse = hindsight.contest, hindsight.purse
        self._hindsight, self._rival_sites, self._budget = hindsight, rival_sites, rival_purse.budget
        money = max(purse.budget - purse.costs[list(hindsight.required)].sum(), 0.0)
        leader_sites = leader_sites[purse.costs[leader_sites] <= money]
        hopeful = hindsight.depth_by_site.copy()
        hopeful[leader_sites] = np.maximum(hopeful[leader_sites], contest.leader_place[leader_sites] + 1)
        # Costs are rounded down to a few steps, which can only loosen a bound.
        leader_scale, rival_scale = (
            _KNAPSACK_STEPS / max(each, _KNAPSACK_STEPS) for each in (money, self._budget)
        )
        self._market = _Market(
            demand=contest.demand,
            order=contest.leader_order,
            place=contest.leader_place,
            depth_by_site=hindsight.depth_by_site,
            hopeful_depth=hopeful,
            required_nearest=hindsight.nearest(hindsight.required),
            leader_sites=leader_sites,
            leader_sizes=(purse.costs * leader_scale).astype(np.int64),
            leader_capacity=int(money * leader_scale + 1e-9),
            rival_costs=rival_purse.costs,
            rival_sizes=(rival_purse.costs * rival_scale).astype(np.int64),
            rival_scale=rival_scale,
        )

    def suspects(self, plan: Sites, at_least: Callable[[], float], flag: Ints) -> Iterator[Sites]:
        """Every move that may be regretted by `at_least()`, which may rise between them."""
        market, hindsight = self._market, self._hindsight
        sites = np.setdiff1d(self._rival_sites, plan)
        levels = 2 + int(np.count_nonzero(np.sort(market.rival_costs[sites]).cumsum() <= self._budget))
        by_customer, by_site = (levels, len(market.demand)), (levels, len(sites))
        stack = _Stack(
            level=np.zeros(1, dtype=np.int64),
            path=np.zeros(levels, dtype=np.int64),
            money=np.full(levels, self._budget),
            depth=np.empty(by_customer, dtype=np.int32),
            exposed=np.empty(by_customer),
            prices=np.empty(by_customer),
            ceiling=np.full(levels, np.inf),
            candidates=np.empty(by_site, dtype=np.int64),
            count=np.zeros(levels, dtype=np.int64),
            least_kept=np.full(by_site, -np.inf),
        )
        nearest = hindsight.nearest(plan)
        stack.depth[0], stack.prices[0] = hindsight.unopposed_depth, market.demand / 2
        stack.exposed[0] = market.demand * (nearest < hindsight.unopposed_depth)
        stack.candidates[0], stack.count[0] = sites, len(sites)
        entering = True
        while _advance(stack, market, nearest, at_least(), entering, flag):
            entering = False
            yield as_sites(stack.path[: stack.level[0]])


@kernel
def _advance(
    stack: _Stack, market: _Market, nearest: Indices, at_least: float, entering: bool, flag: Ints
) -> bool:
    """Search on until the stack holds a suspect move (True), or none is left, or the flag is raised."""
    site_count, customer_count = market.depth_by_site.shape
    table = np.zeros((site_count + 1, _KNAPSACK_STEPS + 1))
    scores, slope = np.empty(site_count), np.empty(customer_count)
    count, candidates = stack.count, stack.candidates
    while not halted(flag):
        level = stack.level[0]
        if entering:
            entering = False
            kept, least_kept = _rank_candidates(stack, market, nearest, table, scores)
            if stack.ceiling[level] - least_kept >= at_least:
                goal = at_least + least_kept
                ceiling = _ceiling(
                    market, stack.depth[level], stack.prices[level], goal, table, scores, slope
                )
                stack.ceiling[level] = min(stack.ceiling[level], ceiling)
                if stack.ceiling[level] - kept >= at_least:
                    return True
        if count[level] == 0:
            if level == 0:
                break
            stack.level[0] -= 1
            continue
        count[level] -= 1
        if stack.ceiling[level] - stack.least_kept[level, count[level]] >= at_least:
            _descend(stack, market, nearest, candidates[level, count[level]])
            entering = True
    return False


@vector_kernel
def _descend(stack: _Stack, market: _Market, nearest: Indices, site: int) -> None:
    level = stack.level[0]
    depth, exposed, prices, candidates = stack.depth, stack.exposed, stack.prices, stack.candidates
    stack.level[0], stack.path[level], stack.ceiling[level + 1] = level + 1, site, stack.ceiling[level]
    money = stack.money[level + 1] = stack.money[level] - market.rival_costs[site]
    for customer in range(len(nearest)):
        depth[level + 1, customer] = min(depth[level, customer], market.hopeful_depth[site, customer])
    for customer in range(len(nearest)):
        survives = nearest[customer] < market.depth_by_site[site, customer]
        exposed[level + 1, customer] = exposed[level, customer] * survives
        prices[level + 1, customer] = prices[level, customer]
    count = 0
    for index in range(stack.count[level]):
        candidates[level + 1, count] = candidates[level, index]
        count += market.rival_costs[candidates[level, index]] <= money
    stack.count[level + 1] = count


@vector_kernel
def _rank_candidates(
    stack: _Stack, market: _Market, nearest: Indices, table: Floats, damage: Floats
) -> tuple[float, float]:
    """Sorts the top level's candidates. Returns what the plan keeps now, and at least further down."""
    level = stack.level[0]
    candidates, exposed, money = stack.candidates[level], stack.exposed[level], stack.money[level]
    kept, count = 0.0, 0
    for customer in range(len(nearest)):
        kept += exposed[customer]
    for index in range(stack.count[level]):
        site, taken = candidates[index], 0.0
        for customer in range(len(nearest)):
            demand = exposed[customer]
            taken += demand if nearest[customer] >= market.depth_by_site[site, customer] else 0.0
        # A site that takes nothing from the plan could only hinder hindsight.
        if taken > 0.0 and market.rival_costs[site] <= money:
            damage[site], slot = taken, count
            while slot > 0 and damage[candidates[slot - 1]] > taken:
                candidates[slot] = candidates[slot - 1]
                slot -= 1
            candidates[slot] = site
            count += 1
    stack.count[level] = count

    capacity, least_kept = int(money * market.rival_scale + 1e-9), kept
    _fill_knapsack(table, candidates, count, damage, market.rival_sizes, capacity)
    for index in range(count):
        site = candidates[index]
        further = table[index, int((money - market.rival_costs[site]) * market.rival_scale + 1e-9)]
        stack.least_kept[level, index] = max(kept - damage[site] - further, 0.0)
        least_kept = min(least_kept, stack.least_kept[level, index])
    return kept, least_kept


@vector_kernel
def _ceiling(
    market: _Market, depth: Indices, prices: Floats, goal: float, table: Floats, scores: Floats, slope: Floats
) -> float:
    """Moves the prices to bring the ceiling under `goal`, and returns the lowest that it reached."""
    demand, order, sites, sizes = market.demand, market.order, market.leader_sites, market.leader_sizes
    lowest = np.inf
    for _ in range(_PRICE_ROUNDS):
        bound = 0.0
        for site in range(len(scores)):
            scores[site] = 0.0
        for customer in range(len(depth)):
            if market.required_nearest[customer] < depth[customer]:
                prices[customer] = 0.0
            elif depth[customer] == 0:
                prices[customer] = demand[customer]
            price = prices[customer]
            bound += demand[customer] - price
            if price > 0.0:
                for place in range(depth[customer]):
                    scores[np.uint32(order[customer, place])] += price
        room = market.leader_capacity
        _fill_knapsack(table, sites, len(sites), scores, sizes, room)
        bound += table[len(sites), room]
        lowest = min(lowest, bound)
        if bound < goal:
            break

        for customer in range(len(depth)):
            slope[customer] = -1.0
        for index in range(len(sites) - 1, -1, -1):
            if table[index + 1, room] > table[index, room]:
                site = sites[index]
                room -= sizes[site]
                for customer in range(len(depth)):
                    slope[customer] += market.place[site, customer] < depth[customer]
        length = 0.0
        for customer in range(len(depth)):
            decided = market.required_nearest[customer] < depth[customer] or depth[customer] == 0
            stuck = prices[customer] <= 0.0 if slope[customer] > 0.0 else prices[customer] >= demand[customer]
            slope[customer] = 0.0 if decided or stuck else slope[customer]
            length += demand[customer] * slope[customer] ** 2
        if length == 0.0:
            break
        stride = _PACE * (bound - max(0.99 * goal, 0.93 * lowest)) / length
        for customer in range(len(depth)):
            moved = prices[customer] - stride * demand[customer] * slope[customer]
            prices[customer] = min(max(moved, 0.0), demand[customer])
    return lowest


@vector_kernel
def _fill_knapsack(table: Floats, sites: Ints, count: int, worth: Floats, sizes: Ints, capacity: int) -> None:
    """`table[i, c]` becomes the most that the first i sites are worth within size c. Row 0 stays 0."""
    for index in range(count):
        size, gain = min(sizes[sites[index]], capacity + 1), worth[sites[index]]
        before, after = table[index], table[index + 1]
        for room in range(size):
            after[room] = before[room]
        for room in range(capacity + 1 - size):
            shifted = np.uint64(room + size)
            after[shifted] = max(before[shifted], before[room] + gain)
