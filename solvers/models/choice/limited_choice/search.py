"""Branch and bound on the relaxation. Best bound first, so that the proven gap never stops shrinking."""

import heapq
import itertools
import weakref
from concurrent.futures import Executor
from dataclasses import dataclass, field

from solvers.models.choice.limited_choice.branching import Branch, PseudoCosts, branches_on
from solvers.models.choice.limited_choice.local_search import LocalSearch
from solvers.models.choice.limited_choice.pair import RelaxationPair
from solvers.models.choice.limited_choice.problem import CLOSED, FREE, OPEN, Problem, States
from solvers.models.choice.limited_choice.relaxation import Iterate, Relaxation, Relaxed
from solvers.models.choice.limited_choice.root import explore_root
from solvers.run import Run

_ROUNDS, _STEPS = 8, 20
_UNSETTLED = 0.5
"""A node takes more steps while its bound is above its estimate by this fraction of the gap."""
_LOCAL_SEARCH_SHARE = 0.1
_MOST_STORED_BYTES = 600e6
"""Beyond this, waiting nodes start from an ancestor's iterate instead of their parent's."""


@dataclass(order=True, slots=True)
class _Node:
    negated_bound: float
    age: int
    states: States = field(compare=False)
    start: Iterate = field(compare=False)
    branch: Branch | None = field(compare=False)


class Search:
    """Bounds the two best nodes at a time, and then deals with them in order."""

    def __init__(self, problem: Problem, run: Run, other_thread: Executor) -> None:
        self._problem, self._run = problem, run
        self._relaxations = RelaxationPair(problem, run, other_thread)
        self._local = LocalSearch(problem, run)
        self._costs = PseudoCosts(self._relaxations, problem.site_count)
        self._queue: list[_Node] = []
        self._ages = itertools.count(0, -1)
        self._stored: weakref.WeakSet[Iterate] = weakref.WeakSet()

    @property
    def _cutoff(self) -> float:
        return self._problem.cutoff(self._run)

    def solve(self) -> None:
        problem, run, queue = self._problem, self._run, self._queue
        root = explore_root(problem, self._relaxations.first, self._local, run)
        self._local.work = 0
        queue.append(_Node(-root.bound, next(self._ages), problem.states.copy(), root.iterate, None))
        while queue and -queue[0].negated_bound > self._cutoff:
            run.update_bound(-queue[0].negated_bound)
            nodes = [heapq.heappop(queue)]
            if queue and -queue[0].negated_bound > self._cutoff:
                nodes.append(heapq.heappop(queue))
            run.record.nodes += len(nodes)
            for node, bounded in zip(nodes, self._relaxations.map(self._bound, nodes), strict=True):
                self._settle(node, *bounded)
        run.update_bound(problem.best_of(run).value)

    def _bound(self, relaxation: Relaxation, node: _Node) -> tuple[Relaxed | None, float]:
        """Changes nothing but the node's own states, in which it fixes the sites that the bound decides."""
        states, iterate, bound, relaxed = node.states, node.start, -node.negated_bound, None
        for _ in range(_ROUNDS):
            if self._is_leaf(states):
                break
            relaxed = relaxation.improve(iterate, states, _STEPS, bound - self._cutoff)
            iterate, bound, gap = relaxed.iterate, min(bound, relaxed.bound), relaxed.bound - self._cutoff
            decided = (states == FREE) & (abs(relaxed.reduced) >= gap)
            states[decided] = relaxed.reduced[decided] > 0
            # More steps pay only if they may prune the node, or if the point is still far off.
            if gap <= 0 or relaxed.bound - relaxed.estimate < _UNSETTLED * gap:
                break
        return relaxed, bound

    def _settle(self, node: _Node, relaxed: Relaxed | None, bound: float) -> None:
        if relaxed and node.branch:
            self._costs.learn(node.branch, relaxed.estimate)
        if bound <= self._cutoff:
            return
        if relaxed is None or self._is_leaf(node.states):
            self._local.descend_from(node.states == OPEN)
        else:
            self._look_for_plans(relaxed.iterate)
            self._branch(node, relaxed, bound)

    def _is_leaf(self, states: States) -> bool:
        """Closes the sites that the budget can no longer buy, and says whether no choice is left."""
        states[(states == FREE) & (self._problem.cost > self._problem.left_after(states))] = CLOSED
        return not (states == FREE).any()

    def _look_for_plans(self, iterate: Iterate) -> None:
        allowance = _LOCAL_SEARCH_SHARE * self._relaxations.work
        if self._local.work < allowance:
            self._local.descend_from(iterate.point > 0.5)
            self._local.kick(iterate.point, 2, allowance - self._local.work)

    def _branch(self, node: _Node, relaxed: Relaxed, bound: float) -> None:
        start = node.start
        if len(self._stored) * relaxed.iterate.byte_count < _MOST_STORED_BYTES:
            start = relaxed.iterate
            self._stored.add(start)
        site = self._costs.choose(node.states, relaxed, self._cutoff)
        for branch in branches_on(site, relaxed):
            gain = relaxed.reduced[site] if branch.state == OPEN else -relaxed.reduced[site]
            ceiling = min(bound, relaxed.bound + min(0.0, gain))
            child = _Node(-ceiling, next(self._ages), branch.applied_to(node.states), start, branch)
            heapq.heappush(self._queue, child)
