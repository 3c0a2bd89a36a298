"""The exact search: linear bounds near the root, and the compiled tree where few plans are left."""

import math

import numpy as np

from solvers.arrays import Floats, sites_of
from solvers.nearest.climbing import Explorer, find_good_plan
from solvers.nearest.referee import Referee
from solvers.nearest.relaxation import Branch, Relaxation

_ROOT_ROUNDS, _NODE_ROUNDS = 300, 30
_FEW_PLANS = 1e6
"""The compiled tree is quicker than linear bounds on a branch with about this many plans."""


def find_plan_and_bound(referee: Referee) -> None:
    find_good_plan(Explorer(referee), thorough=True)
    relaxation = Relaxation(referee)
    _prove(referee, relaxation.tighten(relaxation.root(), _ROOT_ROUNDS // 3).bound)


def search_plans(referee: Referee) -> None:
    """Offers the best plan to the referee's run and proves it."""
    explorer, relaxation = Explorer(referee), Relaxation(referee)
    branches = [relaxation.root()]
    find_good_plan(explorer, thorough=_plan_count(relaxation, branches[0]) > 100 * _FEW_PLANS)
    rounds = _ROOT_ROUNDS
    while branches:
        _prove(referee, max(branch.bound for branch in branches))
        branch, need = branches.pop(), referee.need
        referee.run.record.nodes += 1
        if branch.bound >= need and _plan_count(relaxation, branch) > _FEW_PLANS:
            branch, rounds = relaxation.tighten(branch, rounds), _NODE_ROUNDS
        if branch.bound < need:
            continue
        basis = branch.basis
        if _plan_count(relaxation, branch) > _FEW_PLANS:
            branches += _split(referee, relaxation, branch)
        elif relaxation.costs @ basis.lower <= relaxation.budget:
            explorer.explore(relaxation.spread(basis.lower) > 0, relaxation.spread(basis.upper) > 0)
        if referee.need > need and branches:
            explorer.climb(2, 1000)
    _prove(referee, -math.inf)


def _split(referee: Referee, relaxation: Relaxation, branch: Branch) -> list[Branch]:
    """The branch without, and then with, the site that the relaxation wants most."""
    basis = branch.basis
    wanted: Floats = basis.point[:-1]
    if (
        np.abs(wanted - np.rint(wanted)).max() < 1e-6
        and relaxation.costs @ np.rint(wanted) <= relaxation.budget
    ):
        referee.consider(sites_of(relaxation.spread(np.maximum(wanted, basis.lower))))
    site = int(np.argmax(np.where(basis.lower < basis.upper, wanted, -np.inf)))
    including = basis.copy()
    basis.upper[site], including.lower[site] = 0.0, 1.0
    if relaxation.costs @ including.lower > relaxation.budget:
        return [branch]
    return [branch, Branch(including, branch.bound)]


def _plan_count(relaxation: Relaxation, branch: Branch) -> float:
    """Roughly how many plans the branch holds."""
    basis = branch.basis
    room = relaxation.budget - relaxation.costs @ basis.lower
    costs = relaxation.costs[(basis.lower < basis.upper) & (relaxation.costs <= room)]
    if not len(costs):
        return 1.0
    picks = min(len(costs) / 2, room / (costs.mean() + 1e-100))
    logarithm = math.lgamma(len(costs) + 1) - math.lgamma(picks + 1) - math.lgamma(len(costs) - picks + 1)
    return math.exp(min(logarithm, 100.0))


def _prove(referee: Referee, bound: float) -> None:
    assert referee.best is not None
    referee.run.prove(bound if bound >= referee.need else referee.best.value)
