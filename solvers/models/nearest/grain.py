"""Numbers that are all multiples of one step allow much tighter bounds."""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, widened

_DIGITS = 9
_FINE_BUDGET = 1e6


class Purse(NamedTuple):
    """Costs and a budget in a unit that makes them whole numbers, or else large ones."""

    costs: Floats
    budget: float


def grain_of(numbers: Floats) -> float:
    """The largest decimal step of which every number is a multiple; 0 if there is none."""
    largest = float(numbers.max(initial=0.0))
    if largest < 1e-200:
        return 0.0
    unit = 10.0 ** (math.floor(math.log10(largest)) - _DIGITS)
    multiples = np.rint(numbers / unit)
    if not np.allclose(multiples * unit, numbers, rtol=1e-14, atol=0.0):
        return 0.0
    return float(np.gcd.reduce(multiples.astype(np.int64))) * unit


def purse_for(costs: Floats, budget: float) -> Purse:
    """Sites that the budget cannot buy may get any cost above it."""
    limit = widened(min(budget, float(costs.sum())))
    affordable = costs <= limit
    if grain := grain_of(costs[affordable]):
        costs, limit = np.rint(costs / grain), math.floor(limit / grain)
    elif limit > 0:
        costs, limit = costs / limit * _FINE_BUDGET, _FINE_BUDGET
    return Purse(np.where(affordable, costs, limit + 1.0), float(limit))
