"""The few sites that matter, at a point, to each customer with a small choice limit."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Bools, Floats, Ints
from solvers.jit.kernels import kernel
from solvers.models.choice.limited_choice.problem import CLOSED, FREE, OPEN, Preferences, States, share

LARGEST_LIMIT = 5
"""Customers who consider more sites have too many choice sets, and get tangents instead."""
_SPARE_OPENING = 1.0
"""Sites are priced until the point, summed down the list, passes the limit by this much."""
_TYPICAL_STIFFNESS, _MOST_STIFFNESS = 0.09, 0.014
_LONGEST_WINDOW = 60_000
"""Places in a window must fit in 16 bits."""


class Windows(NamedTuple):
    """Customer j's window is the entries from start[j] to start[j + 1]: its best sites that are not closed.

    Place 0 of a window is a blank that pads short sets. Its last sites are never priced: they stand
    for all the sites beyond, which keeps the bound valid however short the window is.
    """

    weight: Floats
    base: Floats
    """The odds of the open sites that the customer is sure to consider. They are not in the window."""
    limit: Ints
    """How many sites it considers besides those. A customer with a large limit has no base and 0 here."""
    start: Ints
    site: NDArray[np.uint32]
    odds: Floats
    stiffness: Floats
    """How fast the price rises with overuse; 0 where there is no price."""


def windows_at(preferences: Preferences, states: States, point: Floats, worth: Floats) -> Windows:
    """`worth` is what each site's prices must add up to if it is to open."""
    count = len(preferences.weight)
    base, others = np.zeros(count), np.zeros(count)
    limit, start = np.zeros(count, np.int64), np.zeros(count + 1, np.int64)
    # Only the pages that are written take up memory.
    source = np.empty(len(preferences.site) + count, np.int64)
    priced = np.empty(len(source), np.bool_)
    _select(preferences, states, point, base, others, limit, start, source, priced)
    entries = start[-1]
    windows = Windows(
        preferences.weight,
        base,
        limit,
        start,
        np.zeros(entries, np.uint32),
        np.zeros(entries),
        np.zeros(entries),
    )
    _fill(preferences, windows, others, source, priced, worth, np.zeros(len(worth)))
    return windows


@kernel
def _select(
    preferences: Preferences,
    states: States,
    point: Floats,
    base: Floats,
    others: Floats,
    limit: Ints,
    start: Ints,
    source: Ints,
    priced: Bools,
) -> None:
    """`others` gets the odds that a site typically finds beside it in a set."""
    for customer in range(len(limit)):
        end = start[customer] + 1
        room = preferences.limit[customer] if preferences.limit[customer] <= LARGEST_LIMIT else 0
        ahead, sure, unpriced, filled, expected = 0, 0, 0, 0.0, 0.0
        for entry in range(preferences.start[customer], preferences.start[customer + 1]):
            if sure + unpriced >= room:
                break
            site, odds = preferences.site[entry], preferences.odds[entry]
            if states[site] == CLOSED:
                continue
            if states[site] == OPEN and ahead < room:
                base[customer] += odds
                sure += 1
            else:
                source[end] = entry
                priced[end] = (
                    states[site] == FREE and filled < room + _SPARE_OPENING and ahead < _LONGEST_WINDOW
                )
                unpriced += not priced[end]
                expected += odds * min(point[site], max(0.0, room - filled))
                end += 1
            ahead += 1
            filled += point[site]
        limit[customer], start[customer + 1] = min(room - sure, end - start[customer] - 1), end
        others[customer] = base[customer] + expected * (1 - 1 / max(1, limit[customer])) / 2


@kernel
def _fill(
    preferences: Preferences,
    windows: Windows,
    others: Floats,
    source: Ints,
    priced: Bools,
    worth: Floats,
    site_stiffness: Floats,
) -> None:
    """A pair is about as stiff as its price may get, judged by what the site adds and by its worth."""
    weight, base, limit, start, site, odds, stiffness = windows
    for customer in range(len(limit)):
        for entry in range(start[customer] + 1, start[customer + 1]):
            site[entry], odds[entry] = preferences.site[source[entry]], preferences.odds[source[entry]]
            if priced[entry]:
                typical = share(others[customer] + odds[entry]) - share(others[customer])
                most = share(base[customer] + odds[entry]) - share(base[customer])
                stiffness[entry] = _TYPICAL_STIFFNESS * typical + _MOST_STIFFNESS * most
                site_stiffness[site[entry]] += weight[customer] * stiffness[entry]
    for entry in range(len(site)):
        if stiffness[entry] > 0:
            stiffness[entry] *= min(1.0, worth[site[entry]] / site_stiffness[site[entry]])
