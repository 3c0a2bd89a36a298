"""The cut for a payoff in which each customer counts only its best open site.

For any thresholds t ≥ 0,  Σ_j max_{i open} v_ji  ≤  Σ_j t_j + Σ_i x_i Σ_j max(0, v_ji − t_j).
"""

import numpy as np

from solvers.arrays import Floats
from solvers.jit.kernels import kernel, vector_kernel


@kernel
def tightest_thresholds(values: Floats, floor: Floats, point: Floats) -> Floats:
    """Per customer, the value at which the point, summed by falling value, first reaches 1.

    `values` is customers by sites; `floor` is what each customer gets from sites already open.
    """
    support = np.flatnonzero(point > 1e-9)
    ranked_value, ranked_weight = np.empty(len(support)), np.empty(len(support))
    thresholds = floor.copy()
    for customer in range(values.shape[0]):
        count = 0
        for site in support:
            value = values[customer, site]
            if value <= floor[customer]:
                continue
            slot = count
            while slot > 0 and ranked_value[slot - 1] < value:
                ranked_value[slot], ranked_weight[slot] = ranked_value[slot - 1], ranked_weight[slot - 1]
                slot -= 1
            ranked_value[slot], ranked_weight[slot] = value, point[site]
            count += 1
        filled = 0.0
        for slot in range(count):
            filled += ranked_weight[slot]
            if filled >= 1.0 - 1e-9:
                thresholds[customer] = ranked_value[slot]
                break
    return thresholds


@vector_kernel
def gains_above(values: Floats, thresholds: Floats) -> Floats:
    """Per site, what it adds to the thresholds over all customers."""
    gains = np.zeros(values.shape[1])
    for customer in range(values.shape[0]):
        threshold = thresholds[customer]
        for site in range(values.shape[1]):
            gains[site] += max(0.0, values[customer, site] - threshold)
    return gains


def best_open_site_cut(values: Floats, floor: Floats, point: Floats) -> tuple[float, Floats]:
    """(constant, coefficients) with payoff ≤ constant + coefficients · x, tightest at `point`."""
    thresholds = tightest_thresholds(values, floor, point)
    return float(thresholds.sum()), gains_above(values, thresholds)
