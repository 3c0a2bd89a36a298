"""Rounding a fractional point to a plan that obeys the rules."""

import numpy as np

from solvers.algorithms.local_search import make_best_move
from solvers.arrays import Bools, Floats, widened
from solvers.feasible_set import FeasibleSet


def walk_towards(point: Floats | Bools, start: Bools, feasible: FeasibleSet) -> Bools:
    """Adds, drops and swaps sites of the feasible plan `start`, for as long as that brings it nearer."""
    chosen, status, budget = start.copy(), feasible.root(), widened(feasible.budget)
    one_row, no_gain = np.zeros(len(point), np.int64), np.zeros((1, len(point)))
    while True:
        nearer = np.where(chosen, 0.5 - point, point - 0.5)
        if not make_best_move(
            chosen, status, nearer, one_row, no_gain, feasible.cost, budget, feasible.rules, 1e-6, False
        ):
            return chosen
