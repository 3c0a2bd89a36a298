from itertools import combinations_with_replacement

import numpy as np
import pytest

from solvers.algorithms.local_search import local_search, make_best_move
from solvers.algorithms.rows import FREE, OPEN, rows_of


def test_the_search_ends_at_the_best_feasible_plan_of_a_linear_objective():
    gains = [3, -1, 5, 2]
    moves = [lambda plan, site=site: [tuple(sorted({*plan} ^ {site}))] for site in range(4)]
    feasible = {(1,), (0, 1), (0,), (0, 3)}
    found = local_search((1,), -1, moves, lambda plan, _: sum(gains[site] for site in plan), feasible)
    assert found == ((0, 3), 5)


@pytest.mark.parametrize("by_rate", [False, True])
def test_moves_end_feasible_where_no_feasible_flip_or_swap_pays(by_rate):
    for seed in range(40):
        draw = np.random.default_rng(seed)
        gains, cost = draw.integers(-2, 9, 7) * 1.0, draw.integers(0, 4, 7) * 1.0
        status = np.array([OPEN] + [FREE] * 6, np.int8)
        rules = rows_of([([1, 2, 3], [1, 1, 1], 1), ([4, 5], [-1, -1], -1)] if seed % 2 else [])
        chosen = np.isin(range(7), [0, 4] if seed % 2 else range(7))
        rows, no_extra = np.zeros(7, np.int64), np.zeros((1, 7))
        while make_best_move(
            chosen, status, np.where(chosen, -gains, gains), rows, no_extra, cost, 6.0, rules, 1e-9, by_rate
        ):
            pass
        assert chosen[0]
        assert cost @ chosen <= 6
        assert not rules.broken_by(chosen).any()
        for pair in combinations_with_replacement(range(1, 7), 2):
            other = chosen ^ np.isin(range(7), pair)
            if (pair[0] == pair[1] or other.sum() == chosen.sum()) and gains @ other > gains @ chosen:
                assert cost @ other > 6 or rules.broken_by(other).any()
