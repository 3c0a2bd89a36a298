"""0-1 knapsack bounds by dynamic programming, which are tighter than Dantzig's when few sites fit.

Costs are rounded down to a few steps, which only loosens them.
"""

import numpy as np

from solvers.arrays import Floats, Ints, unsigned
from solvers.jit.kernels import kernel, vector_kernel

STEPS, TABLE_STEPS = 64, 96


@kernel
def fix_by_knapsack(
    sites: Ints, count: int, gains: Floats, costs: Floats, room: float, needed: float, scratch: Floats
) -> tuple[int, float]:
    """Of the first `count` sites, keep at the front those that may be in a set that fits and gains `needed`.

    Returns their count, and how many gain enough for their cost: every such set has one of those.
    The fraction in that number tells the tighter of two bounds. `scratch` is 2 by `STEPS` + 1.
    """
    scale = 1.0 if room <= STEPS else STEPS / room
    capacity = int(room * scale + 1e-9)
    best, useless = scratch[0], scratch[1]
    for steps in range(capacity + 1):
        best[steps], useless[steps] = 0.0, 0.0
    for index in range(count):
        site = unsigned(sites[index])
        size, gain = int(costs[site] * scale), gains[site]
        # A gain that once improved no entry never will, so most sites are passed over.
        if gain > useless[unsigned(size)]:
            margin = np.inf
            for steps in range(capacity, size - 1, -1):
                without, rest = best[unsigned(steps)], best[unsigned(steps - size)]
                margin = min(margin, without - rest)
                best[unsigned(steps)] = max(without, rest + gain)
            useless[unsigned(size)] = margin
    if best[capacity] < needed:
        return 0, 0.0
    kept, leading, rate = 0, 0, needed / (room + 1e-9)
    for index in range(count):
        site = unsigned(sites[index])
        gain, cost = gains[site], costs[site]
        sites[unsigned(kept)] = site
        stays = gain + best[unsigned(int((room - cost) * scale + 1e-9))] >= needed
        kept += stays
        leading += stays & (gain >= rate * cost)
    return kept, leading + 1.0 - (needed / best[capacity] if needed > 0.0 else 0.0)


def steps_per_cost(budget: float) -> float:
    """The factor that turns costs into the sizes of `fill_table`."""
    return TABLE_STEPS / max(budget, TABLE_STEPS)


@vector_kernel
def fill_table(table: Floats, sites: Ints, gains: Floats, sizes: Ints, capacity: int) -> None:
    """`table[i, c]` becomes the most that the first i sites gain within size c. Row 0 stays 0."""
    for index in range(len(sites)):
        size, gain = min(sizes[sites[index]], capacity + 1), gains[sites[index]]
        for room in range(size):
            table[index + 1, room] = table[index, room]
        for room in range(capacity + 1 - size):
            shifted = unsigned(room + size)
            table[index + 1, shifted] = max(table[index, shifted], table[index, room] + gain)
