"""The problem, the value of a choice of sites, and a local search for good ones."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.facility_location.lagrangian import Limits
from solvers.algorithms.local_search import make_best_move
from solvers.algorithms.rows import Statuses
from solvers.arrays import Bools, Floats, Ints
from solvers.jit.kernels import halted, inner_kernel, kernel
from solvers.tolerances import ROUNDING


class Problem(NamedTuple):
    """Maximise what customers pay, less the price of the open sites, within the limits.

    Customer j pays the value of the first open site among entries start[j]:start[j + 1], else its fallback.
    """

    start: Ints
    site: NDArray[np.int32]
    value: Floats
    fallback: Floats
    scale: Floats
    """How large each customer is beside the others; it only steers the bound's steps."""
    price: Floats
    """Never negative."""
    limits: Limits
    slack: float
    """A search may pass over gains up to this."""


def list_starts(listed: Bools) -> Ints:
    """`Problem.start` for the entries set in a customers-by-places mask."""
    return np.concatenate(([0], np.cumsum(listed.sum(axis=1)))).astype(np.int64)


@inner_kernel
def _paid(problem: Problem, customer: int, chosen: Bools) -> float:
    """What one customer pays."""
    for entry in range(problem.start[customer], problem.start[customer + 1]):
        if chosen[problem.site[entry]]:
            return problem.value[entry]
    return problem.fallback[customer]


@kernel
def value_of(problem: Problem, chosen: Bools) -> float:
    """The objective, whether or not the choice is within the limits."""
    total = 0.0
    for site in range(len(chosen)):
        total -= problem.price[site] * chosen[site]
    for customer in range(len(problem.fallback)):
        total += _paid(problem, customer, chosen)
    return total


@kernel
def advantage(problem: Problem, first: Bools, second: Bools) -> float:
    """How much more the first choice is worth, as a share of the terms in which the two differ.

    Only those are summed, so a huge term that both have cannot hide a small one that they do not.
    """
    total, size = 0.0, 0.0
    for site in range(len(first)):
        if first[site] != second[site]:
            total += problem.price[site] if second[site] else -problem.price[site]
            size += problem.price[site]
    for customer in range(len(problem.fallback)):
        one, other = _paid(problem, customer, first), _paid(problem, customer, second)
        total += one - other
        size += max(abs(one), abs(other)) * (one != other)
    return total / size if size else 0.0


@kernel
def _price_moves(problem: Problem, chosen: Bools, slot: Ints, change: Floats, swap_extra: Floats) -> None:
    """What flipping each site alone changes, and what a swap changes beyond its two flips.

    This is the fast interchange of Resende and Werneck: one pass prices every move.
    """
    start, site, value = problem.start, problem.site, problem.value
    for candidate in range(len(chosen)):
        change[candidate] = problem.price[candidate] if chosen[candidate] else -problem.price[candidate]
    for customer in range(len(problem.fallback)):
        end = start[customer + 1]
        first = start[customer]
        while first < end and not chosen[site[first]]:
            first += 1
        paid = value[first] if first < end else problem.fallback[customer]
        for entry in range(start[customer], first):
            change[site[entry]] += value[entry] - paid
        if first == end:
            continue
        second = first + 1
        while second < end and not chosen[site[second]]:
            second += 1
        next_best = value[second] if second < end else problem.fallback[customer]
        change[site[first]] += next_best - paid
        row = slot[site[first]]
        for entry in range(start[customer], second):
            swap_extra[row, site[entry]] += (paid if entry < first else value[entry]) - next_best


@kernel
def improve(problem: Problem, status: Statuses, chosen: Bools, flag: Ints) -> None:
    """Local search over the free sites, from a choice within the limits, which it never leaves."""
    cost, budget, rows = problem.limits
    count = len(chosen)
    slot, change, trial = np.empty(count, np.int64), np.empty(count), chosen.copy()
    while True:
        opened = 0
        for site in range(count):
            slot[site] = opened
            opened += chosen[site]
        extra = np.zeros((opened, count))
        _price_moves(problem, chosen, slot, change, extra)
        if not make_best_move(
            trial, status, change, slot, extra, cost, budget, rows, problem.slack, budget < np.inf
        ):
            return
        gain = advantage(problem, trial, chosen)
        if gain < 0 or (gain <= ROUNDING and trial.sum() >= opened):
            return  # the gain was rounding, and could cycle
        for site in range(count):
            chosen[site] = trial[site]
        if halted(flag):
            return
