"""Improving the customers' mixtures at a point: the customers' half of the alternating method."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints, unsigned
from solvers.jit.kernels import inner_kernel
from solvers.models.choice.limited_choice.mixtures import Mixtures
from solvers.models.choice.limited_choice.problem import share
from solvers.models.choice.limited_choice.windows import Windows

_DAMPING = 0.75
_MOST_TRADES, _IDLE_SETS, _REST_TURNS = 10, 2, 3
_ROUNDING = 1e-13
_NONE = -1


class Scratch(NamedTuple):
    pressure: Floats
    """By place: the price before it is held to at least 0."""
    shift: Floats
    """By place; all 0 between uses."""
    rest: Ints
    """By customer: the turns that it may still sit out, having been content."""


def scratch_for(customer_count: int, site_count: int) -> Scratch:
    return Scratch(np.empty(site_count + 1), np.zeros(site_count + 1), np.zeros(customer_count, np.int64))


@inner_kernel
def sweep(
    windows: Windows, mixtures: Mixtures, scratch: Scratch, point: Floats, turn: int, tolerance: float
) -> None:
    """One augmented Lagrangian step for every customer, solved to within `tolerance` of money."""
    for customer in range(len(windows.weight)):
        scratch.rest[customer] -= 1
        if windows.limit[customer] == 0 or scratch.rest[customer] >= 0:
            continue
        enough = max(tolerance / windows.weight[customer], _ROUNDING)
        strain = _reprice(windows, mixtures, scratch.pressure, customer, point)
        for trade in range(_MOST_TRADES):
            if _improve(windows, mixtures, scratch, customer, turn + trade) <= enough:
                if trade == 0 and strain < enough:
                    scratch.rest[customer] = _REST_TURNS
                break


@inner_kernel
def _reprice(windows: Windows, mixtures: Mixtures, pressure: Floats, customer: int, point: Floats) -> float:
    """Moves the multipliers by the overuse of each site, and returns how far they went in all."""
    first, strain = windows.start[customer], 0.0
    for place in range(windows.start[customer + 1] - first):
        entry = unsigned(first + place)
        overuse = windows.stiffness[entry] * (mixtures.usage[entry] - point[windows.site[entry]])
        moved = max(0.0, mixtures.multiplier[entry] + _DAMPING * overuse)
        strain += abs(moved - mixtures.multiplier[entry])
        mixtures.multiplier[entry], pressure[unsigned(place)] = moved, moved + overuse
        mixtures.price[entry] = max(0.0, moved + overuse)
    return strain


@inner_kernel
def _improve(windows: Windows, mixtures: Mixtures, scratch: Scratch, customer: int, turn: int) -> float:
    """Trades the worst set in use for the best one known, and returns how much better that was."""
    amount, count = mixtures.amount, mixtures.set_count[customer]
    best, worst, idle, idle_count = 0, 0, _NONE, 0
    best_net, worst_net, idle_net = -np.inf, np.inf, np.inf
    for choice in range(count):
        net = net_value(windows, mixtures, mixtures.price, customer, choice)
        if net > best_net:
            best, best_net = choice, net
        if amount[customer, choice] <= 0:
            idle_count += 1
            if net < idle_net:
                idle, idle_net = choice, net
        elif net < worst_net:
            worst, worst_net = choice, net

    slot = idle if idle_count >= _IDLE_SETS or count == amount.shape[1] else count
    if slot == _NONE:
        # With no room for a new set the customer would be stuck, so the least used one is given up.
        for choice in range(count):
            worst = choice if amount[customer, choice] < amount[customer, worst] else worst
        best, best_net = (worst + 1) % count, np.inf
    else:
        varied = _vary(windows, mixtures, scratch.shift, customer, turn, slot, best_net)
        if varied > best_net:
            best, best_net, mixtures.set_count[customer] = slot, varied, max(count, slot + 1)

    if best_net - worst_net > _ROUNDING:
        _trade(windows, mixtures, scratch, customer, worst, best, best_net - worst_net)
    return best_net - worst_net


@inner_kernel
def net_value(windows: Windows, mixtures: Mixtures, price: Floats, customer: int, choice: int) -> float:
    """What one of the customer's sets wins, less its members' prices."""
    row, column = unsigned(customer), unsigned(choice)
    net, first = mixtures.value[row, column], windows.start[row]
    for member in range(windows.limit[row]):
        net -= price[unsigned(first + mixtures.members[row, column, unsigned(member)])]
    return net


@inner_kernel
def _vary(
    windows: Windows, mixtures: Mixtures, taken: Floats, customer: int, turn: int, slot: int, to_beat: float
) -> float:
    """Replaces one member of one set by the best other site, and puts the result in `slot`.

    Returns its value less prices; or −inf, having changed nothing, if that does not beat `to_beat`.
    """
    odds, price, members = windows.odds, mixtures.price, mixtures.members
    size, first = windows.limit[customer], windows.start[customer]
    # The extra term keeps the two from falling into step when the counts are equal.
    parent, replaced = turn % mixtures.set_count[customer], (turn + turn // 7) % size
    total, paid = windows.base[customer], 0.0
    for member in range(size):
        place = members[customer, parent, member]
        if member != replaced and place:
            total += odds[unsigned(first + place)]
            paid += price[unsigned(first + place)]
            taken[place] = 1.0
    newcomer, most = _NONE, to_beat + paid + _ROUNDING
    for place in range(windows.start[customer + 1] - first):
        net = share(total + odds[unsigned(first + place)]) - price[unsigned(first + place)]
        if net > most and not taken[unsigned(place)]:
            newcomer, most = place, net
    for member in range(size):
        taken[members[customer, parent, member]] = 0.0
    if newcomer != _NONE:
        for member in range(size):
            members[customer, slot, member] = members[customer, parent, member]
        members[customer, slot, replaced] = newcomer
        mixtures.value[customer, slot] = share(total + odds[first + newcomer])
    return most - paid if newcomer != _NONE else -np.inf


@inner_kernel
def _trade(
    windows: Windows,
    mixtures: Mixtures,
    scratch: Scratch,
    customer: int,
    giver: int,
    taker: int,
    gain: float,
) -> None:
    """Moves some of one set's amount to a better set, until the prices have used up the gain."""
    stiffness, members, amount = windows.stiffness, mixtures.members, mixtures.amount
    pressure, shift = scratch.pressure, scratch.shift
    size, first = windows.limit[customer], windows.start[customer]
    for member in range(size):
        shift[members[customer, taker, member]] += 1.0
        shift[members[customer, giver, member]] -= 1.0
    curvature = 0.0
    for member in range(2 * size):
        place = members[customer, giver if member & 1 else taker, member >> 1]
        curvature += stiffness[unsigned(first + place)] * abs(shift[place])
    moved = min(amount[customer, giver], gain / curvature)
    amount[customer, taker] += moved
    amount[customer, giver] -= moved
    for member in range(2 * size):
        place = members[customer, giver if member & 1 else taker, member >> 1]
        entry = unsigned(first + place)
        mixtures.usage[entry] += moved * shift[place]
        pressure[place] += moved * shift[place] * stiffness[entry]
        mixtures.price[entry] = max(0.0, pressure[place])
        shift[place] = 0.0
