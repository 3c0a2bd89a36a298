"""Linear caps on the value of every plan, made from replies and tightest at a given point.

A cap is a row of one gain for each site and then a constant: value ≤ gains · x + constant.
"""

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Floats, sites_of
from solvers.jit.kernels import kernel
from solvers.models.nearest.contest import Contest, Indices
from solvers.models.nearest.pool import Slots, promote
from solvers.models.nearest.prizes import WHOLE, rival_prizes
from solvers.models.nearest.referee import Referee

_REPLIES_SCANNED = 64
_CUTS_A_ROUND = 4


def caps_below(referee: Referee, point: Floats, level: float) -> Floats:
    """Caps that are under `level` at the point: from recent replies, else from a new one."""
    rival, pool = referee.rival, referee.pool
    caps, tightest = pooled_caps(rival.contest, pool.slots, point, level, _REPLIES_SCANNED)
    if len(caps):
        return caps
    prizes = rival_prizes(rival.arena, point)[0]
    for start in (pool.replies[tightest], ()):
        referee.keep(sites_of(rival.good_reply(prizes, start, referee.run)[0]))
        caps = pooled_caps(rival.contest, pool.slots, point, level, 1)[0]
        if len(caps):
            break
    return caps


@kernel
def pooled_caps(
    contest: Contest, slots: Slots, point: Floats, level: float, scanned: int
) -> tuple[Floats, int]:
    """The tightest few caps under `level` from the most recent replies, and the tightest reply's slot."""
    demand, order = contest.demand, contest.leader_order
    depths, guards = slots.depth, slots.guard
    defence, first, last = _defence(contest, point)
    scanned = min(scanned, slots.filled[0])
    ranked, values = np.zeros(scanned + 1, np.int64), np.empty(scanned + 1)
    for position in range(scanned + 1):
        slot = slots.recent[position] if position < scanned else 0
        value, guarded = slots.offset[slot], slots.guarded[slot]
        for customer in range(len(demand)):
            share = defence[first[customer] + np.uint32(min(depths[slot, customer], last[customer]))]
            if guarded and guards[slot, customer] >= 0:
                share = min(1.0, share + point[guards[slot, customer]])
            value += demand[customer] * share
        ranked[position], values[position] = slot, value if slot or position == scanned else np.inf

    caps = np.zeros((_CUTS_A_ROUND, len(point) + 1))
    count, tightest = 0, ranked[np.argmin(values)]
    while count < _CUTS_A_ROUND and values[np.argmin(values)] < level:
        position = int(np.argmin(values))
        slot, values[position] = ranked[position], np.inf
        promote(slots.recent, slot)
        cap, constant = caps[count], slots.offset[slot]
        for customer in range(len(demand)):
            depth, guard, weight = depths[slot, customer], guards[slot, customer], demand[customer]
            share = defence[first[customer] + np.uint32(min(depth, last[customer]))]
            if share + (point[guard] if guard >= 0 else 0.0) >= WHOLE:
                constant += weight
                continue
            for place in range(depth):
                cap[np.uint32(order[customer, place])] += weight
            if guard >= 0:
                cap[guard] += weight
        cap[len(point)] = constant
        count += 1
    return caps[:count], tightest


@kernel
def _defence(contest: Contest, point: Floats) -> tuple[Floats, NDArray[np.uint64], Indices]:
    """`defence[first[j] + min(t, last[j])]` is the point summed over j's first t sites, up to 1.

    Beyond j's last site it is 1, for a reply that leaves the customer to the leader.
    """
    order, customers = contest.leader_order, len(contest.demand)
    defence = np.empty(order.size + 2 * customers)
    first, last = np.empty(customers, np.uint64), np.empty(customers, np.int32)
    size = 0
    for customer in range(customers):
        share, place, count = 0.0, 0, contest.leader_count[customer]
        while share < WHOLE:
            defence[size + place] = share
            share += point[np.uint32(order[customer, place])] if place < count else 1.0
            place += 1
        defence[size + place] = 1.0
        first[customer], last[customer] = size, place
        size += place + 1
    return defence, first, last
