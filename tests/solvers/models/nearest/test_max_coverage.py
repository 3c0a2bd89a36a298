import math
from itertools import product

import numpy as np
import pytest

from solvers.algorithms.rows import FREE, OPEN, rows_of
from solvers.models.nearest.constraints import constraints_of
from solvers.models.nearest.coverage import Coverage, improve_cover
from solvers.models.nearest.max_coverage import best_cover

RUNNING = np.zeros(1, np.int64)
SITES = 12
CHOICES = np.array(list(product([False, True], repeat=SITES)))


def random_cover(seed, customers=40):
    draw = np.random.default_rng(seed)
    covers = draw.random((customers, SITES)) < draw.uniform(0.1, 0.4)
    covers[:, 0] = False
    weights = draw.uniform(1, 9, customers) if seed % 2 else np.ones(customers)
    costs = [np.ones(SITES), draw.integers(0, 4, SITES) * 0.7, draw.uniform(0.5, 2, SITES)][seed % 3]
    payers, listed = np.nonzero(covers)
    coverage = Coverage(np.append(0, np.cumsum(covers.sum(axis=1))), listed.astype(np.int32), weights[payers])
    return covers, weights, costs, coverage


def random_rules(seed):
    draw = np.random.default_rng(seed)
    signs = draw.choice([1, 1, -1], 4)
    return rows_of(
        (draw.choice(SITES, 3, replace=False), sign * draw.choice([1, 1, 2], 3), sign * 2) for sign in signs
    )


@pytest.mark.parametrize("ruled", [False, True])
def test_the_best_cover_is_that_of_brute_force(ruled):
    for seed in range(60):
        covers, weights, costs, coverage = random_cover(seed)
        rules, status = random_rules(seed) if ruled else rows_of(), np.full(SITES, FREE, np.int8)
        status[1] = OPEN if ruled else FREE
        allowed = (CHOICES @ costs <= 5) & (rules.upper >= CHOICES @ rules.dense(SITES).T).all(axis=1)
        allowed &= CHOICES[:, 1] >= ruled
        most = (CHOICES[allowed] @ covers.T @ weights).max(initial=-math.inf)
        for cutoff in (0.0, max(most - 1e-6, 0.0)):
            chosen, constraints = np.zeros(SITES, np.bool_), constraints_of(costs, 5, status, rules)
            found = best_cover(coverage, weights, constraints, chosen, cutoff, 1e-9, math.inf, RUNNING)
            assert found == pytest.approx(most)
            if allowed.any():
                assert found == pytest.approx(weights @ (covers @ chosen))
                assert (CHOICES[allowed] == chosen).all(axis=1).any()


@pytest.mark.parametrize("seed", range(6))
def test_local_search_ends_within_budget_and_with_no_idle_site(seed):
    covers, _, costs, coverage = random_cover(seed)
    chosen = np.arange(SITES) == 0
    improve_cover(
        coverage, constraints_of(costs, 9, np.full(SITES, FREE, np.int8), rows_of()), chosen, RUNNING
    )
    assert 0 < costs[chosen].sum() <= 9
    assert covers[covers[:, chosen].sum(axis=1) == 1][:, chosen].any(axis=0).all()
