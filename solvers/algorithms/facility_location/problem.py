"""The problem, the value of a choice of sites, and a local search for good ones."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import EQUAL_WITHIN, Bools, Floats, Ints
from solvers.jit.kernels import halted, kernel

Statuses = NDArray[np.int8]
FREE, OPEN, CLOSED = 0, 1, 2


class Problem(NamedTuple):
    """Maximise what customers pay, less the price of the open sites, with their weight within budget.

    Customer j pays the value of the first open site among entries start[j]:start[j + 1], else its fallback.
    """

    start: Ints
    site: NDArray[np.int32]
    value: Floats
    fallback: Floats
    scale: Floats
    """How large each customer is beside the others; it only steers the bound's steps."""
    price: Floats
    weight: Floats
    budget: float
    slack: float
    """Gains up to this are rounding noise."""


def statuses(allowed: Bools, forced: Bools) -> Statuses:
    return np.where(forced, OPEN, np.where(allowed, FREE, CLOSED)).astype(np.int8)


def list_starts(listed: Bools) -> Ints:
    """`Problem.start` for the entries set in a customers-by-places mask."""
    return np.concatenate(([0], np.cumsum(listed.sum(axis=1)))).astype(np.int64)


@kernel
def fits(weight: float, budget: float) -> bool:
    return weight * (1.0 - EQUAL_WITHIN) <= budget


@kernel
def sum_over(amounts: Floats, chosen: Bools) -> float:
    total = 0.0
    for site in range(len(chosen)):
        if chosen[site]:
            total += amounts[site]
    return total


@kernel
def value_of(problem: Problem, chosen: Bools) -> float:
    start, site = problem.start, problem.site
    total = -sum_over(problem.price, chosen)
    for customer in range(len(problem.fallback)):
        paid = problem.fallback[customer]
        for entry in range(start[customer], start[customer + 1]):
            if chosen[site[entry]]:
                paid = problem.value[entry]
                break
        total += paid
    return total


@kernel
def _price_moves(problem: Problem, chosen: Bools, slot: Ints, change: Floats, swap_extra: Floats) -> None:
    """What flipping each site alone changes, and what a swap changes beyond its two flips."""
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
def _best_addition(problem: Problem, status: Statuses, chosen: Bools, change: Floats, spent: float) -> int:
    """The site that adds most for its weight, or most of all if there is no budget; -1 if none pays."""
    best, best_rate = -1, 0.0
    for site in range(len(chosen)):
        weight = problem.weight[site]
        if status[site] == FREE and not chosen[site] and change[site] > problem.slack:
            rate = change[site] / weight if problem.budget < np.inf else change[site]
            if rate > best_rate and fits(spent + weight, problem.budget):
                best, best_rate = site, rate
    return best


@kernel
def improve(problem: Problem, status: Statuses, chosen: Bools, flag: Ints) -> None:
    """Adds free sites while that pays, else takes the best drop or swap, until no move does."""
    count, weight = len(chosen), problem.weight
    slot, change = np.empty(count, np.int64), np.empty(count)
    while True:
        opened = 0
        for site in range(count):
            slot[site] = opened
            opened += chosen[site]
        swap_extra = np.zeros((opened, count))
        _price_moves(problem, chosen, slot, change, swap_extra)
        spent = sum_over(weight, chosen)
        best, flipped, added = problem.slack, _best_addition(problem, status, chosen, change, spent), -1
        for site in range(count if flipped < 0 else 0):
            if status[site] != FREE or not chosen[site]:
                continue
            if change[site] > best:
                best, flipped, added = change[site], site, -1
            for other in range(count):
                gain = change[site] + change[other] + swap_extra[slot[site], other]
                if gain <= best or chosen[other] or status[other] != FREE:
                    continue
                if fits(spent - weight[site] + weight[other], problem.budget):
                    best, flipped, added = gain, site, other
        if flipped < 0:
            return
        before = value_of(problem, chosen)
        _flip(chosen, flipped, added)
        if value_of(problem, chosen) <= before:  # the gain was rounding noise, and could cycle
            _flip(chosen, flipped, added)
            return
        if halted(flag):
            return


@kernel
def _flip(chosen: Bools, site: int, other: int) -> None:
    chosen[site] = not chosen[site]
    if other >= 0:
        chosen[other] = not chosen[other]
