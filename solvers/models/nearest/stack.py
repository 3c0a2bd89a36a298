"""The state of the depth-first search over the leader's sites."""

from typing import NamedTuple

import numpy as np

from solvers.algorithms.rows import FREE, OPEN, Statuses
from solvers.arrays import Bools, Floats, Ints, sites_of
from solvers.models.nearest.constraints import Constraints
from solvers.models.nearest.knapsack import STEPS
from solvers.models.nearest.preferences import Indices, Preferences

DEPTH, ENTERING, NODES = 0, 1, 2
BOUNDS_A_NODE, REPLIES_TRIED = 12, 32
"""A node picks its bounds among so many of the pool's most recent replies."""


class Bounds(NamedTuple):
    """By depth and row. Under one reply, adding sites to the node's plan yields at most value + Σ gains."""

    rows: Ints
    values: Floats
    gains: Floats
    breadth: Floats
    """About how many children it takes to exhaust the node by this bound."""
    slot: Ints
    version: Ints


class Stack(NamedTuple):
    """From `path` to `bounds`, arrays are by depth first."""

    cursor: Ints
    """At `DEPTH`, `ENTERING` (whether the node is still to be bounded) and `NODES`."""
    taken: Bools
    path: Ints
    room: Floats
    nearest: Indices
    candidates: Ints
    candidate_count: Ints
    bounds: Bounds
    exposed: Floats
    """This and the rest are working space."""
    listed: Ints
    scores: Floats
    status: Statuses
    knapsack: Floats

    def start_over(self, preferences: Preferences, leader: Constraints, status: Statuses) -> None:
        """The root becomes the plans that agree with `status`, whose open sites must fit the budget."""
        self.cursor[:], self.taken[:] = (0, 1, 0), status == OPEN
        self.room[0] = leader.budget - leader.costs[self.taken].sum()
        self.nearest[0] = preferences.nearest(sites_of(self.taken))
        free = np.flatnonzero((status == FREE) & (leader.costs <= self.room[0]))
        self.candidates[0, : len(free)], self.candidate_count[0] = free, len(free)


def new_stack(preferences: Preferences, leader: Constraints) -> Stack:
    """Deep enough for any plan within the budget."""
    sites, customers = preferences.leader_place.shape
    levels = 2 + leader.most_sites(np.flatnonzero(leader.status == FREE))
    path, counts, rows = np.zeros((3, levels), np.int64)
    values, breadth = np.zeros((2, levels, BOUNDS_A_NODE))
    slot, version = np.zeros((2, levels, BOUNDS_A_NODE), np.int64)
    return Stack(
        cursor=np.zeros(3, np.int64),
        taken=np.zeros(sites, np.bool_),
        path=path,
        room=np.zeros(levels),
        nearest=np.empty((levels, customers), np.int32),
        candidates=np.empty((levels, sites), np.int64),
        candidate_count=counts,
        bounds=Bounds(rows, values, np.zeros((levels, BOUNDS_A_NODE, sites)), breadth, slot, version),
        exposed=np.empty(customers),
        listed=np.empty(customers + REPLIES_TRIED, np.int64),
        scores=np.empty(REPLIES_TRIED),
        status=np.empty(sites, np.int8),
        knapsack=np.empty((2, STEPS + 1)),
    )
