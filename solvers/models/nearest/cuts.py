"""Optimality cuts: each reply bounds the value of every plan, whole or fractional.

Against a fixed reply, customer j is the leader's only if the plan has one of j's defenders (see `SAFE`) or
its *guard*: the reply's nearest site, if the leader could take that away. So for any set S of customers,

    value ≤ offset + Σ_{j in S} w_j + Σ_{j not in S} w_j · Σ_{i defends or guards j} x_i

It assumes nothing about which plans are feasible. `Follower` says why it holds in each model.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.cut_pool import CutPool, promote
from solvers.arrays import Bools, Floats, Ints, Sites, mask_of
from solvers.jit.kernels import kernel
from solvers.models.nearest.coverage import WHOLE
from solvers.models.nearest.preferences import NOWHERE, SAFE, Indices, Preferences

MOST_REPLIES, _FEWEST_REPLIES, _MOST_CELLS = 1024, 128, 1 << 22
_CUTS_A_ROUND = 4


class Replies(NamedTuple):
    """The pooled replies, by slot and then customer."""

    depth: Indices
    guard: Indices
    """-1 for none."""
    guarded: Bools
    """Whether the slot has any guard."""
    offset: Floats
    version: Ints
    """Rises whenever the slot is given to another reply."""
    recent: Ints
    """The slots in use, the most recently useful first."""


class ReplyPool(CutPool[Sites]):
    """Slot 0 holds "no reply", whose cut is the demand that a plan reaches."""

    def __init__(self, customers: int) -> None:
        capacity = min(MOST_REPLIES, max(_MOST_CELLS // (1 + customers), _FEWEST_REPLIES))
        super().__init__(capacity)
        depth, guard = np.empty((2, capacity, customers), np.int32)
        guarded, version = np.zeros(capacity, np.bool_), np.zeros(capacity, np.int64)
        self.replies = Replies(depth, guard, guarded, np.zeros(capacity), version, self.recent())

    def write(self, slot: int, depth: Indices, guard: Indices) -> None:
        """Fill a slot that was just claimed."""
        replies = self.replies = self.replies._replace(recent=self.recent())
        replies.depth[slot], replies.guard[slot], replies.guarded[slot] = depth, guard, (guard >= 0).any()
        replies.version[slot] += 1


def defenders(
    preferences: Preferences, reply: Sites, takeable: Bools, rival_costs: Floats | None = None
) -> tuple[Indices, Indices]:
    """Each customer's depth and guard against the reply, of which the leader may take `takeable` sites.

    Given its costs, the rival may move to another site where the leader takes one of the reply's.
    """
    chosen = mask_of(reply, len(takeable))
    depth, guard, leading = _defenders(preferences, chosen, takeable)
    for site in reply:
        if rival_costs is not None and takeable[site]:
            _substitute(preferences, leading, takeable, site, rival_costs, depth)
    return depth, guard


@kernel
def _defenders(preferences: Preferences, chosen: Bools, takeable: Bools) -> tuple[Indices, Indices, Indices]:
    """Depths, guards and the reply's nearest sites. A guard that comes next in order adds to the depth."""
    found = np.full((3, len(preferences.demand)), np.int32(-1))
    depth, guard, leading = found[0], found[1], found[2]
    for customer in range(len(depth)):
        depth[customer] = SAFE if preferences.held[customer] else preferences.leader_count[customer]
        for rank in range(preferences.follower_count[customer]):
            site = preferences.follower_order[customer, rank]
            if chosen[site]:
                depth[customer], leading[customer] = preferences.beaten_by[customer, rank], site
                if takeable[site] and preferences.leader_place[site, customer] == depth[customer]:
                    depth[customer] += 1
                elif takeable[site] and preferences.leader_place[site, customer] > depth[customer]:
                    guard[customer] = site
                break
    return depth, guard, leading


