"""Linear caps on the value of every plan, made from replies and tightest at a given point."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints, sites_of
from solvers.compiled import kernel
from solvers.nearest.contest import NOWHERE, Contest
from solvers.nearest.pool import Slots, promote
from solvers.nearest.prizes import WHOLE, rival_prizes
from solvers.nearest.referee import Referee

_REPLIES_SCANNED = 64
_CUTS_A_ROUND = 4


class Caps(NamedTuple):
    """For each row, value ≤ constant + gains · x."""

    constants: Floats
    gains: Floats


def caps_below(referee: Referee, point: Floats, level: float) -> Caps:
    """Caps that are under `level` at the point: from recent replies, else from a new one."""
    rival, pool = referee.rival, referee.pool
    caps, tightest = pooled_caps(rival.contest, pool.slots, point, level, _REPLIES_SCANNED)
    if len(caps.constants):
        return caps
    prizes = rival_prizes(rival.arena, point)[0]
    for start in (pool.replies[tightest], ()):
        referee.keep(sites_of(rival.good_reply(prizes, start, referee.run)[0]))
        caps = pooled_caps(rival.contest, pool.slots, point, level, 1)[0]
        if len(caps.constants):
            break
    return caps


@kernel
def pooled_caps(
    contest: Contest, slots: Slots, point: Floats, level: float, scanned: int
) -> tuple[Caps, int]:
    """The tightest few caps under `level` from the most recent replies, and the slot of the tightest reply."""
    demand, order = contest.demand, contest.leader_order
    customers = len(demand)
    # defence[j, t] is the point summed over j's first t sites, up to `last[j]`, beyond which it cannot matter.
    defence, last = np.empty((customers, order.shape[1] + 1)), np.empty(customers, np.int64)
    for customer in range(customers):
        share, place = 0.0, 0
        defence[customer, 0] = 0.0
        while place < contest.leader_count[customer] and share < WHOLE:
            share += point[np.uint32(order[customer, place])]
            place += 1
            defence[customer, place] = share
        last[customer] = place

    scanned = min(scanned, slots.filled[0])
    ranked, values = np.zeros(scanned + 1, np.int64), np.empty(scanned + 1)
    for position in range(scanned + 1):
        slot = slots.recent[position] if position < scanned else 0
        value = slots.offset[slot]
        for customer in range(customers):
            value += demand[customer] * min(1.0, _share(slots, slot, customer, defence, last, point))
        ranked[position], values[position] = slot, value if slot or position == scanned else np.inf

    constants, gains = np.zeros(_CUTS_A_ROUND), np.zeros((_CUTS_A_ROUND, len(point)))
    count, tightest = 0, ranked[np.argmin(values)]
    while count < _CUTS_A_ROUND and values[np.argmin(values)] < level:
        position = np.argmin(values)
        slot, values[position] = ranked[position], np.inf
        promote(slots.recent, slot)
        constants[count] = slots.offset[slot]
        for customer in range(customers):
            if _share(slots, slot, customer, defence, last, point) >= WHOLE:
                constants[count] += demand[customer]
                continue
            for place in range(slots.depth[slot, customer]):
                gains[count, np.uint32(order[customer, place])] += demand[customer]
            if slots.guard[slot, customer] >= 0:
                gains[count, slots.guard[slot, customer]] += demand[customer]
        count += 1
    return Caps(constants[:count], gains[:count]), tightest


@kernel
def _share(slots: Slots, slot: int, customer: int, defence: Floats, last: Ints, point: Floats) -> float:
    depth, guard = slots.depth[slot, customer], slots.guard[slot, customer]
    share = 1.0 if depth > NOWHERE else defence[customer, np.uint64(min(depth, last[customer]))]
    return share + point[guard] if guard >= 0 else share
