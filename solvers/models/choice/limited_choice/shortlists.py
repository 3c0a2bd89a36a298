"""The few sites that matter, at a point, to each customer with a small choice limit."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.rows import CLOSED, FREE, OPEN, Statuses
from solvers.arrays import Floats, Ints
from solvers.jit.kernels import kernel
from solvers.models.choice.limited_choice.problem import Preferences, share

_SPARE_OPENING = 1.0
"""Sites are priced until the point, summed down the list, passes the limit by this much."""
_TYPICAL_PENALTY, _MOST_PENALTY = 0.09, 0.014
_LONGEST_LIST = 60_000
"""Places in a shortlist must fit in 16 bits."""


class Shortlists(NamedTuple):
    """Customer j's shortlist is entries start[j] to start[j + 1]: its best sites that are not closed.

    Place 0 of a shortlist is a blank that pads short sets. Its last sites are never priced: they stand
    for all the sites beyond, which keeps the bound valid however short the shortlist is.
    """

    weight: Floats
    base: Floats
    """The odds of the open sites that the customer is sure to consider. They are not in the shortlist."""
    limit: Ints
    """How many sites it considers besides those. A customer with a large limit has no base and 0 here."""
    start: Ints
    site: NDArray[np.uint32]
    odds: Floats
    penalty: Floats
    """The augmented Lagrangian's: how fast the price rises with overuse; 0 where there is no price."""


def shortlists_at(preferences: Preferences, status: Statuses, point: Floats, cost: Floats) -> Shortlists:
    """`cost` is what each site's prices must add up to if it is to open. A limit of 0 gives an empty list."""
    weight, count = preferences.weight, len(preferences.weight)
    limit, start = np.zeros(count, np.int64), np.zeros(count + 1, np.int64)
    # Only the pages that are written take up memory.
    size = len(preferences.site) + count
    lists = Shortlists(weight, np.zeros(count), limit, start, np.empty(size, np.uint32), *np.empty((2, size)))
    _fill(preferences, status, point, cost, lists)
    used = slice(start[-1])
    return lists._replace(site=lists.site[used].copy(), odds=lists.odds[used], penalty=lists.penalty[used])


@kernel
def _fill(preferences: Preferences, status: Statuses, point: Floats, cost: Floats, lists: Shortlists) -> None:
    """A pair's penalty is about as large as its price may get, judged by what the site adds and costs."""
    weight, base, limit, start, sites, listed_odds, penalty = lists
    site_penalty = np.zeros(len(cost))
    for customer in range(len(limit)):
        first, end, room = start[customer], start[customer] + 1, preferences.limit[customer]
        sites[first], listed_odds[first], penalty[first] = 0, 0.0, 0.0
        ahead, sure, unpriced, filled, expected = 0, 0, 0, 0.0, 0.0
        for entry in range(preferences.start[customer], preferences.start[customer + 1]):
            if sure + unpriced >= room:
                break
            site, odds = preferences.site[entry], preferences.odds[entry]
            if status[site] == CLOSED:
                continue
            if status[site] == OPEN and ahead < room:
                base[customer] += odds
                sure += 1
            else:
                priced = status[site] == FREE and filled < room + _SPARE_OPENING and ahead < _LONGEST_LIST
                sites[end], listed_odds[end], penalty[end] = site, odds, priced
                unpriced += not priced
                expected += odds * min(point[site], max(0.0, room - filled))
                end += 1
            ahead += 1
            filled += point[site]
        limit[customer], start[customer + 1] = min(room - sure, end - first - 1), end
        # The odds that a site typically finds beside it in a set.
        others = base[customer] + expected * (1 - 1 / max(1, limit[customer])) / 2
        for entry in range(first + 1, end):
            typical = share(others + listed_odds[entry]) - share(others)
            most = share(base[customer] + listed_odds[entry]) - share(base[customer])
            penalty[entry] *= _TYPICAL_PENALTY * typical + _MOST_PENALTY * most
            site_penalty[sites[entry]] += weight[customer] * penalty[entry]
    for entry in range(start[-1]):
        if penalty[entry] > 0:
            penalty[entry] *= min(1.0, cost[sites[entry]] / site_penalty[sites[entry]])
