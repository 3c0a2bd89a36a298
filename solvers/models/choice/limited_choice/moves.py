"""Descent by adding, dropping and swapping sites."""

import numpy as np

from solvers.algorithms.local_search import make_best_move
from solvers.algorithms.rows import FREE, Rows, Statuses
from solvers.arrays import Bools, Floats, Ints, widened
from solvers.jit.kernels import halted, kernel
from solvers.models.choice.limited_choice.problem import Preferences, Problem, share

_SWAPS_PRICED = 6
"""A customer's say in a swap is exact for its best sites. For the rest it errs on the safe side."""
_NOISE = 1e-12
"""Of the plan's revenue and cost. A gain of less may be rounding."""


def descend(problem: Problem, chosen: Bools, status: Statuses, flag: Ints) -> int:
    """Moves the free sites of `chosen` within the budget, then to a local optimum. Returns the work done.

    Every move keeps to the rules. Of equally good plans it prefers fewer new sites, and more stores kept.
    """
    feasible, liking = problem.feasible, np.where(problem.feasible.closable, 2.0, -2.0)
    budget = widened(feasible.budget)
    return _descend(problem.preferences, problem.cost, liking, budget, feasible.rules, status, chosen, flag)


@kernel
def _descend(
    preferences: Preferences,
    cost: Floats,
    liking: Floats,
    budget: float,
    rules: Rows,
    status: Statuses,
    chosen: Bools,
    flag: Ints,
) -> int:
    """`liking` is each site's head start, in units of noise. Swaps wait until no single flip pays."""
    work, swapping, swap_row = 0, False, np.empty(len(cost), dtype=np.int64)
    while not halted(flag):
        rows, spent = 0, 0.0
        for site in range(len(cost)):
            swap_row[site] = rows if swapping and chosen[site] and status[site] == FREE else -1
            rows += swap_row[site] >= 0
            spent += cost[site] * chosen[site]
        flip, swap = np.zeros(len(cost)), np.zeros((rows, len(cost)))
        revenue, pairs = _price_moves(preferences, chosen, swap_row, flip, swap)
        work, noise = work + pairs + swap.size // 4, _NOISE * (revenue + spent) + 1e-300
        for site in range(len(cost)):
            flip[site] += (cost[site] - noise * liking[site]) * (1.0 if chosen[site] else -1.0)
        if not make_best_move(chosen, status, flip, swap_row, swap, cost, budget, rules, noise, False):
            if swapping:
                break
            swapping = True
    return work


@kernel
def _price_moves(
    preferences: Preferences, chosen: Bools, swap_row: Ints, flip_gain: Floats, swap_bonus: Floats
) -> tuple[float, int]:
    """Fills in the revenue gained by flipping each site, and what a swap gains beyond its two flips."""
    weight, limit, start, site, odds = preferences
    considered = np.empty(len(chosen), dtype=np.int64)
    without = np.empty(len(chosen))
    revenue, pairs = 0.0, 0
    for customer in range(len(weight)):
        worth, first, end = weight[customer], start[customer], start[customer + 1]
        count, total, runner_up = 0, 0.0, 0.0
        for entry in range(first, end):
            if chosen[site[entry]]:
                if count == limit[customer]:
                    runner_up, end = odds[entry], entry
                    break
                considered[count], without[count] = entry, total
                total += odds[entry]
                count += 1
        now = share(total)
        revenue += worth * now

        # Summed from both ends: subtracting huge odds from the total would lose the others.
        later = 0.0
        for place in range(count - 1, -1, -1):
            without[place] += later
            later += odds[considered[place]]
            flip_gain[site[considered[place]]] += worth * (share(without[place] + runner_up) - now)

        kept = without[count - 1] if count == limit[customer] else total
        priced = min(count, _SWAPS_PRICED) if len(swap_bonus) else 0
        pairs += (end - first) * (1 + priced)
        for entry in range(first, end):
            if chosen[site[entry]]:
                continue
            gain = max(0.0, share(kept + odds[entry]) - now)
            flip_gain[site[entry]] += worth * gain
            for place in range(priced):
                row = swap_row[site[considered[place]]]
                if row >= 0:
                    regained = share(without[place] + odds[entry]) - share(without[place] + runner_up)
                    swap_bonus[row, site[entry]] += worth * (regained - gain)
    return revenue, pairs
