"""The state of the relaxation for customers with a small choice limit.

Each holds a convex combination of choice sets, its columns, and pays a price for using a site more
than it is open. Prices and values are in shares of the customer's weight.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Floats, Ints
from solvers.jit.kernels import kernel
from solvers.models.choice.limited_choice.problem import share
from solvers.models.choice.limited_choice.shortlists import Shortlists

_SETS, _SETS_PER_MEMBER = 8, 9


class Columns(NamedTuple):
    """The first three arrays follow the shortlists' entries; the rest go by customer and set."""

    multiplier: Floats
    price: Floats
    """The multiplier, plus the penalty times the overuse."""
    usage: Floats
    set_count: Ints
    members: NDArray[np.uint16]
    """Places in the shortlist."""
    amount: Floats
    value: Floats


class Saved(NamedTuple):
    """Enough of some columns to start again from them, in a fraction of the memory."""

    start: Ints
    site: NDArray[np.uint32]
    multiplier: NDArray[np.float32]
    set_count: Ints
    members: NDArray[np.uint16]
    """The customers' sets, one after another."""
    amount: NDArray[np.float32]


def blank(limit: Ints) -> Saved:
    """Every customer uses no site."""
    count, width = len(limit), int(limit.max(initial=1))
    return Saved(
        np.arange(count + 1),
        np.zeros(count, np.uint32),
        np.zeros(count, np.float32),
        np.ones(count, np.int64),
        np.zeros((count, width), np.uint16),
        np.ones(count, np.float32),
    )


def saved(lists: Shortlists, columns: Columns) -> Saved:
    """Only the sets that are held, in single precision."""
    held = np.flatnonzero(np.arange(columns.amount.shape[1]) < columns.set_count[:, None])
    return Saved(
        lists.start,
        lists.site,
        columns.multiplier.astype(np.float32),
        columns.set_count,
        columns.members.reshape(-1, columns.members.shape[2]).take(held, axis=0),
        columns.amount.take(held).astype(np.float32),
    )


def restored(old: Saved, lists: Shortlists, site_count: int) -> Columns:
    """The old multipliers and sets, as far as they fit the new lists."""
    entries, width = len(lists.site), old.members.shape[1]
    sets = (len(lists.limit), _SETS + _SETS_PER_MEMBER * width)
    columns = Columns(
        np.zeros(entries),
        np.zeros(entries),
        np.zeros(entries),
        np.where(lists.limit > 0, old.set_count, 1),
        np.zeros((*sets, width), np.uint16),
        np.zeros(sets),
        np.zeros(sets),
    )
    _carry_over(old, lists, columns, np.zeros(site_count, np.uint16))
    return columns


@kernel
def _carry_over(old: Saved, lists: Shortlists, new: Columns, place_of: NDArray[np.uint16]) -> None:
    """Fills `new`. A set loses the members that left the shortlist, and its worst beyond the limit."""
    _, base, limit, start, site, odds, penalty = lists
    multiplier, _, usage, set_count, members, amount, value = new
    old_end = 0
    for customer in range(len(limit)):
        first, end, old_first = start[customer], start[customer + 1], old.start[customer]
        old_sets, old_end = old_end, old_end + old.set_count[customer]
        if limit[customer] == 0:
            amount[customer, 0] = 1.0
            continue
        for entry in range(first + 1, end):
            place_of[site[entry]] = entry - first
        for entry in range(old_first + 1, old.start[customer + 1]):
            moved = first + place_of[old.site[entry]]
            if penalty[moved] > 0:
                multiplier[moved] = old.multiplier[entry]

        whole = 0.0
        for old_set in range(old_sets, old_end):
            whole += old.amount[old_set]
        for choice in range(set_count[customer]):
            size = 0
            for member in range(members.shape[2]):
                old_place = old.members[old_sets + choice, member]
                if old_place and place_of[old.site[old_first + old_place]]:
                    place, slot = place_of[old.site[old_first + old_place]], size
                    while slot and members[customer, choice, slot - 1] > place:
                        members[customer, choice, slot] = members[customer, choice, slot - 1]
                        slot -= 1
                    members[customer, choice, slot] = place
                    size += 1
            amount[customer, choice], total = old.amount[old_sets + choice] / whole, base[customer]
            for member in range(size):
                if member >= limit[customer]:
                    members[customer, choice, member] = 0
                usage[first + members[customer, choice, member]] += amount[customer, choice]
                total += odds[first + members[customer, choice, member]]
            value[customer, choice] = share(total)
        for entry in range(first + 1, end):
            place_of[site[entry]] = 0
