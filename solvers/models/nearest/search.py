"""The exact search: the compiled tree, under linear-programming bounds where those are the stronger."""

import math

import numpy as np

from solvers.arrays import Floats, sites_of
from solvers.models.nearest.climbing import climb, find_good_plan
from solvers.models.nearest.contest import NOWHERE
from solvers.models.nearest.cover import best_cover
from solvers.models.nearest.explorer import Explorer
from solvers.models.nearest.prizes import leader_prizes
from solvers.models.nearest.referee import Referee
from solvers.models.nearest.relaxation import Branch, Relaxation

_ROOT_ROUNDS, _NODE_ROUNDS = 200, 30
_FEW_PLANS, _COUNTLESS_PLANS = 1e8, 1e16
_NARROW_GAP = 0.05
_FIRST_TRY_NODES, _FIRST_TRY_JUDGEMENTS = 5000, 500


def find_plan_and_bound(referee: Referee) -> None:
    find_good_plan(Explorer(referee), thorough=True)
    relaxation = Relaxation(referee)
    _prove(referee, relaxation.tighten(relaxation.root(), _ROOT_ROUNDS // 2).bound)


def find_plan_and_replies(referee: Referee) -> None:
    """A start for branch-and-cut. A short run of the tree meets the replies that matter most."""
    explorer, instance = Explorer(referee), referee.rival.instance
    find_good_plan(explorer, thorough=True)
    explorer.explore(instance.required, instance.leader_may, _FIRST_TRY_NODES, _FIRST_TRY_JUDGEMENTS // 5)
    slots = referee.pool.slots
    for slot in slots.recent[: slots.filled[0]][::-1]:
        referee.run.remember(referee.pool.replies[slot])


def search_plans(referee: Referee) -> None:
    """Offers the best plan to the referee's run and proves it."""
    explorer, relaxation, instance = Explorer(referee), Relaxation(referee), referee.rival.instance
    root = relaxation.root()
    referee.run.update_bound(root.bound)
    if relaxation.plan_count(root) <= _FEW_PLANS:
        find_good_plan(explorer, thorough=False)
        if explorer.explore(instance.required, instance.leader_may, _FIRST_TRY_NODES, _FIRST_TRY_JUDGEMENTS):
            _prove(referee, -math.inf)
            return
    find_good_plan(explorer, thorough=True)
    root = relaxation.tighten(root, _ROOT_ROUNDS)
    _prove(referee, root.bound)
    if referee.rival.contest.follower_count.any():
        _branch_and_bound(explorer, relaxation, root)
    else:
        _cover_most(referee)
    _prove(referee, -math.inf)


def _branch_and_bound(explorer: Explorer, relaxation: Relaxation, root: Branch) -> None:
    referee, branches = explorer.referee, [root]
    while branches:
        branch, need = branches.pop(), referee.need
        elsewhere = max((other.bound for other in branches), default=-math.inf)
        _prove(referee, max(elsewhere, branch.bound))
        referee.run.record.nodes += 1
        if branch.bound >= need and relaxation.plan_count(branch) > _FEW_PLANS:
            branch = relaxation.tighten(branch, _NODE_ROUNDS)
        if branch.bound < need or relaxation.costs @ branch.basis.lower > relaxation.budget:
            continue
        # The tree's bounds ignore that sites overlap, which tells once a plan has many of them.
        plans, narrow = relaxation.plan_count(branch), branch.bound - need < _NARROW_GAP * need
        if plans > (_FEW_PLANS if narrow else _COUNTLESS_PLANS):
            branches += _split(referee, relaxation, branch)
        else:
            taken, free = relaxation.spread(branch.basis.lower) > 0, relaxation.spread(branch.basis.upper) > 0
            for in_play in explorer.exhaust(taken, free):
                branch.basis.upper[~in_play[relaxation.sites] & (branch.basis.lower == 0)] = 0.0
                branch = relaxation.tighten(branch, _NODE_ROUNDS)
                _prove(referee, max(elsewhere, branch.bound))
        if referee.need > need and branches:
            climb(explorer, 2, 1000)


def _split(referee: Referee, relaxation: Relaxation, branch: Branch) -> list[Branch]:
    """The branch without, and then with, the site that the relaxation wants most."""
    basis = branch.basis
    wanted: Floats = basis.point[:-1]
    rounded = np.maximum(np.rint(wanted), basis.lower)
    if np.abs(wanted - rounded).max() < 1e-6 and relaxation.costs @ rounded <= relaxation.budget:
        referee.consider(sites_of(relaxation.spread(rounded)))
    site = int(np.argmax(np.where(basis.lower < basis.upper, wanted, -np.inf)))
    including = basis.copy()
    basis.upper[site], including.lower[site] = 0.0, 1.0
    return [branch, Branch(including, branch.bound)]


def _cover_most(referee: Referee) -> None:
    """With a rival that can do nothing, the game is maximal covering."""
    rival = referee.rival
    contest, required, purse = rival.contest, rival.instance.required, rival.spare_purse
    settled = contest.held | (contest.leader_place[required] < NOWHERE).any(axis=0)
    depth = np.where(settled, 0, contest.leader_count)
    prizes = leader_prizes(contest, depth, np.ones(contest.leader_order.shape[1]))
    weights, certain = contest.demand * (depth > 0), referee.judge(sites_of(required), -math.inf).value
    chosen, step = np.zeros_like(required), rival.least_gain()
    while True:
        need = referee.need - certain
        covered = best_cover(
            prizes, weights, purse, chosen, max(need - step, 0.0), step, need, referee.run.flag
        )
        referee.run.check()
        if covered < need or not referee.consider(sites_of(chosen | required)):
            return


def _prove(referee: Referee, bound: float) -> None:
    assert referee.best is not None
    referee.run.update_bound(bound if bound >= referee.need else referee.best.value)
