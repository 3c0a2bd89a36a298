"""Knapsack bounds on what a choice of sites can gain within a budget. Costs are never negative.

They relax every other row of a feasible set, so they hold under rules too.
"""

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.rows import FREE, OPEN, Statuses
from solvers.arrays import Floats, unsigned
from solvers.jit.kernels import inner_kernel, kernel

_NO_COST = 1e-200
"""Added to costs, so that a site that costs nothing has a finite rate."""


@inner_kernel
def fractional_knapsack(
    sites: NDArray[np.integer], gains: Floats, costs: Floats, room: float, taken: Floats
) -> tuple[float, float]:
    """Dantzig's bound over `sites`, and the critical gain per cost: the budget's multiplier, 0 if slack.

    The other arrays are by site. Writes each listed site's share to `taken`; no gain, no share. `room` is
    at least 0 and may be infinite. Each site taken costs one pass over the list, unless all of them fit.
    """
    total, wanted = 0.0, 0.0
    for index in range(len(sites)):
        site = unsigned(sites[index])
        taken[site] = 0.0
        total += max(gains[site], 0.0)
        wanted += costs[site] if gains[site] > 0.0 else 0.0
    if wanted <= room:
        for index in range(len(sites)):
            taken[sites[index]] = gains[sites[index]] > 0.0
        return total, 0.0
    total = 0.0
    while True:
        pick, rate = -1, 0.0
        for index in range(len(sites)):
            site = unsigned(sites[index])
            if gains[site] > rate * (costs[site] + _NO_COST) and taken[site] == 0.0:
                pick, rate = sites[index], gains[site] / (costs[site] + _NO_COST)
        if pick < 0:
            return total, 0.0
        if costs[pick] > room:
            taken[pick] = room / costs[pick]
            return total + rate * room, rate
        taken[pick] = 1.0
        total += gains[pick]
        room -= costs[pick]


@kernel
def knapsack_at_node(
    gains: Floats, costs: Floats, status: Statuses, room: float, taken: Floats
) -> tuple[float, float]:
    """`fractional_knapsack` over the free sites, plus the open sites' gains. `room` is what those leave.

    Turns `gains` into reduced gains: closing a free site takes a positive one off the bound, and opening
    it adds a negative one.
    """
    free, count, certain = np.empty(len(gains), np.int64), 0, 0.0
    for site in range(len(gains)):
        taken[site] = status[site] == OPEN
        certain += gains[site] if status[site] == OPEN else 0.0
        free[count] = site
        count += (status[site] == FREE) & (gains[site] > 0.0)
    total, rate = fractional_knapsack(free[:count], gains, costs, room, taken)
    for site in range(len(gains) if rate else 0):
        gains[site] -= rate * costs[site]
    return certain + total, rate
