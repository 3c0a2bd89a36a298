"""What the rival's sites gain and lose, as linear expressions in the columns of a high-point master.

A free site's *gain* is the demand that it would add to the reply. The *loss* of one of the reply's sites is
what the reply would lose without it. `possible` marks the binaries that can be 1 together with that site's.
"""

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.jit.kernels import inner_kernel, kernel
from solvers.models.nearest.stackelberg.rankings import THEIRS, Rankings


@kernel
def entries_of(rankings: Rankings, site: int) -> Ints:
    """Where the rival's site stands in the rankings."""
    return rankings.site_entries[rankings.site_start[site] : rankings.site_start[site + 1]]


@kernel
def gains(rankings: Rankings, point: Floats) -> Floats:
    """By site. At most 0 for one that is taken."""
    found, row = np.zeros(len(rankings.theirs)), np.zeros(len(point))
    for site in range(len(found)):
        for entry in entries_of(rankings, site):
            demand = rankings.demand[rankings.ranking[entry]]
            found[site] += demand * add_gain(rankings, site, entry, point, row, 0.0)
    return found


@inner_kernel
def add_gain(rankings: Rankings, site: int, entry: int, point: Floats, row: Floats, weight: float) -> float:
    """1 if the site is free and would win the entry's customers, else at most 0. Adds `weight` times it."""
    ranking, won = rankings.ranking[entry], 0.0
    end = rankings.start[ranking + 1]
    for later in range(entry + 1, end):
        if not rankings.rivals[later]:
            won += point[rankings.share[later]]
            row[rankings.share[later]] += weight
    if rankings.default[ranking] != THEIRS:
        won += 1.0 - point[rankings.served[end - 1]]
        row[rankings.always] += weight
        row[rankings.served[end - 1]] -= weight
    if entry == rankings.start[ranking] or rankings.binary[entry - 1] != rankings.ours[site]:
        won -= point[rankings.ours[site]]
        row[rankings.ours[site]] -= weight
    return won


@inner_kernel
def add_gain_given(
    rankings: Rankings, site: int, entry: int, given: int, possible: Bools, point: Floats, row: Floats
) -> float:
    """Adds the better of two lower bounds on the entry's gain times a binary. Returns the most it can be."""
    ranking, ours = rankings.ranking[entry], rankings.ours[site]
    first, end, demand = rankings.start[ranking], rankings.start[ranking + 1], rankings.demand[ranking]
    product = add_gain(rankings, site, entry, point, row, 0.0) + point[given] - 1.0
    unblocked = point[given] - point[ours] * possible[ours] if rankings.default[ranking] != THEIRS else 0.0
    for each in range(first, end):
        binary = rankings.binary[each]
        if binary == given or (possible[binary] and binary != ours and blocks(rankings, each, entry)):
            unblocked -= point[binary]
    if max(product, unblocked) <= 1e-9:
        return 0.0
    row[given] += demand
    if product > unblocked:
        add_gain(rankings, site, entry, point, row, demand)
        row[rankings.always] -= demand
        return demand
    row[ours] -= demand * possible[ours]
    for each in range(first, end):
        binary = rankings.binary[each]
        row[binary] -= demand * (possible[binary] and binary != ours and blocks(rankings, each, entry))
    return demand


@inner_kernel
def blocks(rankings: Rankings, other: int, entry: int) -> bool:
    """Whether opening the other entry's site keeps the rival's site at `entry` from gaining the customers."""
    return other < entry or rankings.rivals[other]


@kernel
def subtract_loss(
    rankings: Rankings, site: int, instead: int, possible: Bools, point: Floats, row: Floats
) -> None:
    """An upper bound on the site's loss, tight at a whole point, if the binary `instead` takes its place.

    A customer is lost only if the site has it, and only if one of ours comes before the rival's next.
    """
    for entry in entries_of(rankings, site):
        ranking = rankings.ranking[entry]
        demand, end = rankings.demand[ranking], rankings.start[ranking + 1]
        least, stop, between, kept = point[rankings.share[entry]], entry, 0.0, False
        for earlier in range(rankings.start[ranking], entry):
            kept |= rankings.binary[earlier] == instead
        if kept:
            continue
        for later in range(entry + 1, end):
            binary = rankings.binary[later]
            if not rankings.rivals[later]:
                between += point[binary] * possible[binary]
                continue
            absent = 0.0 if binary == instead else 1.0 - point[binary]
            if between + absent < least or (binary == instead and between <= least):
                least, stop = between + absent, later
        if rankings.default[ranking] == THEIRS and between <= least:
            stop = end
        if stop == entry:
            row[rankings.share[entry]] -= demand
        elif stop < end and rankings.binary[stop] != instead:
            row[rankings.always] -= demand
            row[rankings.binary[stop]] += demand
        for later in range(entry + 1, stop):
            binary = rankings.binary[later]
            row[binary] -= demand * (possible[binary] and not rankings.rivals[later])


def loss_limits(rankings: Rankings) -> Floats:
    """For any two binaries that are both 1: a limit on the least loss in the reply. -1 if they cannot be."""
    size = rankings.always + 1
    limits = np.full((size, size), np.inf)
    for site in np.flatnonzero(np.diff(rankings.site_start)):
        loss = limits[rankings.theirs[site]]
        loss[:] = 0.0
        for entry in rankings.site_entries[rankings.site_start[site] : rankings.site_start[site + 1]]:
            ranking = rankings.ranking[entry]
            (first, end), demand = rankings.start[ranking : ranking + 2], rankings.demand[ranking]
            if rankings.default[ranking] != THEIRS or not rankings.rivals[entry:end].all():
                # The rival's site in the very next place would keep the customers for it.
                later = np.arange(entry + 1, end)
                heirs = later[rankings.rivals[later] & (rankings.served[later] == rankings.served[later[:1]])]
                loss += demand
                loss[rankings.binary[[*range(first, entry), *heirs]]] -= demand
        loss[rankings.ours[site]] = -1.0
    return np.minimum(limits, limits.T)
