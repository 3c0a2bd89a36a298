"""The dual simplex against HiGHS."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

from solvers.algorithms.rows import CLOSED, FREE, OPEN, rows_of
from solvers.algorithms.simplex import Cuts, Simplex


def optimum(cuts, matrix, upper, status):
    bounds = [(state == OPEN, state != CLOSED) for state in status]
    found = linprog(
        [0] * len(status) + [-1],
        np.block([[-cuts.gains, np.ones((len(cuts.gains), 1))], [matrix, np.zeros((len(matrix), 1))]]),
        np.append(cuts.constants, upper),
        bounds=[*bounds, (None, None)],
    )
    return -found.fun if found.success else -np.inf


def random_rows(draw, count, sites):
    matrix = draw.integers(-1, 4, (count, sites)) * (draw.random((count, sites)) < 0.5)
    upper = draw.integers(-1, sites, count)
    return (
        matrix,
        upper,
        rows_of((np.flatnonzero(a), a[a != 0], b) for a, b in zip(matrix, upper, strict=True)),
    )


@pytest.mark.parametrize("seed", range(60))
def test_it_agrees_with_highs_as_cuts_are_added(seed):
    draw = np.random.default_rng(seed)
    sites, count = draw.integers(1, 25), draw.choice([1, 5, 150])
    matrix, upper, rows = random_rows(draw, draw.choice([0, 1, 4, 20]), sites)
    status = draw.choice([FREE, OPEN, CLOSED], sites, p=[0.8, 0.1, 0.1]).astype(np.int8)
    cuts = Cuts(np.arange(sites), draw.normal(size=count), draw.normal(0.5, size=(count, sites)))
    simplex = Simplex(Cuts(cuts.sites, cuts.constants[:1], cuts.gains[:1]), rows, status)
    for constant, gains in zip(*cuts.under(status)[1:], strict=True):
        simplex.add_cut(constant, gains)
    bound, point, _ = simplex.solve()
    assert bound == pytest.approx(optimum(cuts, matrix, upper, status), abs=1e-6)
    if bound > -np.inf:
        _, constants, gains = cuts.under(status)
        assert (constants + gains @ point).min() == pytest.approx(bound, abs=1e-6)
        assert Simplex(simplex.tight_cuts(0), rows, status).solve()[0] == pytest.approx(bound, abs=1e-6)


@pytest.mark.parametrize("seed", range(60))
def test_the_bound_and_reduced_costs_hold_over_twelve_powers_of_ten(seed):
    draw = np.random.default_rng(seed)
    cuts = Cuts(np.arange(6), 10 ** draw.uniform(-6, 6, 4), 10 ** draw.uniform(-6, 6, (4, 6)))
    cost = 10 ** draw.uniform(-6, 6, 6)
    rows = rows_of([(np.arange(6), cost, cost[:2].sum())])
    bound, _, reduced = Simplex(cuts, rows, np.zeros(6, np.int8)).solve()
    for plan in map(np.array, itertools.product([False, True], repeat=6)):
        if not rows.broken_by(plan).any():
            lost = np.abs(reduced)[plan != (reduced > 0)].sum()
            assert (cuts.constants + cuts.gains @ plan).min() <= bound - lost
