"""Stored replies. Each caps the value of every plan, whole or fractional."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Bools, Floats, Ints, Sites, mask_of
from solvers.jit.kernels import kernel
from solvers.models.nearest.contest import NOWHERE, Contest, Indices

_MOST_SLOTS, _FEWEST_SLOTS, _MOST_CELLS = 1024, 128, 1 << 22


class Slots(NamedTuple):
    """Against the reply in a slot a plan is worth at most `offset` plus the customers that it defends.

    A customer is defended by the first `depth` sites of its leader order, and by its `guard`: the
    reply's nearest site, if the leader could take that away. A depth beyond `NOWHERE` needs no defence.
    """

    depth: Indices
    guard: Indices
    """-1 for none."""
    guarded: Bools
    """Whether the slot has any guard."""
    offset: Floats
    version: Ints
    """Rises whenever the slot is given to another reply."""
    recent: Ints
    """Slots, the most recently useful first."""
    filled: Ints
    """One number: how many slots are in use."""


class ReplyPool:
    """When full it forgets the reply that was useful longest ago. Slot 0 keeps "no reply" for good."""

    def __init__(
        self, contest: Contest, leader_may: Bools, idle_offset: float = 0.0, rival_costs: Floats | None = None
    ) -> None:
        """Given its costs, the rival may move to another site where the leader takes one of a reply's."""
        self._rival_costs = rival_costs
        shape = (int(np.clip(_MOST_CELLS // (1 + len(contest.demand)), _FEWEST_SLOTS, _MOST_SLOTS)),)
        self.slots = Slots(
            depth=np.empty(shape + contest.demand.shape, np.int32),
            guard=np.empty(shape + contest.demand.shape, np.int32),
            guarded=np.zeros(shape, np.bool_),
            offset=np.zeros(shape),
            version=np.zeros(shape, np.int64),
            recent=np.arange(shape[0], dtype=np.int64),
            filled=np.ones(1, np.int64),
        )
        self.replies: list[Sites] = [()] * shape[0]
        self._leader_may = leader_may.copy()
        self._slot_of: dict[Sites, int] = {}
        self._write(0, contest, ())
        self.slots.offset[0] = idle_offset

    def add(self, contest: Contest, reply: Sites, offset: float) -> int:
        """Returns the reply's slot, now the most recent. A known reply takes the new offset."""
        slots = self.slots
        slot = self._slot_of.get(reply)
        if slot is None:
            if slots.filled[0] < len(slots.recent):
                slot = int(slots.filled[0])
                slots.filled[0] += 1
            else:
                slot = int(slots.recent[-1] or slots.recent[-2])
                del self._slot_of[self.replies[slot]]
            self._slot_of[reply], self.replies[slot] = slot, reply
            self._write(slot, contest, reply)
        slots.offset[slot] = offset
        promote(slots.recent, slot)
        return slot

    def _write(self, slot: int, contest: Contest, reply: Sites) -> None:
        slots, chosen = self.slots, mask_of(reply, len(self._leader_may))
        slots.version[slot] += 1
        slots.guarded[slot] = _find_defenders(
            contest, chosen, self._leader_may, slots.depth[slot], slots.guard[slot]
        )
        if self._rival_costs is not None:
            for site in reply:
                if self._leader_may[site]:
                    _move_aside(contest, chosen, self._leader_may, site, self._rival_costs, slots.depth[slot])


@kernel
def promote(recent: Ints, slot: int) -> None:
    displaced = slot
    for position in range(len(recent)):
        recent[position], displaced = displaced, recent[position]
        if displaced == slot:
            return


@kernel
def _find_defenders(
    contest: Contest, chosen: Bools, leader_may: Bools, depth: Indices, guard: Indices
) -> bool:
    guarded = False
    for customer in range(len(depth)):
        depth[customer] = NOWHERE + 1 if contest.held[customer] else contest.leader_count[customer]
        guard[customer] = -1
        for rank in range(contest.follower_count[customer]):
            site = contest.follower_order[customer, rank]
            if chosen[site]:
                depth[customer] = contest.beaten_by[customer, rank]
                if leader_may[site]:
                    place = contest.leader_place[site, customer]
                    if place == depth[customer]:
                        depth[customer] += 1
                    elif place > depth[customer]:
                        guard[customer], guarded = site, True
                break
    return guarded


@kernel
def _move_aside(
    contest: Contest, chosen: Bools, leader_may: Bools, site: int, costs: Floats, depth: Indices
) -> None:
    """Should the leader take `site`, the rival opens the one, no dearer, that wins back the most.

    Taking the site then defends only the others (Roboredo and Pessoa's strengthened inequality).
    """
    order, place = contest.follower_order, contest.leader_place
    regained, substitute = np.zeros(len(costs)), -1
    for _ in range(2):
        for customer in range(len(depth)):
            own = place[site, customer]
            if own == NOWHERE or own + 1 != depth[customer]:
                continue
            leading = -1
            for rank in range(contest.follower_count[customer]):
                if chosen[order[customer, rank]]:
                    leading = order[customer, rank]
                    break
            if leading != site:
                continue
            for rank in range(contest.follower_count[customer]):
                other = order[customer, rank]
                if other == site or contest.beaten_by[customer, rank] > own:
                    break
                # The leader must not be able to take the substitute too without defending the customer.
                if costs[other] <= costs[site] and (place[other, customer] < own or not leader_may[other]):
                    regained[other] += contest.demand[customer]
                    depth[customer] -= other == substitute
        substitute = int(np.argmax(regained))
