"""Depth-first branch and bound for facility location."""

import numpy as np

from solvers.algorithms.facility_location.bound import new_relaxation, tighten
from solvers.algorithms.facility_location.branching import (
    budget_left,
    fix_by_reduced_gain,
    nearest_to,
    round_usage,
    split,
)
from solvers.algorithms.facility_location.problem import FREE, OPEN, Problem, Statuses, improve, value_of
from solvers.arrays import Bools, Ints
from solvers.jit.kernels import halted, kernel

NO_NODE_LIMIT = 1 << 62


@kernel
def best_sites(
    problem: Problem, status: Statuses, chosen: Bools, rule: Problem, least: float, nodes: int, flag: Ints
) -> tuple[float, bool]:
    """Improves `chosen` in place, among the choices worth at least `least` under `rule`.

    Returns a bound on the problem's value, and whether `chosen` is proven best.
    """
    sites, free = len(status), 0
    for site in range(sites):
        free += status[site] == FREE
    stack, bounds = np.empty((free + 2, sites), np.int8), np.empty(free + 2)
    for site in range(sites):
        stack[0, site] = status[site]
    bounds[0] = np.inf
    node, trial = new_relaxation(problem), np.empty(sites, np.bool_)
    best, top, visited = value_of(problem, chosen), np.int64(0), np.int64(0)
    while top >= 0 and visited < nodes and not halted(flag):
        here = stack[top]
        room = budget_left(here, problem.weight, problem.budget)
        if room < 0 or bounds[top] <= best + problem.slack:
            top -= 1
            continue
        # The root gets a short round first: its long one needs a good choice to aim at.
        steps = 10 + (min(10 * free, 1000) if visited == 1 else min(free, 60 if visited else 20))
        bound = tighten(problem, here, room, node, best, steps, flag)
        visited += 1
        if bound > best + problem.slack:
            round_usage(node.usage, here, problem.weight, problem.budget, trial)
            if visited & (visited - 1) == 0 and least == -np.inf:  # ever more rarely
                improve(problem, here, trial, flag)
            value = value_of(problem, trial)
            if value > best + problem.slack and value_of(rule, trial) >= least:
                best = value
                for site in range(sites):
                    chosen[site] = trial[site]
        bounds[top] = min(bound, bounds[top])
        branch = nearest_to(0.5, node.usage, here)
        if branch < 0 or bound <= best + problem.slack:
            top -= 1
        elif fix_by_reduced_gain(here, node.reduced, bound - best - problem.slack) == 0 and visited > 1:
            split(stack, bounds, int(top), branch, bounds[top])
            top += 1
    for pending in range(top + 1):
        best = max(best, bounds[pending])
    return best, bool(top < 0)


def locate(problem: Problem, status: Statuses, nodes: int, flag: Ints) -> tuple[Bools, float, bool]:
    """The best sites found within so many nodes, a bound, and whether they are proven best."""
    chosen = status == OPEN
    improve(problem, status, chosen, flag)
    bound, proven = best_sites(problem, status, chosen, problem, -np.inf, nodes, flag)
    return chosen, bound, proven
