"""The sites' half of the alternating method: each opens by what its prices exceed its cost."""

import numpy as np

from solvers.algorithms.rows import FREE, Rows, Statuses
from solvers.arrays import Floats, unsigned
from solvers.jit.kernels import kernel
from solvers.models.choice.limited_choice.shortlists import Shortlists

_PAYING, _IDLE = 0.75, 0.25
"""How much of a pair's penalty resists the site's move. At half of this the point swings for ever."""
_PASSES = 3


@kernel
def collect_prices(lists: Shortlists, price: Floats, income: Floats, proximal: Floats) -> None:
    """Adds what the customers pay for each site, and how fast that would fall as it opens."""
    weight, _, _, start, site, _, penalty = lists
    for customer in range(len(weight)):
        worth = weight[customer]
        for entry in range(unsigned(start[customer] + 1), unsigned(start[customer + 1])):
            income[site[entry]] += worth * price[entry]
            proximal[site[entry]] += worth * penalty[entry] * (_PAYING if price[entry] > 0 else _IDLE)


@kernel
def move_sites(
    rows: Rows, duals: Floats, status: Statuses, gain: Floats, proximal: Floats, point: Floats, ahead: Floats
) -> None:
    """Moves `point` by gain / proximal, projected on the rows. `ahead` gets the move made twice.

    The projection is Hildreth's: each row's dual in turn, from its last value, becomes the least that
    keeps the row. The duals so tend to the relaxation's own.
    """
    rate = np.empty(len(point))
    for site in range(len(point)):
        rate[site] = 1.0 / proximal[site] if status[site] == FREE else 0.0
        ahead[site] = point[site] + rate[site] * gain[site]
    for turn in range(1 + min(_PASSES, len(duals))):
        for row in range(len(duals)):
            change = _dual_change(rows, row, duals[row], rate, ahead) if turn else duals[row]
            duals[row] += change if turn else 0.0
            for entry in range(rows.start[row], rows.start[row + 1] if change else 0):
                ahead[rows.site[entry]] -= change * rows.coefficient[entry] * rate[rows.site[entry]]
    for site in range(len(point)):
        moved = min(1.0, max(0.0, ahead[site]))
        point[site], ahead[site] = moved, max(0.0, 2 * moved - point[site])


@kernel
def _dual_change(rows: Rows, row: int, dual: float, rate: Floats, target: Floats) -> float:
    """By Newton's method within a bracket. `target` is the point before it is held between 0 and 1."""
    low, high, trial = 0.0, np.inf, 0.0
    for attempt in range(60):
        excess, size, slope, steepest = -rows.upper[row], 0.0, 0.0, 0.0
        for entry in range(rows.start[row], rows.start[row + 1]):
            site, coefficient = rows.site[entry], rows.coefficient[entry]
            moved = target[site] - (trial - dual) * coefficient * rate[site]
            term, falls = coefficient * min(1.0, max(0.0, moved)), coefficient * coefficient * rate[site]
            excess, size = excess + term, size + abs(term)
            slope, steepest = slope + falls * (0.0 < moved < 1.0), steepest + falls
        low, high = (trial, high) if excess > 0 else (low, trial)
        if abs(excess) <= 1e-8 * size or high <= low * (1 + 1e-10) or steepest == 0:
            break
        trial = dual if attempt == 0 else trial + excess / slope
        if not low < trial < high:
            trial = (low + high) / 2 if high < np.inf else 4 * low + excess / steepest
    return trial - dual
