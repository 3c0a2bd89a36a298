"""A small dense dual simplex: maximise z over 0 ≤ x ≤ 1, under cuts z ≤ constant + gains · x and rows.

A search solves one after every cut, in microseconds, where a general solver takes milliseconds.
Nothing rests on its accuracy. Any non-negative multipliers add the cuts and rows up to a valid bound
(weak duality), so the bound is worked out afresh from them, and widened by its rounding.

Variables are numbered x first, then z, then a slack for each row. Line i of the tableau says how
`basic[i]` moves with each of `nonbasic`; line 0 is z, so it holds the reduced costs.
"""

from typing import NamedTuple

import numpy as np

from solvers.algorithms.rows import FREE, OPEN, Rows, Statuses
from solvers.arrays import Floats, Ints
from solvers.jit.kernels import kernel, vector_kernel
from solvers.tolerances import ROUNDING

_FEASIBLE, _SMALLEST_PIVOT = 1e-11, 1e-9
_SPARE_ROWS = 64
_IDLE_SOLVES = 12
"""A row that has been slack for this many solves gives its place to a new one."""


class Cuts(NamedTuple):
    """z ≤ constants[c] + gains[c] · x[sites]. What the open sites gain is in the constants."""

    sites: Ints
    constants: Floats
    gains: Floats

    def under(self, status: Statuses) -> "Cuts":
        """The same cuts, over those of their sites that are still free."""
        state = status[self.sites]
        free = state == FREE
        if free.all():
            return self
        opened = self.gains[:, state == OPEN]
        error = ROUNDING * (np.abs(self.constants) + np.abs(opened).sum(axis=1))
        return Cuts(self.sites[free], self.constants + opened.sum(axis=1) + error, self.gains[:, free])


class _Tableau(NamedTuple):
    rows: Floats
    limits: Floats
    idle: Ints
    lines: Floats
    basic: Ints
    values: Floats
    nonbasic: Ints


class Simplex:
    """The linear relaxation of one node. Its x are the free `sites`; a child starts from `tight_cuts`."""

    def __init__(self, cuts: Cuts, rows: Rows, status: Statuses) -> None:
        """`cuts` has at least one, and covers every free site. A row enters only once it is broken."""
        self.sites, constants, gains = cuts.under(status)
        self._rows, self._count = rows, len(constants)
        self._point = (status == OPEN).astype(np.float64)
        self._unit = float(max(np.abs(constants).max(), gains.max(initial=0.0))) or 1.0
        height, width = self._count + _SPARE_ROWS, len(self.sites) + 1
        matrix, limits = np.ones((height, width)), np.zeros(height)
        matrix[: self._count, :-1], limits[: self._count] = gains / -self._unit, constants / self._unit
        idle, basic = np.zeros((2, height), np.int64)
        self._tableau = _Tableau(
            matrix, limits, idle, np.empty_like(matrix), basic, np.zeros(width + height), np.arange(width)
        )
        _first_basis(self._tableau, self._count)

    def add_cut(self, constant: float, gains: Floats) -> None:
        """z ≤ constant + gains · x[sites]. It may take the place of a row that has long been slack."""
        self._make_room()
        self._count = _add_row(self._tableau, self._count, gains, -1 / self._unit, 1.0, constant / self._unit)

    def solve(self) -> tuple[float, Floats, Floats]:
        """(bound, x, reduced costs). The bound is −inf if no x obeys the rows.

        Moving an x to the end that its reduced cost disfavours takes that much off the bound.
        """
        self._make_room()
        self._count, bound, reduced = _solve(self._tableau, self._count, self._rows, self.sites, self._point)
        return bound * self._unit, self._point[self.sites], reduced * self._unit

    def tight_cuts(self, idle_at_most: int) -> Cuts:
        """The cuts that were tight within so many solves; at least one."""
        tableau, used = self._tableau, slice(self._count)
        rows, limits, idle = tableau.rows[used], tableau.limits[used], tableau.idle[used]
        is_cut = rows[:, -1] > 0
        kept = is_cut & (idle <= max(idle_at_most, idle[is_cut].min()))
        return Cuts(self.sites, limits[kept] * self._unit, rows[kept, :-1] * -self._unit)

    def _make_room(self) -> None:
        if 2 * (len(self._tableau.limits) - self._count) < _SPARE_ROWS:
            *by_row, nonbasic = self._tableau
            longer = (np.concatenate([a, np.zeros((_SPARE_ROWS, *a.shape[1:]), a.dtype)]) for a in by_row)
            self._tableau = _Tableau._make([*longer, nonbasic])


