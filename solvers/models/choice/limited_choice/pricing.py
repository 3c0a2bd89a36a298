"""The pricing problem, one customer's best few sites: max share(base + Σ odds) − Σ price.

What k more sites can add is a convex function of the share already won. So a table of it on a
coarse grid, read by linear interpolation, is an upper bound, and a tight one for pruning.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.jit.kernels import inner_kernel
from solvers.models.choice.limited_choice.problem import share
from solvers.tolerances import ROUNDING

_CELLS = 8


class Workspace(NamedTuple):
    """The answer of `best_set`, and its working space."""

    best: Ints
    """The answer: places in the shortlist."""
    best_share: Floats
    """Its one element is what that set wins."""
    place: Ints
    """By candidate, as are the next two."""
    odds: Floats
    price: Floats
    table: Floats
    """By sites picked, first candidate left, and grid point: the most share less further prices."""
    cells_per_share: Floats
    """By sites picked, as are the rest."""
    path: Ints
    total: Floats
    paid: Floats
    steps_per_site: int = 400
    """Beyond this effort the answer is a bound instead of the maximum."""


def workspace_for(limit: int, length: int) -> Workspace:
    """For sets of up to `limit` among `length` sites."""
    return Workspace(
        best=np.empty(limit, np.int64),
        best_share=np.empty(1),
        place=np.empty(length, np.int64),
        odds=np.empty(length),
        price=np.empty(length),
        table=np.empty((limit, length + 1, _CELLS + 1)),
        cells_per_share=np.empty(limit),
        path=np.empty(limit, np.int64),
        total=np.empty(limit),
        paid=np.empty(limit),
    )


@inner_kernel
def best_set(
    space: Workspace, odds: Floats, price: Floats, first: int, end: int, limit: int, base: float, known: float
) -> tuple[float, int]:
    """For the shortlist from `first` to `end`: a bound on the best value, and the size of `space.best`.

    The size is −1 if no set was found that beats `known`.
    """
    size, floor = -1, share(base)
    if floor > known:
        known, size, space.best_share[0] = floor, 0, floor
    if limit == 0:
        return known, size
    count = _candidates(space, odds, price, first, end, limit)
    _fill_table(space, count, limit, base)

    path, total, paid = space.path, space.total, space.paid
    unexplored, steps_left = -np.inf, space.steps_per_site * count
    depth, path[0], total[0], paid[0] = 0, -1, base, 0.0
    while depth >= 0:
        path[depth] += 1
        candidate = path[depth]
        if candidate == count:
            depth -= 1
            continue
        steps_left -= 1
        gathered, spent = total[depth] + space.odds[candidate], paid[depth] + space.price[candidate]
        won = share(gathered)
        if won - spent > known:
            known, size, space.best_share[0] = won - spent, depth + 1, won
            for picked in range(size):
                space.best[picked] = space.place[path[picked]]
        if depth + 1 == limit:
            continue
        position = (won - floor) * space.cells_per_share[depth + 1]
        bound = _read(space.table, depth + 1, candidate + 1, position) - spent
        if bound <= known + ROUNDING * won or steps_left <= 0:
            unexplored = max(unexplored, bound)
        elif depth + 2 < limit or _any_beats(space, candidate + 1, count, gathered, known + spent):
            depth += 1
            path[depth], total[depth], paid[depth] = candidate, gathered, spent
    return max(known, unexplored), size


@inner_kernel
def _any_beats(space: Workspace, first: int, end: int, gathered: float, to_beat: float) -> bool:
    """A quick look at the last member, with no division and no branch, so that it is vectorised."""
    beats = False
    for candidate in range(np.uint64(first), np.uint64(end)):
        total = gathered + space.odds[candidate]
        beats |= total > (to_beat + space.price[candidate]) * (1.0 + total)
    return beats


@inner_kernel
def _candidates(space: Workspace, odds: Floats, price: Floats, first: int, end: int, limit: int) -> int:
    """A site is no candidate if `limit` better ones are at least as cheap."""
    count, cheapest = 0, space.paid
    for slot in range(limit):
        cheapest[slot] = np.inf
    for entry in range(first + 1, end):
        if price[entry] < cheapest[limit - 1]:
            space.place[count], space.odds[count], space.price[count] = (
                entry - first,
                odds[entry],
                price[entry],
            )
            count += 1
            slot = limit - 1
            while slot and cheapest[slot - 1] > price[entry]:
                cheapest[slot] = cheapest[slot - 1]
                slot -= 1
            cheapest[slot] = price[entry]
    return count


@inner_kernel
def _fill_table(space: Workspace, count: int, limit: int, base: float) -> None:
    """By dynamic programming, from the last pick backwards. Chords of a convex function lie above it."""
    odds, price, table, cells_per_share = space.odds, space.price, space.table, space.cells_per_share
    floor, most_odds = share(base), base
    for picked in range(1, limit):
        most_odds += odds[picked - 1]
        cells_per_share[picked] = _CELLS / max(share(most_odds) - floor, 1e-300)

    for picked in range(limit - 1, 0, -1):
        for point in range(_CELLS + 1):
            table[picked, count, point] = min(1.0, floor + point / cells_per_share[picked])
        for candidate in range(count - 1, picked - 1, -1):
            for point in range(_CELLS + 1):
                won = table[picked, count, point]
                added = odds[candidate] * (1.0 - won)
                after = (won + added) / (1.0 + added)
                if picked + 1 < limit:
                    position = (after - floor) * cells_per_share[picked + 1]
                    after = _read(table, picked + 1, candidate + 1, position)
                table[picked, candidate, point] = max(
                    table[picked, candidate + 1, point], after - price[candidate]
                )


@inner_kernel
def _read(table: Floats, picked: int, candidate: int, position: float) -> float:
    """The table between its grid points, by linear interpolation."""
    position = min(max(position, 0.0), _CELLS)
    cell = min(int(position), _CELLS - 1)
    row, column = np.uint64(picked), np.uint64(candidate)
    left, right = table[row, column, np.uint64(cell)], table[row, column, np.uint64(cell + 1)]
    return left + (position - cell) * (right - left)
