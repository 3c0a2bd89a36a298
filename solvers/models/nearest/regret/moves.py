"""Depth-first search over the rival's moves, for those that a plan might regret more than a given amount.

A larger move never lets hindsight keep more, whichever plans the rules allow. So below a move, regret is at
most a bound on what hindsight keeps against it, less what the plan keeps, plus a knapsack over the further
sites' damage: together they take no more than they do singly.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from solvers.algorithms.rows import FREE
from solvers.arrays import Floats, Ints, Sites, as_sites
from solvers.jit.kernels import halted, kernel, vector_kernel
from solvers.models.nearest.constraints import Constraints
from solvers.models.nearest.knapsack import fill_table, steps_per_cost
from solvers.models.nearest.preferences import Indices
from solvers.models.nearest.regret.hindsight import Hindsight, find_damage
from solvers.models.nearest.regret.hindsight_bound import (
    HindsightBounds,
    lower_the_bound,
    new_bounds,
    storage_of,
)

_ATTEMPTS = 6
"""Runs of subgradient steps on one move, each slower paced than the last."""


class _Threat(NamedTuple):
    """What the rival's sites cost, and what they do to one plan."""

    nearest: Indices
    depth_by_site: Indices
    costs: Floats
    sizes: Ints
    scale: float


class _Stack(NamedTuple):
    """Arrays are by level first; the move at a level is `path[:level]`."""

    level: Ints
    path: Ints
    money: Floats
    depth: Indices
    exposed: Floats
    """The demand that the plan still keeps."""
    prices: Floats
    bound: Floats
    """On what hindsight keeps."""
    candidates: Ints
    """By rising damage. The last is tried first, and then dropped."""
    candidate_count: Ints
    least_kept: Floats
    """For each candidate, what the plan keeps at least against any move below it."""


class Moves:
    """Keeps the bounds on hindsight from one plan to the next."""

    def __init__(self, hindsight: Hindsight, rival: Constraints) -> None:
        self._hindsight, self._rival, self._bounds = hindsight, rival, new_bounds(hindsight)

    def suspects(self, plan: Sites, at_least: Callable[[], float], flag: Ints) -> Iterator[Sites]:
        """Every move that may be regretted by `at_least()`, which may rise between them."""
        hindsight, (costs, budget, status, _), demand = self._hindsight, self._rival, self._bounds.demand
        scale, nearest = steps_per_cost(budget), hindsight.preferences.nearest(plan)
        threat = _Threat(nearest, hindsight.depth_by_site, costs, (costs * scale).astype(np.int64), scale)
        sites = np.setdiff1d(np.flatnonzero((status == FREE) & ~hindsight.feasible.required), plan)
        levels = 2 + self._rival.most_sites(sites)
        stack = _Stack(
            level=np.zeros(1, dtype=np.int64),
            path=np.zeros(levels, dtype=np.int64),
            money=np.full(levels, budget),
            depth=np.tile(hindsight.unopposed_depth, (levels, 1)),
            exposed=np.tile(demand * hindsight.keeps(plan, ()), (levels, 1)),
            prices=np.tile(np.append(demand / 2, np.zeros_like(self._bounds.rules.upper)), (levels, 1)),
            bound=np.full(levels, np.inf),
            candidates=np.tile(sites, (levels, 1)),
            candidate_count=np.full(levels, len(sites)),
            least_kept=np.empty((levels, len(sites))),
        )
        entering = True
        while _advance(stack, threat, self._bounds, at_least(), entering, flag):
            entering = False
            yield as_sites(stack.path[: stack.level[0]])


