"""The deterrence bound: the leader keeps only as much as leaves no site worth opening for the follower.

For each site k, the lure of k over the customers that the leader keeps is at most barrier_k (1 − x_k).
Those rows are priced by tolls, and "one site a customer" by thresholds.
"""

from typing import NamedTuple

import numpy as np

from solvers.algorithms.facility_location.bound import paced
from solvers.algorithms.facility_location.branching import fill_budget
from solvers.algorithms.facility_location.problem import CLOSED, OPEN, Statuses
from solvers.arrays import Floats, Ints
from solvers.jit.kernels import halted, kernel
from solvers.models.profit.holding import Stakes

_MEMORY = 0.5
"""The share of the last direction kept in the next, which damps zigzags."""
_OVERSHOOT = 0.005
"""Steps aim this share of the market's revenue below the target, or they would only creep up to it."""
_TOLL_PACE = 0.2
"""How fast tolls move beside thresholds."""


class Prices(NamedTuple):
    """The multipliers, which nodes hand on to each other, and what they last implied for each site."""

    threshold: Floats
    toll: Floats
    reduced: Floats
    usage: Floats


def new_prices(stakes: Stakes) -> Prices:
    sites = len(stakes.barrier)
    return Prices(stakes.scale / 2, np.zeros(sites), np.zeros(sites), np.zeros(sites))


def scratch_copy(stakes: Stakes) -> Stakes:
    start, site, prize, lure, barrier, scale = stakes
    return Stakes(start.copy(), site.copy(), prize.copy(), lure.copy(), barrier, scale)


@kernel
def narrow(stakes: Stakes, status: Statuses, narrowed: Stakes) -> None:
    """Cuts each ranking off at its first open site, and at the last one that the leader may still get."""
    count = 0
    for customer in range(len(stakes.scale)):
        narrowed.start[customer] = written = count
        for entry in range(stakes.start[customer], stakes.start[customer + 1]):
            site = stakes.site[entry]
            prize = 0.0 if status[site] == CLOSED else stakes.prize[entry]
            narrowed.site[written], narrowed.prize[written] = site, prize
            narrowed.lure[written] = stakes.lure[entry]
            written += 1
            if prize > 0:
                count = written
            if status[site] == OPEN:
                break
    narrowed.start[-1] = count


@kernel
def deter(
    stakes: Stakes,
    cost: Floats,
    status: Statuses,
    room: float,
    point: Floats,
    prices: Prices,
    target: float,
    steps: int,
    flag: Ints,
) -> float:
    """The lowest bound found on the way down to `target`: at `point` if one is given, else on the node."""
    start, site, prize, lure, barrier, scale = stakes
    threshold, toll, reduced, usage = prices
    customers, sites = len(scale), len(status)
    gain, taken, overrun = np.empty(sites), np.empty(sites), np.empty(sites)
    threshold_direction, toll_direction = np.zeros(customers), np.zeros(sites)
    gaining, ends = np.empty(start[-1], np.bool_), np.empty(customers, np.int64)
    overshoot = _OVERSHOOT * scale.sum()
    best, pace, stalled = np.inf, 1.5, 0
    for step in range(steps):
        bound = 0.0
        for candidate in range(sites):
            bound += toll[candidate] * barrier[candidate]
            gain[candidate] = -cost[candidate] - toll[candidate] * barrier[candidate]
        for customer in range(customers):
            hurdle, entry, end = threshold[customer], start[customer], start[customer + 1]
            bound += hurdle
            while entry < end and hurdle < scale[customer]:
                gaining[entry] = prize[entry] > hurdle
                gain[site[entry]] += max(0.0, prize[entry] - hurdle)
                hurdle += toll[site[entry]] * lure[entry]
                entry += 1
            ends[customer] = entry
        if len(point) == 0:
            bound += fill_budget(gain, cost, status, room, taken)
        for candidate in range(len(point)):
            taken[candidate] = point[candidate]
            bound += gain[candidate] * point[candidate]
        for candidate in range(sites):
            usage[candidate] += (taken[candidate] - usage[candidate]) * max(0.05, 1 / (step + 1))
            overrun[candidate] = -barrier[candidate] * (1 - taken[candidate])
            if bound < best:
                reduced[candidate] = gain[candidate]
        best, pace, stalled = paced(bound, best, pace, stalled, steps)
        if best <= target or pace < 0.005 or step == steps - 1 or halted(flag):
            break

        length = 0.0
        for customer in range(customers):
            served = 0.0
            for entry in range(ends[customer] - 1, start[customer] - 1, -1):
                overrun[site[entry]] += served * lure[entry]
                served += taken[site[entry]] * gaining[entry]
            direction = served - 1 + _MEMORY * threshold_direction[customer]
            threshold_direction[customer] = direction if direction > 0 or threshold[customer] > 0 else 0.0
            length += scale[customer] * threshold_direction[customer] ** 2
        for candidate in range(sites):
            if barrier[candidate] > 0:
                direction = overrun[candidate] / barrier[candidate] + _MEMORY * toll_direction[candidate]
                toll_direction[candidate] = direction if direction > 0 or toll[candidate] > 0 else 0.0
                length += _TOLL_PACE * barrier[candidate] * toll_direction[candidate] ** 2
        if length == 0:
            break
        stride = pace * (bound - target + overshoot) / length
        for customer in range(customers):
            moved = threshold[customer] + stride * scale[customer] * threshold_direction[customer]
            threshold[customer] = min(scale[customer], max(0.0, moved))
        for candidate in range(sites):
            moved = toll[candidate] + stride * _TOLL_PACE * toll_direction[candidate]
            toll[candidate] = min(1.0, max(0.0, moved))
    return best
