"""Cuts that every best reply obeys, when all the rival's sites cost the same.

No exchange improves a best reply, and coverage is submodular, so each of its losses is at least the
largest gain (see `gains`). The master has a binary for each of some levels, which is 1 if that gain reaches
the level. A cut that rests on a level holds that binary, and so is valid in the whole tree.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints, int64
from solvers.engines.master import Cut
from solvers.jit.kernels import kernel, vector_kernel
from solvers.models.nearest.stackelberg.gains import (
    add_gain,
    add_gain_given,
    blocks,
    entries_of,
    gains,
    loss_limits,
    subtract_loss,
)
from solvers.models.nearest.stackelberg.rankings import THEIRS, Rankings

_MOST_CUTS, _MOST_ENTRIES = 300, 60_000


class _Level(NamedTuple):
    gain: float
    reached: int
    """The binary's column."""


class _Found(NamedTuple):
    """Cut k says that its entries, `start[k]` to `start[k + 1]`, sum to at most 0."""

    kept: Ints
    start: Ints
    columns: Ints
    coefficients: Floats
    row: Floats
    """The cut that is being built, by column."""
    violation: float


class ReplyCuts:
    """Separates all four families."""

    def __init__(self, rankings: Rankings, levels: Floats, reached: Ints, margin: float) -> None:
        """Gains and losses count as `margin` nearer to what the cuts allow."""
        self.limits = loss_limits(rankings) + margin
        self._rankings, self._reached, self._unit = rankings, reached, float(levels[0])
        always = rankings.always
        self._below = [_Level(0.0, always), *map(_Level, (levels - margin).tolist(), reached.tolist())]
        self._above = [*map(_Level, (levels + margin).tolist(), reached.tolist()), _Level(1e30, always)]

    def violated_by(self, point: Floats, violation: float) -> list[Cut]:
        """`violation` is the least that counts, as a share of one site or of a level."""
        rankings, limits, point = self._rankings, self.limits, np.where(point < 1e-6, 0.0, point)
        count, start, size = np.zeros(1, np.int64), np.zeros(_MOST_CUTS, np.int64), _MOST_ENTRIES + len(point)
        found = _Found(
            count, start, np.empty(size, np.int64), np.empty(size), np.zeros(len(point)), violation
        )
        reached, gain = int((point[self._reached] > 0.5).sum()), gains(rankings, point)
        below, above = self._below[reached], self._above[reached]
        _level_cuts(rankings, point, gain, limits, below, above, found)
        _cover_cuts(rankings, point, above, found)
        _exchange_cuts(rankings, point, int(gain.argmax()), limits, below, self._unit, found)
        _clique_cuts(rankings, point, limits, below, found)
        rows = map(slice, start[: count[0]], start[1:])
        return [Cut(found.columns[row], found.coefficients[row], 1e-6) for row in rows]


@vector_kernel
def _finish(found: _Found, point: Floats, unit: float) -> None:
    """Keep the cut in `found.row` if it is violated and there is room, and clear the row."""
    row, size, excess = found.row, found.start[found.kept[0]], 0.0
    for column in range(len(row)):
        excess += row[column] * point[column]
    if excess > found.violation * unit and found.kept[0] + 1 < _MOST_CUTS and size <= _MOST_ENTRIES:
        for column in range(len(row)):
            found.columns[size], found.coefficients[size] = column, row[column]
            size += row[column] != 0.0
        found.kept[0] += 1
        found.start[found.kept[0]] = size
    for column in range(len(row)):
        row[column] = 0.0


@kernel
def _level_cuts(
    rankings: Rankings,
    point: Floats,
    gain: Floats,
    limits: Floats,
    below: _Level,
    above: _Level,
    found: _Found,
) -> None:
    """Losses reach the level `below` if it is reached, and gains stay under `above` unless that is."""
    row = found.row
    for site in range(len(gain)):
        ours, theirs = rankings.ours[site], rankings.theirs[site]
        if point[theirs] > 0.0:
            subtract_loss(rankings, site, int64(-1), limits[theirs] >= below.gain, point, row)
            row[theirs] += below.gain
            row[below.reached] += below.gain
            row[rankings.always] -= below.gain
            _finish(found, point, below.gain + 1e-3)
        if gain[site] > above.gain * max(1.0 - point[ours] - point[theirs], 0.0):
            most = 0.0
            for entry in entries_of(rankings, site):
                most += rankings.demand[rankings.ranking[entry]]
                add_gain(rankings, site, entry, point, row, rankings.demand[rankings.ranking[entry]])
            level = min(above.gain, most)
            row[ours] += level
            row[theirs] += level
            row[rankings.always] -= level
            row[above.reached] -= most - level
            _finish(found, point, level)


