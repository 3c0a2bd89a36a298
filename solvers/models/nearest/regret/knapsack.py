"""Knapsack bounds by dynamic programming. Costs are rounded down to a few steps, which only loosens them."""

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.jit.kernels import vector_kernel

STEPS = 96


def steps_per_cost(budget: float) -> float:
    return STEPS / max(budget, STEPS)


@vector_kernel
def fill_knapsack(table: Floats, sites: Ints, worth: Floats, sizes: Ints, capacity: int) -> None:
    """`table[i, c]` becomes the most that the first i sites are worth within size c. Row 0 stays 0."""
    for index in range(len(sites)):
        size, gain = min(sizes[sites[index]], capacity + 1), worth[sites[index]]
        for room in range(size):
            table[index + 1, room] = table[index, room]
        for room in range(capacity + 1 - size):
            shifted = np.uint64(room + size)
            table[index + 1, shifted] = max(table[index, shifted], table[index, room] + gain)
