from itertools import product

import numpy as np
import pytest

from solvers.algorithms.facility_location.lagrangian import limits_of
from solvers.algorithms.facility_location.problem import Problem
from solvers.algorithms.facility_location.search import NO_NODE_LIMIT, locate
from solvers.algorithms.rows import OPEN, rows_of, statuses

SITES, CUSTOMERS, LISTED = 10, 25, 3


def random_problem(seed):
    """Short lists of equal values make covering problems, whose bounds leave a gap to branch on."""
    draw = np.random.default_rng(seed)
    lists = np.array([draw.permutation(SITES)[:LISTED] for _ in range(CUSTOMERS)], dtype=np.int32)
    values = draw.integers(1, 5, (CUSTOMERS, LISTED if seed % 2 else 1)) * np.ones(LISTED)
    cost, budget = draw.integers(0, 4, SITES).astype(float), draw.choice([3.0, 5.0, np.inf])
    rows = [(np.arange(SITES), cost, budget)] if budget < np.inf else []
    # Rows of either sign, which the first choice obeys.
    rows += [
        (draw.choice(np.arange(2, SITES), 3, replace=False), draw.choice([-1, 1, 2], 3), 1)
        for _ in range(seed % 4)
    ]
    return Problem(
        start=np.arange(CUSTOMERS + 1) * LISTED,
        site=lists.ravel(),
        value=values.ravel(),
        fallback=np.zeros(CUSTOMERS),
        scale=values.max(axis=1),
        price=draw.integers(0, 8, SITES).astype(float),
        limits=limits_of(cost, budget, rows_of(rows)),
        slack=1e-9,
    )


def worth(problem, chosen):
    if (problem.limits.rows.dense(SITES) @ chosen > problem.limits.rows.upper).any():
        return -np.inf
    lists = zip(
        problem.site.reshape(-1, LISTED).tolist(), problem.value.reshape(-1, LISTED).tolist(), strict=True
    )
    paid = (next((v for site, v in zip(*entries, strict=True) if chosen[site]), 0) for entries in lists)
    return sum(paid) - np.dot(problem.price, chosen)


@pytest.mark.parametrize("seed", range(20))
def test_the_search_finds_the_optimum_and_an_unfinished_one_bounds_it(seed):
    problem, flag = random_problem(seed), np.zeros(1, dtype=np.int64)
    status = statuses(allowed=np.arange(SITES) != 1, forced=np.arange(SITES) == 0)
    optimum = max(worth(problem, (1, 0, *rest)) for rest in product((0, 1), repeat=SITES - 2))

    bound, proven = locate(problem, status, chosen := status == OPEN, NO_NODE_LIMIT, flag)
    assert (worth(problem, chosen), bound, proven) == (optimum, pytest.approx(optimum), True)

    bound, _ = locate(problem, status, chosen := status == OPEN, 1, flag)
    assert -np.inf < worth(problem, chosen) <= optimum <= bound + 1e-6
