"""Branch and bound over sites, maximising, with the node's bound and the branching plugged in.

The open nodes always cover every feasible plan that beats the cutoff, so the highest of their bounds is
a dual bound whenever the search stops. Each node's rows are propagated before it is bounded.

`BranchAndBound` is the loop for nodes that take a millisecond or more. numba cannot cache a kernel that
takes another as an argument, so a compiled search keeps its own `while next_node(...)` over a `Stack`.
"""

import heapq
import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from solvers.algorithms.rows import CLOSED, FREE, OPEN, Rows, Statuses, propagate
from solvers.arrays import Floats, Ints, Sites, sites_of
from solvers.jit.kernels import kernel


@dataclass(eq=False)
class Node:
    """The plans that agree with `status` and obey `rows`. None is worth more than `bound`."""

    bound: float
    status: Statuses
    """Its own array, which is changed in place."""
    rows: Rows

    @property
    def size(self) -> int:
        """The bytes that it holds while it waits, roughly."""
        return self.status.nbytes


N = TypeVar("N", bound=Node)


class BranchAndBound(ABC, Generic[N]):
    """Best bound first, the latest of equals first. A subclass supplies the cutoff, leaves and nodes."""

    memory: float = 160e6
    """While the waiting nodes hold more bytes than this, new ones are searched depth first."""
    batch = 1
    """How many nodes `expand_all` gets at once."""

    def __init__(self, root: N) -> None:
        self.nodes = 0
        self._heap: list[tuple[float, int, int, N]] = []
        self._stack: list[N] = []
        self._current: list[N] = []
        self._ages, self._stored = itertools.count(0, -1), 0
        self._push(root)

    @property
    @abstractmethod
    def cutoff(self) -> float:
        """Plans worth no more than this are of no interest. It never falls."""

    @abstractmethod
    def visit_leaf(self, plan: Sites) -> None:
        """Settle a feasible plan, so that it is worth no more than the cutoff."""

    @abstractmethod
    def expand(self, node: N) -> Iterable[N]:
        """Lower `node.bound`, fix sites, and return children that cover what is left; none prunes it.

        The node has a free site. After fixing sites it may return the node itself, to have it propagated.
        """

    def expand_all(self, nodes: list[N]) -> Iterable[N]:
        """The children of a batch."""
        return [child for node in nodes for child in self.expand(node)]

    @property
    def bound(self) -> float:
        """No plan that is still to be examined is worth more; −inf if there is none."""
        best = [entry[-1] for entry in self._heap[:1]]
        return max((node.bound for node in (*best, *self._stack, *self._current)), default=-math.inf)

    @property
    def finished(self) -> bool:
        """Whether no plan beats the cutoff."""
        return self.bound <= self.cutoff

    def step(self) -> None:
        """Examine the next batch. If that raises `Stopped`, `bound` stays valid."""
        current = self._current
        while len(current) < self.batch and (self._stack or self._heap):
            current.append(node := self._pop())
            if node.bound <= self.cutoff or not propagate(node.rows, node.status):
                current.pop()
            elif not (node.status == FREE).any():
                self.visit_leaf(sites_of(node.status == OPEN))
                current.pop()
        self.nodes += len(current)
        for child in self.expand_all(current):
            self._push(child)
        current.clear()

    def _push(self, node: N) -> None:
        if self._stored >= self.memory:
            self._stack.append(node)
        else:
            self._stored += (size := node.size)
            heapq.heappush(self._heap, (-node.bound, next(self._ages), size, node))

    def _pop(self) -> N:
        if self._stack:
            return self._stack.pop()
        _, _, size, node = heapq.heappop(self._heap)
        self._stored -= size
        return node


class Stack(NamedTuple):
    """The open nodes of a compiled depth-first search: rows 0 to `top` of each array, the last first."""

    status: Statuses
    bound: Floats


@kernel
def new_stack(root: Statuses) -> Stack:
    """Deep enough for any search. Its `top` is 0, and the search prunes a node by lowering that."""
    depth = 2
    for state in root:
        depth += state == FREE
    stack = Stack(np.empty((depth, len(root)), np.int8), np.empty(depth))
    for site in range(len(root)):
        stack.status[0, site] = root[site]
    stack.bound[0] = np.inf
    return stack


@kernel
def next_node(stack: Stack, top: int, rows: Rows, cutoff: float) -> int:
    """Drops nodes that are infeasible or under the cutoff. Returns the top, propagated; −1 if none."""
    while top >= 0 and (stack.bound[top] <= cutoff or not propagate(rows, stack.status[top])):
        top -= 1
    return top


@kernel
def branch(stack: Stack, top: int, site: int) -> int:
    """Turns the top node into its child without the site, under its child with it. Returns the new top."""
    for other in range(stack.status.shape[1]):
        stack.status[top + 1, other] = stack.status[top, other]
    stack.status[top, site], stack.status[top + 1, site] = CLOSED, OPEN
    stack.bound[top + 1] = stack.bound[top]
    return top + 1


@kernel
def fix_by_reduced_cost(status: Statuses, reduced: Floats, gap: float, sites: Ints | None = None) -> int:
    """Fixes each free site whose other choice would lower the bound by `gap` > 0. Returns how many.

    `reduced` goes by `sites`, or else by all sites. A positive one is lost by closing the site.
    """
    fixed = 0
    for column in range(len(reduced)):
        site = column if sites is None else sites[column]
        if status[site] == FREE and abs(reduced[column]) >= gap:
            status[site] = OPEN if reduced[column] > 0 else CLOSED
            fixed += 1
    return fixed
