import math
from itertools import combinations

import numpy as np
import pytest

from solvers.models.nearest.cover import best_cover
from solvers.models.nearest.grain import grain_of, purse_for
from solvers.models.nearest.prizes import Prizes, improve_choice

RUNNING = np.zeros(1, np.int64)


def random_cover(seed, customers=40, sites=12):
    draw = np.random.default_rng(seed)
    covers = draw.random((customers, sites)) < draw.uniform(0.1, 0.4)
    weights = draw.uniform(1, 9, customers) if seed % 2 else np.ones(customers)
    costs = [np.ones(sites), draw.integers(0, 4, sites) * 0.7, draw.uniform(0.5, 2, sites)][seed % 3]
    payers, listed = np.nonzero(covers)
    prizes = Prizes(np.append(0, np.cumsum(covers.sum(axis=1))), listed.astype(np.int32), weights[payers])
    return covers, weights, costs, prizes


@pytest.mark.parametrize("seed", range(30))
def test_the_best_cover_is_that_of_enumeration(seed):
    covers, weights, costs, prizes = random_cover(seed)
    choices = (
        list(choice) for size in range(len(costs) + 1) for choice in combinations(range(len(costs)), size)
    )
    most = max(weights @ covers[:, choice].any(axis=1) for choice in choices if costs[choice].sum() <= 4)
    for to_beat in (0.0, most - 1e-6):
        chosen = np.zeros(len(costs), np.bool_)
        found = best_cover(prizes, weights, purse_for(costs, 4), chosen, to_beat, 1e-9, math.inf, RUNNING)
        assert found == pytest.approx(most) == weights @ covers[:, chosen].any(axis=1)
        assert costs[chosen].sum() <= 4


@pytest.mark.parametrize("seed", range(6))
def test_an_improved_choice_is_affordable_and_has_no_idle_site(seed):
    covers, weights, costs, prizes = random_cover(seed)
    chosen = np.zeros(len(costs), np.bool_)
    won = improve_choice(prizes, purse_for(costs, 9), chosen, RUNNING)
    assert won == pytest.approx(weights @ covers[:, chosen].any(axis=1))
    assert costs[chosen].sum() <= 9
    assert covers[covers[:, chosen].sum(axis=1) == 1][:, chosen].any(axis=0).all()


@pytest.mark.parametrize(
    ("numbers", "grain"), [([0, 15, 25], 5), ([0.1, 0.25], 0.05), ([1, 1 / 3], 0), ([1e12, 1], 0), ([0], 0)]
)
def test_the_grain_divides_every_number(numbers, grain):
    assert grain_of(np.array(numbers, dtype=float)) == pytest.approx(grain)