@kernel
def _first_basis(tableau: _Tableau, count: int) -> None:
    """Opens every site that gains, and lets the first cut set z: optimal until the others are heard."""
    rows, limits, _, lines, basic, values, nonbasic = tableau
    z = rows.shape[1] - 1
    basic[0], nonbasic[z], lines[0, z], values[z] = z, z + 1, -1.0, limits[0]
    for column in range(z):
        lines[0, column] = -rows[0, column]
        if lines[0, column] > 0:
            values[column] = 1.0
            values[z] += lines[0, column]
    for row in range(1, count):
        _express(tableau, row, row, np.int64(1))


@vector_kernel
def _express(tableau: _Tableau, row: int, line: int, count: int | np.int64) -> None:
    """Writes the slack of `row` into `line`, given the first `count` lines."""
    rows, limits, idle, lines, basic, values, nonbasic = tableau
    width, slack = rows.shape[1], limits[row]
    for column in range(width):
        slack -= rows[row, column] * values[column]
        lines[line, column] = -rows[row, nonbasic[column]] if nonbasic[column] < width else 0.0
    basic[line], values[width + row], idle[row] = width + row, slack, 0
    for other in range(count):
        if basic[other] < width:
            _add_multiple(lines[line], -rows[row, basic[other]], lines[other])


@vector_kernel
def _add_multiple(target: Floats, factor: float, source: Floats) -> None:
    """target += factor · source."""
    for column in range(len(target)):
        target[column] += factor * source[column]


@kernel
def _add_row(tableau: _Tableau, count: int, terms: Floats, factor: float, on_z: float, limit: float) -> int:
    """Adds  factor · terms · x + on_z · z ≤ limit.  Returns the number of rows."""
    rows, limits, idle, _, basic, _, _ = tableau
    width = rows.shape[1]
    row, line, longest = count, count, _IDLE_SOLVES
    for other in range(count):
        if basic[other] >= width and idle[basic[other] - width] > longest:
            row, line = basic[other] - width, other
            longest = idle[row]
    for column in range(width - 1):
        rows[row, column] = factor * terms[column]
    rows[row, width - 1], limits[row] = on_z, limit
    _express(tableau, row, line, count)
    return max(count, line + 1)


@kernel
def _add_broken_row(tableau: _Tableau, count: int, rows: Rows, sites: Ints, point: Floats) -> int:
    """Copies x into `point`, and adds the row that it breaks most. Returns the number of rows."""
    for column in range(len(sites)):
        point[sites[column]] = min(max(tableau.values[column], 0.0), 1.0)
    worst, most = -1, 1e-8
    for row in range(len(rows.upper)):
        excess, largest = -rows.upper[row], 0.0
        for entry in range(rows.start[row], rows.start[row + 1]):
            excess += rows.coefficient[entry] * point[rows.site[entry]]
            largest = max(largest, abs(rows.coefficient[entry]) * (point[rows.site[entry]] > 0))
        if excess > most * (largest + abs(rows.upper[row])):
            worst, most = row, excess / (largest + abs(rows.upper[row]))
    if worst < 0 or count == len(tableau.limits):
        return count
    dense, terms = np.zeros(len(point)), np.empty(len(sites))
    for entry in range(rows.start[worst], rows.start[worst + 1]):
        dense[rows.site[entry]] += rows.coefficient[entry]
    limit, largest = rows.upper[worst], 0.0
    for column in range(len(sites)):
        terms[column], dense[sites[column]] = dense[sites[column]], 0.0
        largest = max(largest, abs(terms[column]))
    for site in range(len(point)):
        limit -= dense[site] * point[site]
    factor = 1.0 / largest if largest > 0 else 1.0
    return _add_row(tableau, count, terms, factor, 0.0, limit * factor)


@vector_kernel
def _leaving_line(tableau: _Tableau, count: int) -> tuple[int, float]:
    """The line furthest outside its range, by steepest edge, and the move that mends it; 0 if none."""
    lines, basic, values = tableau.lines, tableau.basic, tableau.values
    width = lines.shape[1]
    worst, worst_move, worst_score = 0, 0.0, 0.0
    for line in range(1, count):
        value = values[basic[line]]
        move = 1.0 - value if basic[line] < width and value > 1.0 else max(-value, 0.0)
        if abs(move) > _FEASIBLE:
            norm = 1e-30
            for column in range(width):
                norm += lines[line, column] * lines[line, column]
            if move * move > worst_score * norm:
                worst, worst_move, worst_score = line, move, move * move / norm
    return worst, worst_move


