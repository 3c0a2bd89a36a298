"""Descent by adding, dropping and swapping sites."""

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.jit.kernels import halted, kernel
from solvers.models.choice.limited_choice.problem import Preferences, share

_SWAPS_PRICED = 6
"""A customer's say in a swap is exact for its best sites. For the rest it errs on the safe side."""
_NOISE = 1e-12
_NO_SITE = -1


@kernel
def descend(
    preferences: Preferences, cost: Floats, budget: float, movable: Bools, chosen: Bools, flag: Ints
) -> int:
    """Moves `chosen` within the budget, then to a local optimum. Returns the pairs looked at."""
    work, swapping = 0, False
    swap_row = np.empty(len(cost), dtype=np.int64)
    while not halted(flag):
        rows, spent = 0, 0.0
        for site in range(len(cost)):
            swap_row[site] = _NO_SITE
            if chosen[site]:
                spent += cost[site]
                if swapping and movable[site]:
                    swap_row[site] = rows
                    rows += 1
        flip_gain, swap_bonus = np.zeros(len(cost)), np.zeros((rows, len(cost)))
        revenue, pairs = _price_moves(preferences, chosen, swap_row, flip_gain, swap_bonus)
        work += pairs + swap_bonus.size // 4

        if spent > budget:
            leaving, entering = _least_missed(cost, movable, chosen, flip_gain), _NO_SITE
        else:
            noise = _NOISE * (revenue + spent)
            leaving, entering = _best_move(
                cost, budget - spent, movable, chosen, swap_row, flip_gain, swap_bonus, noise
            )
        if leaving != _NO_SITE:
            chosen[leaving] = False
        if entering != _NO_SITE:
            chosen[entering] = True
        if leaving == entering:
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
                if row != _NO_SITE:
                    regained = share(without[place] + odds[entry]) - share(without[place] + runner_up)
                    swap_bonus[row, site[entry]] += worth * (regained - gain)
    return revenue, pairs


@kernel
def _best_move(
    cost: Floats,
    left: float,
    movable: Bools,
    chosen: Bools,
    swap_row: Ints,
    flip_gain: Floats,
    swap_bonus: Floats,
    noise: float,
) -> tuple[int, int]:
    """The sites that leave and enter."""
    best, leaving, entering = noise, _NO_SITE, _NO_SITE
    for site in range(len(cost)):
        if not movable[site]:
            continue
        if not chosen[site]:
            if cost[site] <= left and flip_gain[site] - cost[site] > best:
                best, leaving, entering = flip_gain[site] - cost[site], _NO_SITE, site
            continue
        saved = flip_gain[site] + cost[site]
        # The head start drops a site that changes nothing.
        if saved + 1.5 * noise > best:
            best, leaving, entering = saved + 1.5 * noise, site, _NO_SITE
        if swap_row[site] == _NO_SITE:
            continue
        for other in range(len(cost)):
            gain = saved + flip_gain[other] - cost[other] + swap_bonus[swap_row[site], other]
            if gain > best and movable[other] and not chosen[other] and cost[other] <= left + cost[site]:
                best, leaving, entering = gain, site, other
    return leaving, entering


@kernel
def _least_missed(cost: Floats, movable: Bools, chosen: Bools, flip_gain: Floats) -> int:
    """The chosen site that earns least for its cost."""
    best, leaving = -np.inf, _NO_SITE
    for site in range(len(cost)):
        if chosen[site] and movable[site] and cost[site] > 0 and flip_gain[site] / cost[site] > best:
            best, leaving = flip_gain[site] / cost[site], site
    return leaving
