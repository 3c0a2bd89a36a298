"""Branch and bound on single sites, best bound first, so that the proven gap never stops shrinking.

A node's bound is Lagrangian. Each customer pays prices for the sites that it considers, and picks its best
set; each site opens if those prices exceed its cost and the rules' charges, within the budget. Every plan
is one such choice and earns no less there, so any prices give a bound. `relaxation` finds good ones.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from solvers.algorithms.rows import FREE, propagate
from solvers.algorithms.tree_search import BranchAndBound, Node, fix_by_reduced_cost
from solvers.arrays import Sites, mask_of
from solvers.models.choice.limited_choice.branching import Branch, Mapper, PseudoCosts, branches_on
from solvers.models.choice.limited_choice.heuristic import Heuristic
from solvers.models.choice.limited_choice.problem import Problem
from solvers.models.choice.limited_choice.relaxation import Relaxation, Relaxed
from solvers.run import Run
from solvers.tolerances import ROUNDING

_ROUNDS, _STEPS = 8, 20
_UNSETTLED = 0.5
"""A node takes more steps while its bound is above its estimate by this fraction of the gap."""
_LOCAL_SEARCH_SHARE = 0.1


@dataclass(eq=False)
class _Node(Node):
    relaxed: Relaxed
    """Its parent's, until it is bounded itself."""
    branch: Branch | None = None
    work: int = 0

    @property
    def size(self) -> int:
        """Half of what it shares with its sibling."""
        iterate = self.relaxed.iterate
        return sum(a.nbytes for a in (*iterate.columns, *iterate.tangents, iterate.duals)) // 2 + 17 * len(
            self.status
        )


class Search(BranchAndBound[_Node]):
    """Bounds two nodes at a time through `mapper`, and then deals with them in order."""

    memory, batch = 600e6, 2

    def __init__(self, problem: Problem, run: Run, mapper: Mapper) -> None:
        self._problem, self._run, self._map, self._work = problem, run, mapper, 0
        self._relaxation, self._heuristic = Relaxation(problem, run), Heuristic(problem, run)
        self._costs = PseudoCosts(problem, self._relaxation, mapper)
        root, self._heuristic.work = self._heuristic.solve_root(self._relaxation), 0
        super().__init__(_Node(root.bound, problem.status.copy(), problem.feasible.rows, root))

    def solve(self) -> None:
        """Proves the run's best plan, up to the rounding of a revenue less a cost."""
        problem, run = self._problem, self._run
        while not self.finished:
            run.update_bound(self.bound)
            self.step()
            run.record.nodes = self.nodes
        best = problem.incumbent(run)
        run.update_bound(best.value, ROUNDING * problem.cost[list(best.plan)].sum())

    @property
    def cutoff(self) -> float:
        """Just above the incumbent."""
        return self._problem.cutoff(self._run)

    def visit_leaf(self, plan: Sites) -> None:
        """The plan itself is reported only if the descent, which prefers fewer changes, falls short of it."""
        self._heuristic.descend_from(chosen := mask_of(plan, len(self._problem.cost)))
        if self._problem.profit(chosen) > self.cutoff:
            self._problem.add_solution(chosen, self._run)

    def expand_all(self, nodes: list[_Node]) -> Iterable[_Node]:
        """The two share nothing that changes, so the tree is the same however threads interleave."""
        return super().expand_all(list(self._map(self._bounded, nodes)))

    def expand(self, node: _Node) -> list[_Node]:
        """Looks for plans near a bounded node's point, and branches by pseudo-costs."""
        relaxed, heuristic, children = node.relaxed, self._heuristic, []
        self._work += node.work
        if node.branch:
            self._costs.learn(node.branch, relaxed.estimate)
        if node.bound <= self.cutoff:
            return []
        if not (node.status == FREE).any():
            return [node]
        if heuristic.work < (allowance := _LOCAL_SEARCH_SHARE * (self._work + self._costs.work)):
            heuristic.descend_from(relaxed.iterate.point)
            heuristic.perturb(relaxed.iterate.point, 2, allowance - heuristic.work)
        site = self._costs.choose(node.status, relaxed, self.cutoff)
        for branch in branches_on(site, relaxed):
            gain = relaxed.reduced[site] if branch.opens else -relaxed.reduced[site]
            bound = min(node.bound, relaxed.bound + min(0.0, gain))
            children.append(_Node(bound, branch.applied_to(node.status), node.rows, relaxed, branch))
        return children

    def _bounded(self, node: _Node) -> _Node:
        """More steps pay only if they may prune the node, or if the point is still far off."""
        for _ in range(_ROUNDS):
            start, gap = node.relaxed.iterate, node.bound - self.cutoff
            node.relaxed = relaxed = self._relaxation.improve(start, node.status, _STEPS, gap)
            node.bound, gap = min(node.bound, relaxed.bound), relaxed.bound - self.cutoff
            node.work += relaxed.work
            if gap <= 0:
                break
            fix_by_reduced_cost(node.status, relaxed.reduced, gap)
            if not propagate(node.rows, node.status):
                node.bound = -np.inf
                break
            if relaxed.bound - relaxed.estimate < _UNSETTLED * gap or not (node.status == FREE).any():
                break
        return node
