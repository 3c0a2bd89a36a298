"""Branch and bound on the relaxation. Best bound first, so that the proven gap never stops shrinking."""

import heapq
import itertools
import weakref
from dataclasses import dataclass, field

from solvers.models.limited_choice.branching import Branch, PseudoCosts
from solvers.models.limited_choice.local_search import LocalSearch
from solvers.models.limited_choice.problem import CLOSED, FREE, OPEN, Problem, States
from solvers.models.limited_choice.relaxation import Iterate, Relaxation, Relaxed
from solvers.models.limited_choice.root import S, cutoff, explore_root
from solvers.run import Run

_MOST_STORED_BYTES = 600e6
"""Beyond this, waiting nodes start from an ancestor's iterate instead of their parent's."""
STAT = dict(rounds=0, free=0)


@dataclass(order=True, slots=True)
class _Node:
    negated_bound: float
    age: int
    states: States = field(compare=False)
    start: Iterate = field(compare=False)
    branch: Branch | None = field(compare=False)


class Search:
    def __init__(self, problem: Problem, run: Run) -> None:
        self._problem, self._run = problem, run
        self._relaxation = Relaxation(problem, run)
        self._local = LocalSearch(problem, run)
        self._costs = PseudoCosts(problem.site_count)
        self._queue: list[_Node] = []
        self._ages = itertools.count(0, -1)
        self._stored: weakref.WeakSet[Iterate] = weakref.WeakSet()

    def solve(self) -> None:
        problem, run = self._problem, self._run
        root = explore_root(problem, self._relaxation, self._local, run)
        self.root = root.bound
        self._local.work = 0
        self._queue.append(_Node(-root.bound, next(self._ages), problem.states.copy(), root.iterate, None))
        while self._queue and -self._queue[0].negated_bound > cutoff(problem, run):
            run.prove(-self._queue[0].negated_bound)
            run.record.nodes += 1
            self._explore(heapq.heappop(self._queue))
        run.prove(problem.best_of(run)[1])

    def _explore(self, node: _Node) -> None:
        iterate, bound = node.start, -node.negated_bound
        relaxed = None
        for _ in range(S["rounds"]):
            if not self._has_choices(node.states):
                return
            STAT["rounds"] += 1
            STAT["free"] += (node.states == FREE).sum()
            relaxed = self._relaxation.improve(iterate, node.states, S["steps"], bound - cutoff(self._problem, self._run))
            iterate, bound = relaxed.iterate, min(bound, relaxed.bound)
            gap = relaxed.bound - cutoff(self._problem, self._run)
            decided = (node.states == FREE) & (abs(relaxed.reduced) >= gap)
            node.states[decided] = relaxed.reduced[decided] > 0
            # More steps pay only if they may prune the node, or if the point is still far off.
            if gap <= 0 or relaxed.bound - relaxed.estimate < S["tau"] * gap:
                break
        if node.branch:
            self._costs.learn(node.branch, relaxed.estimate)
        if gap > 0 and self._has_choices(node.states):
            self._look_for_plans(iterate)
            self._branch(node, relaxed, bound)

    def _has_choices(self, states: States) -> bool:
        """Closes the sites that the budget can no longer buy, and offers the plan if none is left."""
        problem = self._problem
        left = problem.budget - problem.cost[states == OPEN].sum()
        states[(states == FREE) & (problem.cost > left)] = CLOSED
        if (states == FREE).any():
            return True
        self._local.descend_from(states == OPEN)
        return False

    def _look_for_plans(self, iterate: Iterate) -> None:
        if self._local.work < S["share"] * self._relaxation.work:
            self._local.descend_from(iterate.point > 0.5)
            self._local.kick(iterate.point, 2, S["share"] * self._relaxation.work - self._local.work)

    def _branch(self, node: _Node, relaxed: Relaxed, bound: float) -> None:
        point, start = relaxed.iterate.point, node.start
        if len(self._stored) * relaxed.iterate.byte_count < _MOST_STORED_BYTES:
            start = relaxed.iterate
            self._stored.add(start)
        site = self._costs.choose(node.states, point)
        for state, direction in ((CLOSED, -1), (OPEN, 1)):
            states = node.states.copy()
            states[site] = state
            ceiling = min(bound, relaxed.bound + min(0.0, direction * relaxed.reduced[site]))
            branch = Branch(site, state, abs(state - point[site]), relaxed.estimate)
            heapq.heappush(self._queue, _Node(-ceiling, next(self._ages), states, start, branch))
