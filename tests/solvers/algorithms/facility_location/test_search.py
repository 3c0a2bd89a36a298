from itertools import product

import numpy as np
import pytest

from solvers.algorithms.facility_location.problem import Problem, statuses
from solvers.algorithms.facility_location.search import NO_NODE_LIMIT, locate

SITES, CUSTOMERS, LISTED = 10, 25, 3


def random_problem(seed):
    """Short lists of equal values make covering problems, whose bounds leave a gap to branch on."""
    draw = np.random.default_rng(seed)
    lists = np.array([draw.permutation(SITES)[:LISTED] for _ in range(CUSTOMERS)], dtype=np.int32)
    values = draw.integers(1, 5, (CUSTOMERS, LISTED if seed % 2 else 1)) * np.ones(LISTED)
    return Problem(
        start=np.arange(CUSTOMERS + 1) * LISTED,
        site=lists.ravel(),
        value=values.ravel(),
        fallback=np.zeros(CUSTOMERS),
        scale=values.max(axis=1),
        price=draw.integers(0, 8, SITES).astype(float),
        weight=draw.integers(0, 4, SITES).astype(float),
        budget=draw.choice([3.0, 5.0, np.inf]),
        slack=1e-9,
    )


def worth(problem, chosen):
    if np.dot(problem.weight, chosen) > problem.budget:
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

    chosen, bound, proven = locate(problem, status, NO_NODE_LIMIT, flag)
    assert (worth(problem, chosen), bound, proven) == (optimum, pytest.approx(optimum), True)

    chosen, bound, _ = locate(problem, status, 1, flag)
    assert -np.inf < worth(problem, chosen) <= optimum <= bound + 1e-6
