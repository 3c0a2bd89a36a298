"""Knapsack bounds on what a set of sites can gain."""

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.jit.kernels import kernel

KNAPSACK_STEPS = 64
_FREE = 1e-200
"""Added to costs, so that a site that costs nothing has a finite rate."""


@kernel
def fill_by_rate(
    sites: Ints, count: int, gains: Floats, costs: Floats, room: float, taken: Floats
) -> tuple[float, float]:
    """The fractional knapsack over the first `count` sites: its gain, and the gain per cost at its margin.

    Writes each site's share to `taken`.
    """
    for index in range(count):
        taken[sites[index]] = 0.0
    total = 0.0
    while True:
        pick, rate = -1, 0.0
        for index in range(count):
            site = np.uint64(sites[index])
            if gains[site] > rate * (costs[site] + _FREE) and taken[site] == 0.0:
                pick, rate = sites[index], gains[site] / (costs[site] + _FREE)
        if pick < 0:
            return total, 0.0
        if costs[pick] > room:
            taken[pick] = room / costs[pick]
            return total + rate * room, rate
        taken[pick] = 1.0
        total += gains[pick]
        room -= costs[pick]


@kernel
def sift(
    sites: Ints, count: int, gains: Floats, costs: Floats, room: float, lack: float, scratch: Floats
) -> tuple[int, float]:
    """Keep, at the front of `sites`, those that may be in an affordable set that gains `lack`.

    Returns their count, and how many gain enough for their cost: every such set has one of those.
    The fraction in that number tells the tighter of two bounds.
    """
    # Costs are rounded down to a few steps, which can only loosen the bound.
    scale = 1.0 if room <= KNAPSACK_STEPS else KNAPSACK_STEPS / room
    capacity = int(room * scale + 1e-9)
    best, useless = scratch[0], scratch[1]
    for steps in range(capacity + 1):
        best[steps], useless[steps] = 0.0, 0.0
    for index in range(count):
        site = np.uint64(sites[index])
        size, gain = int(costs[site] * scale), gains[site]
        # A gain that once improved no entry never will, so most sites are passed over.
        if gain > useless[np.uint64(size)]:
            margin = np.inf
            for steps in range(capacity, size - 1, -1):
                without, rest = best[np.uint64(steps)], best[np.uint64(steps - size)]
                margin = min(margin, without - rest)
                best[np.uint64(steps)] = max(without, rest + gain)
            useless[np.uint64(size)] = margin
    if best[capacity] < lack:
        return 0, 0.0
    kept, leading, rate = 0, 0, lack / (room + 1e-9)
    for index in range(count):
        site = np.uint64(sites[index])
        gain, cost = gains[site], costs[site]
        sites[np.uint64(kept)] = site
        stays = gain + best[np.uint64(int((room - cost) * scale + 1e-9))] >= lack
        kept += stays
        leading += stays & (gain >= rate * cost)
    return kept, leading + 1.0 - (lack / best[capacity] if lack > 0.0 else 0.0)