@kernel
def _substitute(
    preferences: Preferences, leading: Indices, takeable: Bools, site: int, costs: Floats, depth: Indices
) -> None:
    """Should the leader take `site`, the rival opens the one, no dearer, that wins back the most.

    Taking the site then defends only the others (Roboredo and Pessoa's strengthened inequality).
    """
    place, regained, substitute = preferences.leader_place, np.zeros(len(costs)), -1
    for _ in range(2):
        for customer in range(len(depth)):
            own = place[site, customer]
            if leading[customer] != site or own == NOWHERE or own + 1 != depth[customer]:
                continue
            for rank in range(preferences.follower_count[customer]):
                other = preferences.follower_order[customer, rank]
                if other == site or preferences.beaten_by[customer, rank] > own:
                    break
                # The leader must not be able to take the substitute too without defending the customer.
                if costs[other] <= costs[site] and (place[other, customer] < own or not takeable[other]):
                    regained[other] += preferences.demand[customer]
                    depth[customer] -= other == substitute
        substitute = int(np.argmax(regained))


@kernel
def pooled_cuts(
    preferences: Preferences, replies: Replies, point: Floats, level: float, scanned: int
) -> tuple[Floats, int]:
    """The lowest few cuts under `level` at the point, from so many recent replies and "no reply".

    A cut is a row of one gain for each site and then a constant. Also returns the lowest one's slot.
    """
    demand, order, depths, guards = preferences.demand, preferences.leader_order, replies.depth, replies.guard
    defence, first, last = _defence(preferences, point)
    scanned = min(scanned, len(replies.recent))
    ranked, values = np.zeros(scanned + 1, np.int64), np.empty(scanned + 1)
    for position in range(scanned + 1):
        slot = replies.recent[position] if position < scanned else 0
        value, guarded = replies.offset[slot], replies.guarded[slot]
        for customer in range(len(demand)):
            share = defence[first[customer] + np.uint32(min(depths[slot, customer], last[customer]))]
            if guarded and guards[slot, customer] >= 0:
                share = min(1.0, share + point[guards[slot, customer]])
            value += demand[customer] * share
        ranked[position], values[position] = slot, value if slot or position == scanned else np.inf

    cuts = np.zeros((_CUTS_A_ROUND, len(point) + 1))
    count, lowest = 0, ranked[np.argmin(values)]
    while count < _CUTS_A_ROUND and values[np.argmin(values)] < level:
        position = int(np.argmin(values))
        slot, values[position], cut = ranked[position], np.inf, cuts[count]
        promote(replies.recent, slot)
        for customer in range(len(demand)):
            depth, guard, weight = depths[slot, customer], guards[slot, customer], demand[customer]
            share = defence[first[customer] + np.uint32(min(depth, last[customer]))]
            if share + (point[guard] if guard >= 0 else 0.0) >= WHOLE:
                cut[-1] += weight
                continue
            for place in range(depth):
                cut[np.uint32(order[customer, place])] += weight
            if guard >= 0:
                cut[guard] += weight
        cut[-1] += replies.offset[slot]
        count += 1
    return cuts[:count], lowest


@kernel
def _defence(preferences: Preferences, point: Floats) -> tuple[Floats, NDArray[np.uint64], Indices]:
    """`defence[first[j] + min(t, last[j])]` is the point summed over j's first t sites, up to 1.

    Beyond j's last site it is 1, for a customer that is safe.
    """
    order, customers = preferences.leader_order, len(preferences.demand)
    defence, size = np.empty(order.size + 2 * customers), 0
    first, last = np.empty(customers, np.uint64), np.empty(customers, np.int32)
    for customer in range(customers):
        share, place, count = 0.0, 0, preferences.leader_count[customer]
        while share < WHOLE:
            defence[size + place] = share
            share += point[np.uint32(order[customer, place])] if place < count else 1.0
            place += 1
        defence[size + place] = 1.0
        first[customer], last[customer] = size, place
        size += place + 1
    return defence, first, last
