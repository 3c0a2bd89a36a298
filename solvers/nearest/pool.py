"""Stored replies. Each caps the value of every plan, whole or fractional."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Bools, Floats, Ints, Sites, mask_of
from solvers.compiled import kernel
from solvers.nearest.contest import NOWHERE, Contest, Indices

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
    recent: Ints
    """Slots, the most recently useful first."""
    filled: Ints
    """One number: how many slots are in use."""


class ReplyPool:
    """When full it forgets the reply that was useful longest ago. Slot 0 keeps "no reply" for good."""

    def __init__(self, contest: Contest, leader_may: Bools, idle_offset: float = 0.0) -> None:
        shape = (int(np.clip(_MOST_CELLS // (1 + len(contest.demand)), _FEWEST_SLOTS, _MOST_SLOTS)),)
        self.slots = Slots(
            depth=np.empty(shape + contest.demand.shape, np.int32),
            guard=np.empty(shape + contest.demand.shape, np.int32),
            guarded=np.zeros(shape, np.bool_),
            offset=np.zeros(shape),
            recent=np.arange(shape[0], dtype=np.int64),
            filled=np.ones(1, np.int64),
        )
        self.replies: list[Sites] = [()] * shape[0]
        self._leader_may = leader_may.copy()
        self._slot_of: dict[Sites, int] = {}
        self._write(0, contest, ())
        self.slots.offset[0] = idle_offset

    def add(self, contest: Contest, reply: Sites, offset: float) -> int:
        """Returns the reply's slot, now the most recent. A reply that is there already takes the new offset."""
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
        slots.guarded[slot] = _find_defenders(
            contest, chosen, self._leader_may, slots.depth[slot], slots.guard[slot]
        )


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
