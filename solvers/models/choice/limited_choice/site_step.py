"""The sites' half of the alternating method: each opens by what its prices exceed its cost."""

import numpy as np

from solvers.arrays import Floats
from solvers.jit.kernels import kernel
from solvers.models.choice.limited_choice.problem import FREE, States
from solvers.models.choice.limited_choice.windows import Windows

_PAYING, _IDLE = 0.75, 0.25
"""How much of a pair's stiffness resists the site's move. At half of this the point swings for ever."""


@kernel
def collect_prices(windows: Windows, price: Floats, income: Floats, resistance: Floats) -> None:
    """Adds what the customers pay for each site, and how fast that would fall as it opens."""
    weight, _, _, start, site, _, stiffness = windows
    for customer in range(len(weight)):
        worth = weight[customer]
        for entry in range(np.uint64(start[customer] + 1), np.uint64(start[customer + 1])):
            income[site[entry]] += worth * price[entry]
            resistance[site[entry]] += worth * stiffness[entry] * (_PAYING if price[entry] > 0 else _IDLE)


@kernel
def move_sites(
    states: States,
    cost: Floats,
    left: float,
    income: Floats,
    resistance: Floats,
    point: Floats,
    ahead: Floats,
) -> None:
    """Moves `point`, with costs marked up until it is within budget. `ahead` gets the move made twice."""
    low, high, markup = 1.0, np.inf, 1.0
    for _ in range(200):
        spent = 0.0
        for site in range(len(point)):
            ahead[site] = point[site]
            if states[site] == FREE:
                moved = point[site] + (income[site] - markup * cost[site]) / resistance[site]
                ahead[site] = min(1.0, max(0.0, moved))
                spent += cost[site] * ahead[site]
        if spent > left:
            low = markup
        else:
            high = markup
        if high <= low * (1 + 1e-10):
            break
        markup = min(4 * low, (low + high) / 2)
    for site in range(len(point)):
        point[site], ahead[site] = ahead[site], max(0.0, 2 * ahead[site] - point[site])


def budget_rate(gain: Floats, cost: Floats, left: float) -> float:
    """The gain per cost of the first site that the budget cannot pay for, best first; else 0."""
    worthwhile = np.flatnonzero(gain > 0)
    if cost[worthwhile].sum() <= left:
        return 0.0
    rates = gain[worthwhile] / cost[worthwhile]
    order = np.argsort(-rates)
    paid_for = np.searchsorted(np.cumsum(cost[worthwhile][order]), left, side="right")
    return float(rates[order[min(int(paid_for), len(order) - 1)]])