@kernel
def _advance(
    stack: _Stack, threat: _Threat, bounds: HindsightBounds, at_least: float, entering: bool, flag: Ints
) -> bool:
    """Search on until the stack holds a suspect move (True), or none is left, or the flag is raised."""
    count, bound = stack.candidate_count, stack.bound
    while not halted(flag):
        level = stack.level[0]
        if entering:
            entering = False
            code, slot = storage_of(stack.path[:level], len(threat.costs) + 1)
            if code != 0 and bounds.stored_moves[slot] == code:
                bound[level] = min(bound[level], bounds.stored_bounds[slot])
            kept, least_kept = _rank_candidates(stack, threat, bounds.table, bounds.by_site[0])
            for attempt in range(_ATTEMPTS):
                # First try to rule out the whole subtree, then only this move.
                goal, pace = at_least + (kept if attempt else least_kept), 1.5 / (1 + 0.3 * attempt)
                if bound[level] < goal or halted(flag):
                    break
                found = lower_the_bound(bounds, stack.depth[level], stack.prices[level], goal, pace)
                bound[level] = min(bound[level], found)
                bounds.stored_moves[slot], bounds.stored_bounds[slot] = code, bound[level]
            if bound[level] - kept >= at_least:
                return True
        if count[level] == 0:
            if level == 0:
                break
            stack.level[0] -= 1
            continue
        count[level] -= 1
        if bound[level] - stack.least_kept[level, count[level]] >= at_least:
            _descend(stack, threat, bounds.hopeful_depth, stack.candidates[level, count[level]])
            entering = True
    return False


@vector_kernel
def _descend(stack: _Stack, threat: _Threat, hopeful_depth: Indices, site: int) -> None:
    """Add a site to the move. The new level starts from its parent's prices and bound."""
    level, nearest = stack.level[0], threat.nearest
    depth, exposed, prices, candidates = stack.depth, stack.exposed, stack.prices, stack.candidates
    stack.level[0], stack.path[level], stack.bound[level + 1] = level + 1, site, stack.bound[level]
    money = stack.money[level + 1] = stack.money[level] - threat.costs[site]
    for customer in range(len(nearest)):
        depth[level + 1, customer] = min(depth[level, customer], hopeful_depth[site, customer])
    for customer in range(len(nearest)):
        survives = nearest[customer] < threat.depth_by_site[site, customer]
        exposed[level + 1, customer] = exposed[level, customer] * survives
    for row in range(prices.shape[1]):
        prices[level + 1, row] = prices[level, row]
    count = 0
    for index in range(stack.candidate_count[level]):
        candidates[level + 1, count] = candidates[level, index]
        count += threat.costs[candidates[level, index]] <= money
    stack.candidate_count[level + 1] = count


@vector_kernel
def _rank_candidates(stack: _Stack, threat: _Threat, table: Floats, damage: Floats) -> tuple[float, float]:
    """Sorts the top level's candidates. Returns what the plan keeps now, and at least further down."""
    level = stack.level[0]
    candidates, exposed, money = stack.candidates[level], stack.exposed[level], stack.money[level]
    kept, count = 0.0, 0
    for customer in range(len(exposed)):
        kept += exposed[customer]
    find_damage(
        threat.depth_by_site, candidates[: stack.candidate_count[level]], threat.nearest, exposed, damage
    )
    for index in range(stack.candidate_count[level]):
        site, slot = candidates[index], count
        # A site that takes nothing from the plan could only hinder hindsight.
        if damage[site] > 0.0 and threat.costs[site] <= money:
            while slot > 0 and damage[candidates[slot - 1]] > damage[site]:
                candidates[slot] = candidates[slot - 1]
                slot -= 1
            candidates[slot] = site
            count += 1
    stack.candidate_count[level], least_kept = count, kept

    fill_table(table, candidates[:count], damage, threat.sizes, int(money * threat.scale + 1e-9))
    for index in range(count):
        site = candidates[index]
        further = table[index, int((money - threat.costs[site]) * threat.scale + 1e-9)]
        stack.least_kept[level, index] = max(kept - damage[site] - further, 0.0)
        least_kept = min(least_kept, stack.least_kept[level, index])
    return kept, least_kept
