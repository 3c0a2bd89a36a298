"""The customers' half of the alternating method: pairwise Frank-Wolfe steps on their columns, at a point."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints, unsigned
from solvers.jit.kernels import inner_kernel
from solvers.models.choice.limited_choice.columns import Columns
from solvers.models.choice.limited_choice.problem import share
from solvers.models.choice.limited_choice.shortlists import Shortlists

_DAMPING = 0.75
_MOST_TRADES, _IDLE_SETS, _REST_TURNS = 10, 2, 3
_ROUNDING = 1e-13
_NONE = -1


class Scratch(NamedTuple):
    """The working space of `sweep`."""

    unclipped: Floats
    """By place: the price before it is held to at least 0."""
    shift: Floats
    """By place; all 0 between uses."""
    rest: Ints
    """By customer: the turns that it may still sit out, having been content."""


def scratch_for(customer_count: int, site_count: int) -> Scratch:
    """With no customer resting."""
    return Scratch(np.empty(site_count + 1), np.zeros(site_count + 1), np.zeros(customer_count, np.int64))


@inner_kernel
def sweep(
    lists: Shortlists, columns: Columns, scratch: Scratch, point: Floats, turn: int, tolerance: float
) -> None:
    """One augmented Lagrangian step for every customer, solved to within `tolerance` of money."""
    for customer in range(len(lists.weight)):
        scratch.rest[customer] -= 1
        if lists.limit[customer] == 0 or scratch.rest[customer] >= 0:
            continue
        enough = max(tolerance / lists.weight[customer], _ROUNDING)
        movement = _reprice(lists, columns, scratch.unclipped, customer, point)
        for trade in range(_MOST_TRADES):
            if _improve(lists, columns, scratch, customer, turn + trade) <= enough:
                if trade == 0 and movement < enough:
                    scratch.rest[customer] = _REST_TURNS
                break


@inner_kernel
def _reprice(lists: Shortlists, columns: Columns, unclipped: Floats, customer: int, point: Floats) -> float:
    """Moves the multipliers by the overuse of each site, and returns how far they went in all."""
    first, movement = lists.start[customer], 0.0
    for place in range(lists.start[customer + 1] - first):
        entry = unsigned(first + place)
        overuse = lists.penalty[entry] * (columns.usage[entry] - point[lists.site[entry]])
        moved = max(0.0, columns.multiplier[entry] + _DAMPING * overuse)
        movement += abs(moved - columns.multiplier[entry])
        columns.multiplier[entry], unclipped[unsigned(place)] = moved, moved + overuse
        columns.price[entry] = max(0.0, moved + overuse)
    return movement


@inner_kernel
def _improve(lists: Shortlists, columns: Columns, scratch: Scratch, customer: int, turn: int) -> float:
    """Trades the worst set in use for the best one known, and returns how much better that was."""
    amount, count = columns.amount, columns.set_count[customer]
    best, worst, idle, idle_count = 0, 0, _NONE, 0
    best_net, worst_net, idle_net = -np.inf, np.inf, np.inf
    for choice in range(count):
        net = net_value(lists, columns, columns.price, customer, choice)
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
        varied = _vary(lists, columns, scratch.shift, customer, turn, slot, best_net)
        if varied > best_net:
            best, best_net, columns.set_count[customer] = slot, varied, max(count, slot + 1)

    if best_net - worst_net > _ROUNDING:
        _trade(lists, columns, scratch, customer, worst, best, best_net - worst_net)
    return best_net - worst_net


@inner_kernel
def net_value(lists: Shortlists, columns: Columns, price: Floats, customer: int, choice: int) -> float:
    """What one of the customer's sets wins, less its members' prices."""
    row, column = unsigned(customer), unsigned(choice)
    net, first = columns.value[row, column], lists.start[row]
    for member in range(lists.limit[row]):
        net -= price[unsigned(first + columns.members[row, column, unsigned(member)])]
    return net


@inner_kernel
def _vary(
    lists: Shortlists, columns: Columns, taken: Floats, customer: int, turn: int, slot: int, to_beat: float
) -> float:
    """Replaces one member of one set by the best other site, and puts the result in `slot`.

    Returns its value less prices; or −inf, having changed nothing, if that does not beat `to_beat`.
    """
    odds, price, members = lists.odds, columns.price, columns.members
    size, first = lists.limit[customer], lists.start[customer]
    # The extra term keeps the two from falling into step when the counts are equal.
    parent, replaced = turn % columns.set_count[customer], (turn + turn // 7) % size
    total, paid = lists.base[customer], 0.0
    for member in range(size):
        place = members[customer, parent, member]
        if member != replaced and place:
            total += odds[unsigned(first + place)]
            paid += price[unsigned(first + place)]
            taken[place] = 1.0
    newcomer, most = _NONE, to_beat + paid + _ROUNDING
    for place in range(lists.start[customer + 1] - first):
        net = share(total + odds[unsigned(first + place)]) - price[unsigned(first + place)]
        if net > most and not taken[unsigned(place)]:
            newcomer, most = place, net
    for member in range(size):
        taken[members[customer, parent, member]] = 0.0
    if newcomer != _NONE:
        for member in range(size):
            members[customer, slot, member] = members[customer, parent, member]
        members[customer, slot, replaced] = newcomer
        columns.value[customer, slot] = share(total + odds[first + newcomer])
    return most - paid if newcomer != _NONE else -np.inf


@inner_kernel
def _trade(
    lists: Shortlists,
    columns: Columns,
    scratch: Scratch,
    customer: int,
    giver: int,
    taker: int,
    gain: float,
) -> None:
    """Moves some of one set's amount to a better set, until the prices have used up the gain."""
    penalty, members, amount = lists.penalty, columns.members, columns.amount
    unclipped, shift = scratch.unclipped, scratch.shift
    size, first = lists.limit[customer], lists.start[customer]
    for member in range(size):
        shift[members[customer, taker, member]] += 1.0
        shift[members[customer, giver, member]] -= 1.0
    curvature = 0.0
    for member in range(2 * size):
        place = members[customer, giver if member & 1 else taker, member >> 1]
        curvature += penalty[unsigned(first + place)] * abs(shift[place])
    moved = min(amount[customer, giver], gain / curvature)
    amount[customer, taker] += moved
    amount[customer, giver] -= moved
    for member in range(2 * size):
        place = members[customer, giver if member & 1 else taker, member >> 1]
        entry = unsigned(first + place)
        columns.usage[entry] += moved * shift[place]
        unclipped[place] += moved * shift[place] * penalty[entry]
        columns.price[entry] = max(0.0, unclipped[place])
        shift[place] = 0.0