@kernel
def _exchange_cuts(
    rankings: Rankings, point: Floats, best: int, limits: Floats, below: _Level, unit: float, found: _Found
) -> None:
    """No site of the reply is worth exchanging: for a neighbour, or for the `best` free site."""
    for site in range(len(rankings.theirs)):
        theirs = rankings.theirs[site]
        if point[theirs] == 0.0:
            continue
        possible, tried = limits[theirs] >= below.gain, np.zeros(len(limits), np.bool_)
        tried[rankings.theirs[best]] = True
        for entry in entries_of(rankings, site):
            ranking = rankings.ranking[entry]
            for each in range(rankings.start[ranking], rankings.start[ranking + 1]):
                tried[rankings.binary[each]] = True
        for other in range(len(rankings.theirs)):
            if tried[rankings.theirs[other]] and other != site and len(entries_of(rankings, other)):
                most = 0.0
                for entry in entries_of(rankings, other):
                    most += add_gain_given(rankings, other, entry, theirs, possible, point, found.row)
                subtract_loss(rankings, site, rankings.theirs[other], possible, point, found.row)
                found.row[below.reached] += most
                found.row[rankings.always] -= most
                _finish(found, point, unit)


@kernel
def _clique_cuts(rankings: Rankings, point: Floats, limits: Floats, below: _Level, found: _Found) -> None:
    """If no two of some sites can be open, as a loss would be too small, their customers' shares add up."""
    binary, seen = rankings.binary, np.zeros(len(point), np.bool_)
    clique = np.empty(len(limits), np.int64)
    for entry in range(len(binary)):
        first, served = rankings.start[rankings.ranking[entry]], rankings.served[entry]
        if seen[served] or (entry + 1 < len(binary) and rankings.served[entry + 1] == served):
            continue
        seen[served], total = True, 0.0
        for each in range(first, entry + 1):
            total += point[binary[each]]
        for seed in range(first, entry + 1 if total > point[served] + found.violation else 0):
            size, total, joining = 0, 0.0, binary[seed] if point[binary[seed]] > 0.0 else -1
            while joining >= 0:
                clique[size], size, total, joining = joining, size + 1, total + point[joining], -1
                for column in binary[first : entry + 1]:
                    fits = joining < 0 or point[column] > point[joining]
                    for member in clique[:size]:
                        fits &= member != column and limits[member, column] < below.gain
                    joining = column if fits else joining
            if total > point[served] + found.violation:
                for member in clique[:size]:
                    found.row[member] += 1.0
                found.row[served] -= 1.0
                found.row[below.reached] += size - 1.0
                found.row[rankings.always] -= size - 1.0
                _finish(found, point, 1.0)
                break


@kernel
def _cover_cuts(rankings: Rankings, point: Floats, above: _Level, found: _Found) -> None:
    """Customers who together would make a site's gain reach `above` need a site that blocks one of them.

    Those that the rival has today count once a given site of ours wins them.
    """
    for site in range(len(rankings.theirs)):
        given, most = np.zeros(rankings.always + 1, np.bool_), 0.0
        given[rankings.always] = True
        for entry in entries_of(rankings, site):
            most += rankings.demand[rankings.ranking[entry]]
            for later in range(entry + 1, rankings.start[rankings.ranking[entry] + 1]):
                binary = rankings.binary[later]
                given[binary] = point[binary] > 0.0 and not rankings.rivals[later]
        for column in range(len(given) if most > above.gain else 0):
            if given[column]:
                _cover_cut(rankings, site, column, point, above, found)


@kernel
def _cover_cut(
    rankings: Rankings, site: int, given: int, point: Floats, above: _Level, found: _Found
) -> None:
    """Greedily gives up the customers of the binary that is largest for the demand that it blocks."""
    entries, blocked = entries_of(rankings, site), np.zeros(rankings.always + 1)
    weights, ends = np.zeros(len(entries)), np.zeros(len(entries), np.int64)
    for index in range(len(entries)):
        ranking = rankings.ranking[entries[index]]
        end, last = rankings.start[ranking], rankings.start[ranking + 1]
        while end < last and rankings.binary[end] != given:
            end += 1
        if end > entries[index] and (end < last or rankings.default[ranking] != THEIRS):
            weights[index], ends[index] = rankings.demand[ranking], end
    dropped = len(blocked)
    while dropped >= 0:
        blocked[:], total = 0.0, 0.0
        for index in range(len(entries)):
            entry = entries[index]
            first = rankings.start[rankings.ranking[entry]]
            for each in range(first, ends[index]):
                if rankings.binary[each] == dropped and blocks(rankings, each, entry):
                    weights[index], ends[index] = 0.0, 0
            for each in range(first, ends[index]):
                blocked[rankings.binary[each]] += weights[index] * blocks(rankings, each, entry)
            total += weights[index]
        if total <= above.gain:
            return
        blocked[rankings.ours[site]], dropped, merit = total, -1, 0.0
        for column in range(len(blocked)):
            if 0.0 < blocked[column] < total - above.gain and point[column] + 1e-4 > merit * blocked[column]:
                dropped, merit = column, (point[column] + 1e-4) / blocked[column]
    for column in range(len(blocked)):
        found.row[column] -= blocked[column] > 0.0
    found.row[given] += 1.0
    found.row[above.reached] -= 1.0
    _finish(found, point, 1.0)
