"""The exact search: branch on the leader's sites under the deterrence bound."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.compiled import halted, kernel
from solvers.facility_location.branching import budget_left, fix_by_reduced_gain, nearest_to, split
from solvers.facility_location.problem import OPEN, Statuses
from solvers.facility_location.search import NO_NODE_LIMIT
from solvers.models.profit.deterrence import Prices, blank_like, deter, narrow, new_prices
from solvers.models.profit.holding import Stakes
from solvers.models.profit.leader import Leader
from solvers.models.profit.rankings import Rankings
from solvers.models.profit.reply import find_reply
from solvers.run import Run

_ENTRIES_BETWEEN_REPORTS = 5_000_000
import os

_STEPS = int(os.environ.get("STEPS", 20))
_AIM = float(os.environ.get("AIM", 1))


class Tree(NamedTuple):
    """The nodes still to explore, as a stack, and room to work in."""

    stack: Statuses
    bounds: Floats
    narrowed: Stakes
    prices: Prices
    plan: Bools


def search(leader: Leader, run: Run) -> None:
    """Proves the run's best plan optimal, or finds the one that is."""
    stakes, sites, depth = leader.stakes, len(leader.status), len(leader.optional) + 2
    stack, bounds = np.tile(leader.status, (depth, 1)), np.full(depth, np.inf)
    tree = Tree(stack, bounds, blank_like(stakes), new_prices(stakes), np.zeros(sites, dtype=np.bool_))
    top, batch = 0, 1 + _ENTRIES_BETWEEN_REPORTS // (len(stakes.site) + 100)
    while top >= 0:
        run.check()
        assert run.best is not None
        to_beat = run.best.value + leader.rankings.noise
        top, nodes, found = _explore(
            leader.rankings, stakes, leader.budget, tree, top, to_beat, batch, run.flag, _STEPS, _AIM
        )
        run.record.nodes += nodes
        if found:
            leader.offer(leader.judge(leader.plan_of(tree.plan), run), run)
        run.check()
        run.prove(bounds[: top + 1].max(initial=run.best.value))


@kernel
def _explore(
    rankings: Rankings,
    stakes: Stakes,
    budget: float,
    tree: Tree,
    top: int,
    to_beat: float,
    nodes: int,
    flag: Ints,
    steps,
    aim,
) -> tuple[int, int, bool]:
    """Returns the new top of the stack, the nodes visited, and whether `tree.plan` is a better plan."""
    stack, bounds, narrowed, prices, plan = tree
    no_point, visited = np.empty(0), 0
    while top >= 0 and visited < nodes and not halted(flag):
        here = stack[top]
        room = budget_left(here, rankings.cost, budget)
        if room < 0 or bounds[top] <= to_beat:
            top -= 1
            continue
        visited += 1
        narrow(stakes, here, narrowed)
        bound = deter(
            narrowed,
            rankings.cost,
            here,
            room,
            no_point,
            prices,
            to_beat - 0.01 * (1 - aim) * 0 - 2e7 * rankings.noise * 0,
            steps,
            flag,
        )
        bounds[top] = min(bounds[top], bound)
        if bound <= to_beat:
            top -= 1
            continue
        fix_by_reduced_gain(here, prices.reduced, bound - to_beat)
        branch = nearest_to(aim, prices.usage, here)
        if branch >= 0:
            split(stack, bounds, top, branch, bounds[top])
            top += 1
            continue
        top -= 1
        for site in range(len(plan)):
            plan[site] = here[site] == OPEN
        if budget_left(here, rankings.cost, budget) >= 0:
            _, profit, _ = find_reply(rankings, plan, to_beat, NO_NODE_LIMIT, flag)
            if profit > to_beat:
                return top, visited, True
    return top, visited, False
