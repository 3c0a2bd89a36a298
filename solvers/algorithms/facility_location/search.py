"""Depth-first branch and bound for facility location, under a Lagrangian bound (Beasley 1993).

Price "a customer uses one site" by a threshold t_j, no lower than what j pays if no free site opens.
Then j pays at most t_j + Σ_i x_i · max(0, v_ji − t_j), whichever open site it uses. The sum is linear in
x, and `choose_sites` bounds it within the limits. Subgradient steps tune the thresholds.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.facility_location.lagrangian import (
    Dual,
    choose_sites,
    nearest_to,
    new_dual,
    round_usage,
)
from solvers.algorithms.facility_location.problem import Problem, advantage, improve, value_of
from solvers.algorithms.rows import CLOSED, FREE, OPEN, Statuses
from solvers.algorithms.subgradient import descend, paced
from solvers.algorithms.tree_search import branch, fix_by_reduced_cost, new_stack, next_node
from solvers.arrays import EQUAL_WITHIN, Bools, Floats, Ints, int64
from solvers.jit.kernels import halted, kernel
from solvers.tolerances import ROUNDING

NO_NODE_LIMIT = 1 << 62
_DEFLECTION = 0.7


class Relaxation(NamedTuple):
    """The entries that still matter at a node, and the multipliers, the thresholds first."""

    start: Ints
    site: NDArray[np.int32]
    value: Floats
    dual: Dual


@kernel
def new_relaxation(problem: Problem) -> Relaxation:
    """Each threshold starts at the value of its customer's first site."""
    customers, entries = len(problem.fallback), len(problem.site)
    dual = new_dual(customers, problem.limits)
    for customer in range(customers):
        first, dual.scale[customer] = problem.start[customer], problem.scale[customer]
        dual.multiplier[customer] = problem.value[first] if first < problem.start[customer + 1] else -np.inf
    return Relaxation(np.empty(customers + 1, np.int64), np.empty(entries, np.int32), np.empty(entries), dual)


@kernel
def _narrow(problem: Problem, status: Statuses, node: Relaxation) -> bool:
    """Keeps the free sites that come before a customer's first open one. True if all lists fall in value.

    Closes the sites that nobody would use and no row can need: a choice is no worse without them.
    """
    site, value, rows, wanted = problem.site, problem.value, problem.limits.rows, node.dual.gain
    threshold, count, falling = node.dual.multiplier, 0, True
    for candidate in range(len(status)):
        wanted[candidate] = 0.0
    for entry in range(len(rows.site)):
        wanted[rows.site[entry]] += rows.coefficient[entry] < 0
    for customer in range(len(problem.fallback)):
        node.start[customer] = first = count
        floor = problem.fallback[customer]
        for entry in range(problem.start[customer], problem.start[customer + 1]):
            if status[site[entry]] == OPEN:
                floor = value[entry]
                break
            if status[site[entry]] == FREE:
                falling &= count == first or value[entry] <= node.value[count - 1]
                node.site[count], node.value[count] = site[entry], value[entry]
                wanted[site[entry]] = 1.0
                count += 1
        node.dual.lower[customer] = floor
        threshold[customer] = max(floor, threshold[customer]) if count > first else floor
    node.start[-1] = count
    for candidate in range(len(status)):
        if status[candidate] == FREE and wanted[candidate] == 0:
            status[candidate] = CLOSED
    return falling


@kernel
def tighten(
    problem: Problem, status: Statuses, node: Relaxation, target: float, steps: int, flag: Ints
) -> float:
    """The lowest bound on a node that so many steps find on the way down to `target`. It may close sites."""
    falling = _narrow(problem, status, node)
    start, site, value, dual = node
    threshold, slope, direction, lower, upper, scale, gain, taken, _, reduced = dual
    best, pace, stalled, total_scale = np.inf, 1.5, 0, problem.scale.sum()
    for row in range(len(direction)):
        direction[row] = 0.0
    for step in range(steps):
        bound = 0.0
        for candidate in range(len(gain)):
            gain[candidate] = 0.0
        for customer in range(len(start) - 1):
            level = threshold[customer]
            bound += level + ROUNDING * abs(level)
            for entry in range(start[customer], start[customer + 1]):
                if value[entry] > level:
                    gain[site[entry]] += value[entry] - level
                elif falling:
                    break
        bound += choose_sites(problem.limits, status, problem.price, dual, total_scale, step)
        for candidate in range(len(gain) if bound < best else 0):
            reduced[candidate] = gain[candidate]
        best, pace, stalled = paced(bound, best, pace, stalled, 3 + steps // 50)
        if best <= target + problem.slack or pace < 0.005 or halted(flag):
            break
        for customer in range(len(start) - 1):
            unserved, level = 1.0, threshold[customer]
            for entry in range(start[customer], start[customer + 1]):
                if value[entry] > level:
                    unserved -= taken[site[entry]]
                elif falling:
                    break
            slope[customer] = unserved
        if not descend(
            threshold, slope, direction, lower, upper, scale, _DEFLECTION, pace * (bound - target)
        ):
            break
    return best


@kernel
def best_sites(
    problem: Problem,
    status: Statuses,
    chosen: Bools,
    cutoff: float,
    other: Problem,
    nodes: int,
    flag: Ints,
) -> tuple[float, bool]:
    """Improves `chosen` in place, among the choices that are worth as much as it was in `other`.

    It need not find one worth `cutoff` or less. Returns a bound on their value, good to the problem's
    slack, and whether the search ran to its end.
    """
    stack, node, trial = new_stack(status), new_relaxation(problem), np.empty(len(status), np.bool_)
    free, usage, rows = len(stack.bound) - 2, node.dual.usage, problem.limits.rows
    best, visited = max(cutoff, value_of(problem, chosen)), 0
    first = chosen.copy()
    top = next_node(stack, int64(0), rows, best + problem.slack)
    while top >= 0 and visited < nodes and not halted(flag):
        here = stack.status[top]
        # The root gets a short round first: its long one needs a good choice to aim at.
        steps = 10 + (min(10 * free, 1000) if visited == 1 else min(free, 60 if visited else 20))
        bound = tighten(problem, here, node, best, steps, flag)
        visited += 1
        if bound > best + problem.slack and round_usage(usage, here, problem.limits, trial):
            if visited & (visited - 1) == 0:  # ever more rarely
                improve(problem, here, trial, flag)
            if (
                advantage(problem, trial, chosen) > ROUNDING
                and advantage(other, trial, first) >= -EQUAL_WITHIN
            ):
                best = max(best, value_of(problem, trial))
                for site in range(len(trial)):
                    chosen[site] = trial[site]
        stack.bound[top] = min(bound, stack.bound[top])
        site, gap = nearest_to(0.5, usage, here), bound - best - problem.slack
        if site < 0 or gap <= 0:
            top -= 1
        elif fix_by_reduced_cost(here, node.dual.reduced, gap) == 0 and visited > 1:
            top = branch(stack, top, site)
        top = next_node(stack, top, rows, best + problem.slack)
    for pending in range(top + 1):
        best = max(best, stack.bound[pending])
    return best, bool(top < 0)


def locate(
    problem: Problem, status: Statuses, chosen: Bools, nodes: int, flag: Ints, cutoff: float = -np.inf
) -> tuple[float, bool]:
    """Local search from `chosen`, which must be within the limits, and then `best_sites`."""
    improve(problem, status, chosen, flag)
    return best_sites(problem, status, chosen, cutoff, problem, nodes, flag)
