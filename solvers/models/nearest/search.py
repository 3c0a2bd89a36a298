"""The exact search: branch and bound on a linear relaxation, whose small nodes go to the compiled tree.

The relaxation maximises the value over fractional plans, under the budget, the rules and optimality cuts
(see `cuts`). Each cut holds for every plan, so its optimum bounds a node. It sees that sites overlap and
that rules bind, which the tree's knapsacks do not; the tree takes a hundredth of the time for a node.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from solvers.algorithms.rows import CLOSED, FREE, OPEN, propagate
from solvers.algorithms.simplex import Cuts, Simplex
from solvers.algorithms.tree_search import BranchAndBound, Node, fix_by_reduced_cost
from solvers.arrays import Floats, Sites, sites_of
from solvers.models.nearest.coverage import leader_coverage
from solvers.models.nearest.heuristic import confirm, improve_plan, promising_plans
from solvers.models.nearest.max_coverage import best_cover
from solvers.models.nearest.preferences import SAFE
from solvers.models.nearest.separator import Separator
from solvers.models.nearest.tree import Tree

FEW_PLANS, COUNTLESS_PLANS = 1e8, 1e16
"""The tree gets a node with few plans at once, and one with less than countless if its gap is wide."""
FIRST_TRY_NODES, _FIRST_TRY_EVALUATIONS = 5000, 500
_NARROW_GAP = 0.05
_ROOT_ROUNDS, _NODE_ROUNDS = 200, 30
_WORTH_CUTTING = 1e-4
"""Of the demand that the plan would have to keep."""


@dataclass(eq=False)
class _Node(Node):
    cuts: Cuts

    @property
    def size(self) -> int:
        return self.cuts.gains.nbytes


class Search(BranchAndBound[_Node]):
    """Reports plans and bounds to the separator's run."""

    def __init__(self, separator: Separator) -> None:
        follower = separator.follower
        self._separator, self._tree, self._leader = separator, Tree(separator), follower.leader
        status, rows = follower.leader.status.copy(), follower.leader.rows()
        propagate(rows, status)
        free = np.flatnonzero(status == FREE)
        ceiling = Cuts(free, np.array([follower.ceiling]), np.zeros((1, len(free))))
        self._root = _Node(follower.ceiling, status, rows, ceiling)
        super().__init__(self._root)
        separator.update_bound(follower.ceiling)

    def find_plan_and_bound(self) -> None:
        """The heuristic. The bound comes before any exact reply, which on a large market may never come."""
        plans = promising_plans(self._tree, thorough=True)
        self._tighten(self._root, _ROOT_ROUNDS)
        self._separator.update_bound(self._root.bound)
        confirm(self._tree, plans, thorough=True)
        self._separator.update_bound(self._root.bound)

    def find_plan_and_replies(self) -> None:
        """A start for branch-and-cut. A short run of the tree meets the replies that matter most."""
        confirm(self._tree, promising_plans(self._tree, thorough=True), thorough=True)
        self._tree.explore(self._root.status, FIRST_TRY_NODES, _FIRST_TRY_EVALUATIONS // 5)
        for slot in self._separator.pool.recent()[::-1]:
            self._separator.run.remember(self._separator.pool.keys[slot])

    def solve(self) -> None:
        """Find the best plan and prove it."""
        separator, tree = self._separator, self._tree
        if self._leader.choice_count(self._root.status) <= FEW_PLANS:
            confirm(tree, promising_plans(tree, thorough=False), thorough=False)
            if tree.explore(self._root.status, FIRST_TRY_NODES, _FIRST_TRY_EVALUATIONS):
                separator.update_bound(-math.inf)
                return
        self.find_plan_and_bound()
        proven = not separator.follower.preferences.follower_count.any() and self._cover_most()
        while not (proven or self.finished):
            cutoff = self.cutoff
            self.step()
            separator.run.record.nodes += 1
            separator.update_bound(self.bound)
            if self.cutoff > cutoff and not self.finished:
                improve_plan(tree, 2, 1000)
        separator.update_bound(-math.inf)

    @property
    def cutoff(self) -> float:
        """The separator's."""
        return self._separator.cutoff

    def visit_leaf(self, plan: Sites) -> None:
        """Evaluates the plan."""
        self._separator.consider(plan)

    def expand(self, node: _Node) -> list[_Node]:
        """Branches on the site that the relaxation wants most, or lets the tree finish the node."""
        point = (
            self._tighten(node, _NODE_ROUNDS) if self._leader.choice_count(node.status) > FEW_PLANS else None
        )
        if node.bound < self.cutoff or not propagate(node.rows, node.status):
            return []
        offset = self._separator.pool.replies.offset[0]
        narrow = node.bound - self.cutoff < _NARROW_GAP * (self.cutoff - offset)
        if point is None or self._leader.choice_count(node.status) <= (
            FEW_PLANS if narrow else COUNTLESS_PLANS
        ):
            for in_play in self._tree.exhaust(node.status):
                node.status[~in_play & (node.status == FREE)] = CLOSED
                self._tighten(node, _NODE_ROUNDS)
                self._separator.update_bound(self.bound)
                if node.bound < self.cutoff:
                    break
            return []
        if np.abs(point - np.rint(point)).max() < 1e-6:
            self._separator.consider(sites_of(point))
        site, including = np.argmax(np.where(node.status == FREE, point, -1.0)), node.status.copy()
        node.status[site], including[site] = CLOSED, OPEN
        return [node, replace(node, status=including)]

    def _tighten(self, node: _Node, rounds: int) -> Floats:
        """Cut for up to so many rounds, then fix the sites that the bound decides. Returns the last point."""
        separator, point = self._separator, (node.status == OPEN).astype(np.float64)
        simplex, taken = Simplex(node.cuts, node.rows, node.status), np.append(point, 1.0)
        for _ in range(rounds):
            bound, point[simplex.sites], reduced = simplex.solve()
            node.bound = min(node.bound, bound)
            separator.run.check()
            if not self.cutoff <= bound < math.inf:
                break
            cuts = separator.separate(
                point, bound - _WORTH_CUTTING * (bound - separator.pool.replies.offset[0])
            )
            for cut in cuts:
                simplex.add_cut(cut @ taken, cut[simplex.sites])
            if not len(cuts):
                break
        node.cuts = simplex.tight_cuts(_NODE_ROUNDS)
        if separator.exact and bound > self.cutoff:
            fix_by_reduced_cost(node.status, reduced, bound - self.cutoff, simplex.sites)
        return point

    def _cover_most(self) -> bool:
        """With a rival that can do nothing the game is maximal covering. True once no plan covers more."""
        separator, follower = self._separator, self._separator.follower
        demand, (depth, guard) = follower.preferences.demand, follower.defenders(())
        coverage, weights = leader_coverage(follower.preferences, depth, guard), demand * (depth < SAFE)
        chosen = np.zeros(follower.site_count, np.bool_)
        while True:
            needed = self.cutoff - follower.offset(()) - float(demand @ (depth == SAFE))
            found = best_cover(
                coverage, weights, self._leader, chosen, needed, 1.0, needed, separator.run.flag
            )
            separator.run.check()
            if found < needed or not separator.consider(sites_of(chosen)):
                return found < needed
