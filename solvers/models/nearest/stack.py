"""The state of the depth-first search over the leader's sites."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.models.nearest.contest import NOWHERE, Contest, Indices
from solvers.models.nearest.grain import Purse
from solvers.models.nearest.knapsack import KNAPSACK_STEPS

DEPTH, ENTERING, NODES = 0, 1, 2
BOUNDS_A_NODE = 12
REPLIES_TRIED = 32
"""A node picks its new bounds among so many of the pool's most recent replies."""


class Bounds(NamedTuple):
    """By depth and row. Under one reply, adding sites to the node's plan yields at most value + Σ gains."""

    rows: Ints
    values: Floats
    gains: Floats
    breadth: Floats
    """About how many children it takes to exhaust the node by this bound."""
    slot: Ints
    version: Ints


class Scratch(NamedTuple):
    exposed: Floats
    nearer: Ints
    scores: Floats
    slots: Ints
    knapsack: Floats


class Stack(NamedTuple):
    """Arrays are by depth first."""

    cursor: Ints
    """At `DEPTH`, `ENTERING` (whether the node is still to be bounded) and `NODES`."""
    taken: Bools
    path: Ints
    room: Floats
    nearest: Indices
    """Per customer, the best place of any site taken."""
    candidates: Ints
    candidate_count: Ints
    bounds: Bounds
    scratch: Scratch


def new_stack(contest: Contest, purse: Purse, leader_may: Bools) -> Stack:
    sites, customers = contest.leader_place.shape
    levels = 2 + int((np.cumsum(np.sort(purse.costs[leader_may])) <= purse.budget).sum())
    rows = (levels, BOUNDS_A_NODE)
    return Stack(
        cursor=np.zeros(3, np.int64),
        taken=np.zeros(sites, np.bool_),
        path=np.zeros(levels, np.int64),
        room=np.zeros(levels),
        nearest=np.empty((levels, customers), np.int32),
        candidates=np.empty((levels, sites), np.int64),
        candidate_count=np.zeros(levels, np.int64),
        bounds=Bounds(
            rows=np.zeros(levels, np.int64),
            values=np.zeros(rows),
            gains=np.zeros((*rows, sites)),
            breadth=np.zeros(rows),
            slot=np.zeros(rows, np.int64),
            version=np.zeros(rows, np.int64),
        ),
        scratch=Scratch(
            exposed=np.empty(customers),
            nearer=np.empty(customers, np.int64),
            scores=np.empty(REPLIES_TRIED),
            slots=np.empty(REPLIES_TRIED, np.int64),
            knapsack=np.empty((2, KNAPSACK_STEPS + 1)),
        ),
    )


def start_over(stack: Stack, contest: Contest, purse: Purse, taken: Bools, free: Bools) -> None:
    """The root becomes the plans that add `free` sites to the `taken` ones."""
    room = purse.budget - purse.costs[taken].sum()
    candidates = np.flatnonzero(free & ~taken & (purse.costs <= room))
    stack.cursor[:] = 0, 1, 0
    stack.taken[:] = taken
    stack.room[0] = room
    stack.nearest[0] = contest.leader_place[taken].min(axis=0, initial=NOWHERE)
    stack.candidates[0, : len(candidates)] = candidates
    stack.candidate_count[0] = len(candidates)


def sites_still_in_play(stack: Stack) -> Bools:
    """No plan that is still to be searched has any other site."""
    sites = stack.taken.copy()
    sites[stack.candidates[0, : stack.candidate_count[0]]] = True
    return sites
