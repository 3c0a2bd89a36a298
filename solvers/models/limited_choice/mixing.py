"""Improving the customers' mixtures at a point: the customers' half of the alternating method."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.compiled import kernel
from solvers.models.limited_choice.mixtures import Mixtures
from solvers.models.limited_choice.problem import share
from solvers.models.limited_choice.windows import Windows

_ROUNDING = 1e-13
_NONE = -1
_at = np.uint64
"""An unsigned index spares numba's test for negative ones, which matters in these loops."""


class Scratch(NamedTuple):
    pressure: Floats
    """By place: the price before it is held to at least 0."""
    shift: Floats
    """By place; all 0 between uses."""
    rest: Ints
    """By customer: the turns that it may still sit out, having been content."""


def scratch_for(customer_count: int, site_count: int) -> Scratch:
    return Scratch(np.empty(site_count + 1), np.zeros(site_count + 1), np.zeros(customer_count, np.int64))


@kernel
def sweep(
    windows: Windows, mixtures: Mixtures, scratch: Scratch, point: Floats, turn: int, tolerance: float, tune: Floats
) -> None:
    """One augmented Lagrangian step for every customer, solved to within `tolerance` of money."""
    weight, base, limit, start, site, odds, stiffness = windows
    multiplier, price, usage, set_count, members, amount, value = mixtures
    pressure, shift, rest = scratch
    damping, steps, idle_kept, resting, calm = tune[4], int(tune[5]), tune[9], int(tune[10]), tune[11]
    for customer in range(len(weight)):
        size, first = limit[customer], start[customer]
        rest[customer] -= 1
        if size == 0 or rest[customer] >= 0:
            continue
        length, strain = start[customer + 1] - first, 0.0
        for place in range(length):
            entry = _at(first + place)
            overuse = stiffness[entry] * (usage[entry] - point[site[entry]])
            moved = max(0.0, multiplier[entry] + damping * overuse)
            strain += abs(moved - multiplier[entry])
            multiplier[entry], pressure[_at(place)], price[entry] = moved, moved + overuse, max(0.0, moved + overuse)

        for step in range(steps):
            best, worst, idle, idle_count = 0, 0, _NONE, 0
            best_net, worst_net, idle_net = -np.inf, np.inf, np.inf
            count = set_count[customer]
            for choice in range(count):
                net = value[customer, choice]
                for member in range(size):
                    net -= price[_at(first + members[customer, choice, member])]
                if net > best_net:
                    best, best_net = choice, net
                if amount[customer, choice] > 0:
                    if net < worst_net:
                        worst, worst_net = choice, net
                else:
                    idle_count += 1
                    if net < idle_net:
                        idle, idle_net = choice, net

            slot = idle if idle_count >= idle_kept or count == amount.shape[1] else count
            if slot != _NONE:
                net = _vary(windows, mixtures, shift, customer, turn + step, slot, best_net + _ROUNDING)
                if net > -np.inf:
                    best, best_net, set_count[customer] = slot, net, max(count, slot + 1)

            gain = best_net - worst_net
            if gain > _ROUNDING:
                _trade(windows, mixtures, pressure, shift, customer, worst, best, gain)
            if gain * weight[customer] < tolerance or gain <= _ROUNDING:
                if step == 0 and strain * weight[customer] < calm * tolerance:
                    rest[customer] = resting
                break


@kernel
def _vary(
    windows: Windows, mixtures: Mixtures, taken: Floats, customer: int, turn: int, slot: int, to_beat: float
) -> float:
    """Replaces one member of one set by the best other site, and puts the result in `slot`.

    Returns its value less prices; or −inf, having changed nothing, if that does not beat `to_beat`.
    """
    odds, price, members = windows.odds, mixtures.price, mixtures.members
    size, first = windows.limit[customer], windows.start[customer]
    parent, replaced = turn % mixtures.set_count[customer], (turn + turn // 7) % size
    total, paid = windows.base[customer], 0.0
    for member in range(size):
        place = members[customer, parent, member]
        if member != replaced and place:
            total += odds[_at(first + place)]
            paid += price[_at(first + place)]
            taken[place] = 1.0
    newcomer, most = _NONE, to_beat + paid
    for place in range(windows.start[customer + 1] - first):
        net = share(total + odds[_at(first + place)]) - price[_at(first + place)]
        if net > most and not taken[_at(place)]:
            newcomer, most = place, net
    for member in range(size):
        taken[members[customer, parent, member]] = 0.0
    if newcomer != _NONE:
        for member in range(size):
            members[customer, slot, member] = members[customer, parent, member]
        members[customer, slot, replaced] = newcomer
        mixtures.value[customer, slot] = share(total + odds[first + newcomer])
    return most - paid if newcomer != _NONE else -np.inf


@kernel
def _trade(
    windows: Windows,
    mixtures: Mixtures,
    pressure: Floats,
    shift: Floats,
    customer: int,
    giver: int,
    taker: int,
    gain: float,
) -> None:
    """Moves some of one set's amount to a better set, until the prices have used up the gain."""
    stiffness, members, amount = windows.stiffness, mixtures.members, mixtures.amount
    size, first = windows.limit[customer], windows.start[customer]
    for member in range(size):
        shift[members[customer, taker, member]] += 1.0
        shift[members[customer, giver, member]] -= 1.0
    curvature = 0.0
    for member in range(2 * size):
        place = members[customer, giver if member & 1 else taker, member >> 1]
        curvature += stiffness[_at(first + place)] * abs(shift[place])
    moved = min(amount[customer, giver], gain / curvature)
    amount[customer, taker] += moved
    amount[customer, giver] -= moved
    for member in range(2 * size):
        place = members[customer, giver if member & 1 else taker, member >> 1]
        entry = _at(first + place)
        mixtures.usage[entry] += moved * shift[place]
        pressure[place] += moved * shift[place] * stiffness[entry]
        mixtures.price[entry] = max(0.0, pressure[place])
        shift[place] = 0.0
