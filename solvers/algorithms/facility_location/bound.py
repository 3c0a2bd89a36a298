"""The best-open-site bound at a node, with its thresholds tuned by subgradient steps."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.facility_location.branching import fill_budget
from solvers.algorithms.facility_location.problem import CLOSED, FREE, OPEN, Problem, Statuses
from solvers.arrays import Floats, Ints
from solvers.jit.kernels import halted, kernel

_MEMORY = 0.7
"""The share of the last direction kept in the next, which damps zigzags."""


class Relaxation(NamedTuple):
    """The entries that still matter at a node, and the multipliers that nodes hand on to each other."""

    start: Ints
    site: NDArray[np.int32]
    value: Floats
    floor: Floats
    threshold: Floats
    reduced: Floats
    usage: Floats
    """How often each site was taken in the latest steps: nearly the linear program's solution."""


@kernel
def new_relaxation(problem: Problem) -> Relaxation:
    customers, sites, entries = len(problem.fallback), len(problem.price), len(problem.site)
    threshold = np.empty(customers)
    for customer in range(customers):
        first = problem.start[customer]
        listed = first < problem.start[customer + 1]
        threshold[customer] = problem.value[first] if listed else problem.fallback[customer]
    return Relaxation(
        np.empty(customers + 1, np.int64),
        np.empty(entries, np.int32),
        np.empty(entries),
        np.empty(customers),
        threshold,
        np.empty(sites),
        np.empty(sites),
    )


@kernel
def _narrow(problem: Problem, status: Statuses, node: Relaxation) -> bool:
    """Keeps free sites that beat a customer's first open one. True if all lists fall in value."""
    site, value, touched = problem.site, problem.value, node.usage
    for candidate in range(len(status)):
        touched[candidate] = 0.0
    count, falling = 0, True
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
                touched[site[entry]] = 1.0
                count += 1
        node.floor[customer] = floor
        node.threshold[customer] = max(floor, node.threshold[customer]) if count > first else floor
    node.start[-1] = count
    for candidate in range(len(status)):
        if status[candidate] == FREE and touched[candidate] == 0:
            status[candidate] = CLOSED
    return falling


@kernel
def paced(bound: float, best: float, pace: float, stalled: int, steps: int) -> tuple[float, float, int]:
    """The best bound, the pace and the steps without progress after a step. Stalling halves the pace."""
    stalled = 0 if bound < best else stalled + 1
    if stalled > 3 + steps // 50:
        pace, stalled = pace / 2, 0
    return min(best, bound), pace, stalled


@kernel
def tighten(
    problem: Problem, status: Statuses, room: float, node: Relaxation, target: float, steps: int, flag: Ints
) -> float:
    """The lowest bound found on the way down to `target`. Closes sites that nobody would use."""
    falling = _narrow(problem, status, node)
    start, site, value, floor, threshold, reduced, usage = node
    customers, sites = len(floor), len(status)
    gain, taken, direction = np.empty(sites), np.empty(sites), np.zeros(customers)
    best, pace, stalled = np.inf, 1.5, 0
    for step in range(steps):
        bound = 0.0
        for candidate in range(sites):
            gain[candidate] = -problem.price[candidate]
        for customer in range(customers):
            hurdle = threshold[customer]
            bound += hurdle
            for entry in range(start[customer], start[customer + 1]):
                if value[entry] > hurdle:
                    gain[site[entry]] += value[entry] - hurdle
                elif falling:
                    break
        bound += fill_budget(gain, problem.weight, status, room, taken)
        for candidate in range(sites):
            usage[candidate] += (taken[candidate] - usage[candidate]) * max(0.05, 1 / (step + 1))
            if bound < best:
                reduced[candidate] = gain[candidate]
        best, pace, stalled = paced(bound, best, pace, stalled, steps)
        if best <= target + problem.slack or pace < 0.005 or halted(flag):
            break
        length = 0.0
        for customer in range(customers):
            excess, hurdle = -1.0, threshold[customer]
            for entry in range(start[customer], start[customer + 1]):
                if value[entry] > hurdle:
                    excess += taken[site[entry]]
                elif falling:
                    break
            if excess < 0 and hurdle <= floor[customer]:
                excess = direction[customer] = 0.0
            direction[customer] = excess + _MEMORY * direction[customer]
            length += problem.scale[customer] * direction[customer] ** 2
        if length == 0:
            break
        stride = pace * (bound - target) / length
        for customer in range(customers):
            moved = threshold[customer] + stride * problem.scale[customer] * direction[customer]
            threshold[customer] = max(floor[customer], moved)
    return best