@kernel
def _pivot(tableau: _Tableau, count: int, line: int, move: float, ratios: Floats) -> bool:
    """The bound-flipping ratio test, then the pivot. False if no variable can mend the line."""
    _, _, _, lines, basic, values, nonbasic = tableau
    width, sign, target = lines.shape[1], np.sign(move), 0.0 if move > 0 else 1.0
    for column in range(width):
        direction = 1.0 - 2.0 * values[nonbasic[column]]
        rate = sign * direction * lines[line, column]
        # The small addend breaks ties towards large pivots.
        ratio = (max(-direction * lines[0, column], 0.0) + 1e-13) / rate
        ratios[column] = ratio if rate > _SMALLEST_PIVOT else np.inf
    flips = True
    while flips:
        entering, least = -1, np.inf
        for column in range(width):
            if ratios[column] < least:
                entering, least = column, ratios[column]
        if entering < 0:
            return False
        missing, pivot, variable = target - values[basic[line]], lines[line, entering], nonbasic[entering]
        flips = variable < width and abs(pivot) < abs(missing) - _FEASIBLE
        step = 1.0 - 2.0 * values[variable] if flips else missing / pivot
        values[variable] += step
        for other in range(count):
            values[basic[other]] += step * lines[other, entering]
        ratios[entering] = np.inf

    values[basic[line]] = target
    basic[line], nonbasic[entering], lines[line, entering] = variable, basic[line], -1.0
    for column in range(width):
        lines[line, column] *= -1.0 / pivot
    for other in range(count):
        if other != line:
            factor, lines[other, entering] = lines[other, entering], 0.0
            for column in range(width):
                lines[other, column] += factor * lines[line, column]
    return True


@vector_kernel
def _dual_bound(tableau: _Tableau, line: int | np.int64, sign: float) -> tuple[float, Floats]:
    """The bound and reduced costs by the multipliers in line 0.

    Those of a line that cannot be mended are a ray: it gives −inf if its rows add up to a contradiction.
    """
    rows, limits, _, lines, basic, _, nonbasic = tableau
    width = rows.shape[1]
    reduced, total, size = np.zeros(width), 0.0, 0.0
    for column in range(width + 1):
        row = (nonbasic[column] if column < width else basic[line]) - width
        multiplier = -sign * lines[line, column] if column < width else 1.0
        if row >= 0 and multiplier > 0 and (line == 0 or rows[row, width - 1] == 0):
            terms = abs(limits[row])
            for other in range(width):
                reduced[other] -= multiplier * rows[row, other]
            for other in range(width - 1):
                terms += abs(rows[row, other])
            total += multiplier * limits[row]
            size += multiplier * terms
    # They add up to  weight · z ≤ total + reduced · x.
    weight, reduced = -reduced[width - 1], reduced[: width - 1]
    for column in range(width - 1):
        total += max(reduced[column], 0.0)
        reduced[column] = reduced[column] / weight if weight > 0 else 0.0
    total += ROUNDING * size
    return total / weight if weight > 0 else -np.inf if total < 0 else np.inf, reduced


@kernel
def _solve(
    tableau: _Tableau, count: int, rows: Rows, sites: Ints, point: Floats
) -> tuple[int, float, Floats]:
    """Pivots, and adds broken rows, until x is optimal. Returns the rows in use, and `_dual_bound`."""
    width, idle = tableau.rows.shape[1], tableau.idle
    ratios, moved = np.empty(width), True
    count = _add_broken_row(tableau, count, rows, sites, point)
    line, move = _leaving_line(tableau, count)
    for _ in range(30 * len(idle)):
        if line == 0 and moved:
            count, moved = _add_broken_row(tableau, count, rows, sites, point), False
        elif line == 0 or not _pivot(tableau, count, line, move, ratios):
            break
        else:
            moved = True
        line, move = _leaving_line(tableau, count)
    for row in range(count):
        idle[row] += 1
    for variable in tableau.nonbasic:
        if variable >= width:
            idle[variable - width] = 0
    bound, reduced = _dual_bound(tableau, np.int64(0), 1.0)
    if line:
        bound = min(bound, _dual_bound(tableau, line, np.sign(move))[0])
    return count, bound, reduced
