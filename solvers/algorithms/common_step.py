"""Numbers that are all multiples of one step have sums that differ by that much, which tightens bounds."""

import math

import numpy as np

from solvers.arrays import Floats

_DIGITS = 12


def common_step(numbers: Floats) -> float:
    """The largest decimal step of which every number is a multiple, but for rounding; 0 if there is none."""
    largest = float(numbers.max(initial=0.0))
    if largest < 1e-200:
        return 0.0
    unit = 10.0 ** (math.floor(math.log10(largest)) - _DIGITS)
    multiples = np.rint(numbers / unit)
    if not np.allclose(multiples * unit, numbers, rtol=1e-15, atol=0.0):
        return 0.0
    return float(np.gcd.reduce(multiples.astype(np.int64))) * unit
