"""Both loops on a linear objective under random rows, against enumeration."""

import itertools
import math

import numpy as np
import pytest

from solvers.algorithms.rows import CLOSED, FREE, OPEN, rows_of
from solvers.algorithms.tree_search import (
    BranchAndBound,
    Node,
    branch,
    fix_by_reduced_cost,
    new_stack,
    next_node,
)

SITES = 7


def problem(seed):
    draw = np.random.default_rng(seed)
    gains, matrix, upper = draw.normal(size=SITES), draw.integers(-2, 4, (3, SITES)), draw.integers(-2, 7, 3)
    plans = np.array(list(itertools.product([0, 1], repeat=SITES)))
    best = (plans @ gains)[(plans @ matrix.T <= upper).all(axis=1)].max(initial=-math.inf)
    return gains, rows_of((np.arange(SITES), a, b) for a, b in zip(matrix, upper, strict=True)), best


def most(gains, status):
    return gains[(status == OPEN) | ((status == FREE) & (gains > 0))].sum()


class Linear(BranchAndBound):
    cutoff = -math.inf

    def visit_leaf(self, plan):
        self.cutoff = max(self.cutoff, self.gains[list(plan)].sum())

    def expand(self, node):
        node.bound, site = most(self.gains, node.status), np.flatnonzero(node.status == FREE)[0]
        for state in (OPEN, CLOSED):
            child = Node(node.bound, node.status.copy(), node.rows)
            child.status[site] = state
            yield child


@pytest.mark.parametrize(("memory", "batch"), [(0, 1), (20, 1), (1e6, 2)])
@pytest.mark.parametrize("seed", range(15))
def test_the_loop_finds_the_optimum_and_bounds_it_throughout(seed, memory, batch):
    gains, rows, best = problem(seed)
    search = Linear(Node(math.inf, np.zeros(SITES, np.int8), rows))
    search.gains, search.memory, search.batch = gains, memory, batch
    while not search.finished:
        search.step()
        assert max(search.bound, search.cutoff) >= best - 1e-12
    assert search.cutoff == pytest.approx(best)


@pytest.mark.parametrize("seed", range(30))
def test_the_stack_finds_the_optimum(seed):
    gains, rows, best = problem(seed)
    stack, top, found = new_stack(np.zeros(SITES, np.int8)), 0, -math.inf
    while (top := next_node(stack, top, rows, found)) >= 0:
        status = stack.status[top]
        stack.bound[top] = bound = most(gains, status)
        if not (status == FREE).any():
            found = max(found, bound)
        elif bound > found and not fix_by_reduced_cost(status, gains, bound - found):
            top = branch(stack, top, np.flatnonzero(status == FREE)[0])
    assert found == pytest.approx(best)
