"""A small dense linear program, by the dual simplex method: maximise z over 0 ≤ x ≤ 1 under rows.

The search solves one after every cut, in microseconds, where a general solver takes milliseconds.
Nothing rests on its accuracy: the bound is worked out afresh from the multipliers and the rows.

Variables are numbered x first, then z, then a slack for each row. Line i of the tableau says how
`basic[i]` moves with each of `nonbasic`; line 0 is z, so it holds the reduced costs.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.jit.kernels import kernel, vector_kernel

_FEASIBLE = 1e-11
_SMALLEST_PIVOT = 1e-9
_SPARE_ROWS = 64
_IDLE_SOLVES = 12
"""A cut that has been slack for this many solves gives its place to a new one."""


class _Tableau(NamedTuple):
    rows: Floats
    limits: Floats
    idle: Ints
    lines: Floats
    basic: Ints
    nonbasic: Ints
    values: Floats


class Relaxation:
    """Cuts say z ≤ constant + gains · x, and there is at least one. Rules say row · x ≤ limit."""

    _tableau: _Tableau
    _count: int

    def __init__(self, constants: Floats, gains: Floats, rules: Floats, rule_limits: Floats) -> None:
        self._rules, self._rule_limits = rules, rule_limits
        self._start(constants, gains)

    def add_cut(self, constant: float, gains: Floats) -> None:
        if self._count == len(self._tableau.limits):
            self._start(*self.cuts(_IDLE_SOLVES))
        self._count = _add_cut(self._tableau, self._count, constant, gains)

    def solve(self) -> tuple[float, Floats, Floats]:
        """(bound, x, reduced costs). Moving an x to the end that its cost disfavours loses that cost."""
        return _solve(self._tableau, self._count)

    def cuts(self, idle_at_most: int) -> tuple[Floats, Floats]:
        """The constants and gains of the cuts that were tight lately."""
        rows, idle = self._tableau.rows[: self._count], self._tableau.idle[: self._count]
        is_cut = rows[:, -1] > 0
        kept = is_cut & (idle <= max(idle_at_most, idle[is_cut].min()))
        return self._tableau.limits[: self._count][kept], -rows[kept, :-1]

    def _start(self, constants: Floats, gains: Floats) -> None:
        cut_count, width = len(constants), gains.shape[1] + 1
        self._count = cut_count + len(self._rules)
        height = self._count + _SPARE_ROWS
        rows, limits = np.zeros((height, width)), np.zeros(height)
        rows[:cut_count, :-1], rows[:cut_count, -1], limits[:cut_count] = -gains, 1.0, constants
        rows[cut_count : self._count, :-1], limits[cut_count : self._count] = self._rules, self._rule_limits
        idle, basic = np.zeros((2, height), dtype=np.int64)
        nonbasic = np.arange(width, dtype=np.int64)
        self._tableau = _Tableau(
            rows, limits, idle, np.empty_like(rows), basic, nonbasic, np.zeros(width + height)
        )
        _first_basis(self._tableau, self._count)


@kernel
def _first_basis(tableau: _Tableau, count: int) -> None:
    """Opens every site and lets the first cut set z: that is optimal until the other rows are heard."""
    rows, limits, _, lines, basic, nonbasic, values = tableau
    z = rows.shape[1] - 1
    basic[0], nonbasic[z], lines[0, z], values[z] = z, z + 1, -1.0, limits[0]
    for column in range(z):
        lines[0, column] = -rows[0, column]
        if lines[0, column] > 0:
            values[column] = 1.0
            values[z] += lines[0, column]
    for row in range(1, count):
        _express(tableau, row, row, 1)


@vector_kernel
def _express(tableau: _Tableau, row: int, line: int, count: int) -> None:
    """Writes the slack of `row` into `line`, given the first `count` lines."""
    rows, limits, idle, lines, basic, nonbasic, values = tableau
    width = rows.shape[1]
    slack = limits[row]
    for column in range(width):
        slack -= rows[row, column] * values[column]
        lines[line, column] = -rows[row, nonbasic[column]] if nonbasic[column] < width else 0.0
    basic[line], values[width + row], idle[row] = width + row, slack, 0
    for other in range(count):
        if basic[other] < width:
            _add_multiple(lines[line], -rows[row, basic[other]], lines[other])


@vector_kernel
def _add_multiple(target: Floats, factor: float, source: Floats) -> None:
    for column in range(len(target)):
        target[column] += factor * source[column]


@kernel
def _add_cut(tableau: _Tableau, count: int, constant: float, gains: Floats) -> int:
    rows, limits, idle, _, basic, _, _ = tableau
    width = rows.shape[1]
    row, line, longest = count, count, _IDLE_SOLVES
    for other in range(count):
        slack_row = basic[other] - width
        if slack_row >= 0 and rows[slack_row, width - 1] > 0 and idle[slack_row] > longest:
            row, line, longest = slack_row, other, idle[slack_row]
    for column in range(width - 1):
        rows[row, column] = -gains[column]
    rows[row, width - 1], limits[row] = 1.0, constant
    _express(tableau, row, line, count)
    return max(count, line + 1)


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
def _shift(tableau: _Tableau, count: int, column: int, step: float) -> None:
    lines, basic, values = tableau.lines, tableau.basic, tableau.values
    values[tableau.nonbasic[column]] += step
    for line in range(count):
        values[basic[line]] += step * lines[line, column]


@kernel
def _mend(tableau: _Tableau, count: int, line: int, move: float, ratios: Floats) -> bool:
    """Flips the cheapest x from end to end while that falls short, then pivots. False if nothing can."""
    lines, basic, nonbasic, values = tableau.lines, tableau.basic, tableau.nonbasic, tableau.values
    width, sign = lines.shape[1], np.sign(move)
    target = 0.0 if move > 0 else 1.0
    for column in range(width):
        direction = 1.0 - 2.0 * values[nonbasic[column]]
        rate = sign * direction * lines[line, column]
        # The small addend breaks ties towards large pivots.
        ratio = (max(-direction * lines[0, column], 0.0) + 1e-13) / rate
        ratios[column] = ratio if rate > _SMALLEST_PIVOT else np.inf
    while True:
        entering, least = -1, np.inf
        for column in range(width):
            if ratios[column] < least:
                entering, least = column, ratios[column]
        if entering < 0:
            return False
        missing = target - values[basic[line]]
        if nonbasic[entering] >= width or abs(lines[line, entering]) >= abs(missing) - _FEASIBLE:
            break
        _shift(tableau, count, entering, 1.0 - 2.0 * values[nonbasic[entering]])
        ratios[entering] = np.inf

    pivot = lines[line, entering]
    _shift(tableau, count, entering, missing / pivot)
    values[basic[line]] = target
    basic[line], nonbasic[entering] = nonbasic[entering], basic[line]
    lines[line, entering] = -1.0
    for column in range(width):
        lines[line, column] *= -1.0 / pivot
    for other in range(count):
        if other != line:
            factor, lines[other, entering] = lines[other, entering], 0.0
            for column in range(width):
                lines[other, column] += factor * lines[line, column]
    return True


@kernel
def _solve(tableau: _Tableau, count: int) -> tuple[float, Floats, Floats]:
    rows, limits, idle, lines, basic, nonbasic, values = tableau
    width = rows.shape[1]
    ratios = np.empty(width)
    proof, sign = 0, 1.0
    for _ in range(30 * count):
        line, move = _leaving_line(tableau, count)
        if line == 0:
            break
        if not _mend(tableau, count, line, move, ratios):
            proof, sign = line, np.sign(move)
            break

    multipliers = np.zeros(count)
    if proof > 0 and basic[proof] >= width:
        multipliers[basic[proof] - width] = 1.0
    for row in range(count):
        idle[row] += 1
    for column in range(width):
        if nonbasic[column] >= width:
            multipliers[nonbasic[column] - width] = max(-sign * lines[proof, column], 0.0)
            idle[nonbasic[column] - width] = 0

    reduced, slack, point = np.zeros(width), 1e-13, np.empty(width - 1)
    for row in range(count):
        if multipliers[row] > 0:
            slack += multipliers[row] * limits[row]
            _add_multiple(reduced, -multipliers[row], rows[row])
    # The rows add up to  weight · z ≤ slack,  and z is never negative.
    weight = max(-reduced[width - 1], 1e-300)
    for column in range(width - 1):
        slack += max(reduced[column], 0.0)
        reduced[column] /= weight
        point[column] = min(max(values[column], 0.0), 1.0)
    return slack / weight, point, reduced[: width - 1]
