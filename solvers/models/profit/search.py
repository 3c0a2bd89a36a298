"""The exact search: branch on the leader's sites under the deterrence bound."""

from typing import NamedTuple

import numpy as np

from solvers.algorithms.facility_location.branching import budget_left, fix_by_reduced_gain, nearest_to, split
from solvers.algorithms.facility_location.problem import OPEN, Statuses
from solvers.arrays import Bools, Floats, Ints
from solvers.jit.kernels import halted, kernel
from solvers.models.profit.deterrence import Prices, deter, narrow, new_prices, scratch_copy
from solvers.models.profit.holding import Stakes
from solvers.models.profit.leader import Leader
from solvers.run import Run

_ENTRIES_BETWEEN_REPORTS = 1_000_000
_PLANS_A_BATCH = 16
_STEPS, _GLANCE = 12, 2
_WIDE_GAP = 0.03
"""As a share of the market's revenue."""
_BRANCH_AT_USAGE = 0.8


class Tree(NamedTuple):
    """The nodes still to explore, as a stack, and the plans that the bound could not rule out."""

    stack: Statuses
    bounds: Floats
    plans: Bools


def search(leader: Leader, run: Run) -> None:
    """Proves the run's best plan optimal, or finds the one that is."""
    stakes, rankings, depth = leader.stakes, leader.rankings, len(leader.optional) + 2
    plans = np.zeros((_PLANS_A_BATCH, len(leader.status)), dtype=np.bool_)
    tree = Tree(np.tile(leader.status, (depth, 1)), np.full(depth, np.inf), plans)
    narrowed, prices = scratch_copy(stakes), new_prices(stakes)
    top, batch = 0, 1 + _ENTRIES_BETWEEN_REPORTS // (len(stakes.site) + 100)
    while top >= 0:
        assert run.best is not None
        to_beat = run.best.value + rankings.noise
        top, nodes, found = _explore(
            stakes, rankings.cost, leader.budget, tree, narrowed, prices, top, to_beat, batch, run.flag
        )
        run.record.nodes += nodes
        for plan in plans[:found]:
            solution = leader.judge(leader.plan_of(plan), run, to_beat=to_beat)
            if solution.exact:
                leader.add_solution(solution, run)
        run.check()
        run.update_bound(tree.bounds[: top + 1].max(initial=run.best.value))


@kernel
def _explore(
    stakes: Stakes,
    cost: Floats,
    budget: float,
    tree: Tree,
    narrowed: Stakes,
    prices: Prices,
    top: int,
    to_beat: float,
    nodes: int,
    flag: Ints,
) -> tuple[int, int, int]:
    """Returns the new top of the stack, the nodes visited, and how many of `tree.plans` it filled."""
    stack, bounds, plans = tree
    no_point, visited, found = np.empty(0), 0, 0
    wide_gap, descending = _WIDE_GAP * stakes.scale.sum(), True
    while top >= 0 and visited < nodes and found < len(plans) and not halted(flag):
        here = stack[top]
        room = budget_left(here, cost, budget)
        if room < 0 or bounds[top] <= to_beat:
            top -= 1
            continue
        visited += 1
        narrow(stakes, here, narrowed)
        # Closing one more site rarely closes a wide gap, so such a node gets only a glance.
        steps = _STEPS if descending or bounds[top] < to_beat + wide_gap else _GLANCE
        bound = deter(narrowed, cost, here, room, no_point, prices, to_beat, steps, flag)
        descending = False
        bounds[top] = min(bounds[top], bound)
        if bound <= to_beat:
            top -= 1
            continue
        fix_by_reduced_gain(here, prices.reduced, bound - to_beat)
        branch = nearest_to(_BRANCH_AT_USAGE, prices.usage, here)
        if branch >= 0:
            split(stack, bounds, top, branch, bounds[top])
            top, descending = top + 1, True
            continue
        top -= 1
        for site in range(len(here)):
            plans[found, site] = here[site] == OPEN
        found += budget_left(here, cost, budget) >= 0
    return top, visited, found
