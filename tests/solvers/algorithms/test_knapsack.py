import numpy as np
import pytest
from scipy.optimize import linprog

from solvers.algorithms.knapsack import knapsack_at_node
from solvers.algorithms.rows import CLOSED, FREE, OPEN


def linear_optimum(gains, costs, status, budget):
    bounds = np.column_stack([status == OPEN, status != CLOSED]).astype(float)
    found = linprog(-gains, A_ub=[costs], b_ub=[budget], bounds=bounds)
    return -found.fun if found.success else -np.inf


def test_the_bound_and_its_reduced_gains_agree_with_a_linear_program():
    for seed in range(25):
        draw = np.random.default_rng(seed)
        gains, costs = draw.integers(-2, 9, 8) * 1.0, draw.integers(0, 4, 8) * 0.7
        status = draw.choice([FREE, FREE, FREE, OPEN, CLOSED], 8).astype(np.int8)
        room = draw.choice([0.0, 1.4, 3.0, 99.0])
        budget, reduced, taken = room + costs[status == OPEN].sum(), gains.copy(), np.empty(8)
        bound, _ = knapsack_at_node(reduced, costs, status, room, taken)
        assert bound == pytest.approx(linear_optimum(gains, costs, status, budget)) == gains @ taken
        assert costs @ taken <= budget + 1e-9
        for site in np.flatnonzero(status == FREE)[:2]:
            other = status.copy()
            other[site] = CLOSED if reduced[site] > 0 else OPEN
            assert linear_optimum(gains, costs, other, budget) <= bound - abs(reduced[site]) + 1e-9
