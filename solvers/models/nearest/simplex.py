"""A small dense dual simplex for: maximise z under caps z ≤ constant + gains · x, a budget and bounds on x.

Library solvers take longer to call than this takes to re-solve. Nothing rests on its accuracy: it only
proposes a point to cut at, and weights by which valid caps are averaged into another valid cap.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.jit.kernels import halted, kernel, vector_kernel

_CAP, _BUDGET = -1, -2
_FEASIBLE, _PIVOT = 1e-8, 1e-8


class Basis(NamedTuple):
    """A vertex. It has one column for each constraint that is tight there; z is the last variable."""

    point: Floats
    lower: Floats
    upper: Floats
    edges: Floats
    """Variables by columns: how the point moves as that constraint is relaxed."""
    duals: Floats
    holder: Ints
    """Per column: the variable whose bound it is, `_CAP` or `_BUDGET`."""
    column_of: Ints
    """Per variable: the column of its tight bound, or -1."""
    caps: Floats
    """Per column that is a cap: its gains, then its constant."""

    def copy(self) -> "Basis":
        return Basis._make(array.copy() for array in self)


def first_basis(count: int, ceiling: float) -> Basis:
    """Every x at 0 and z at a ceiling that needs no proof."""
    edges, caps = np.eye(count + 1), np.zeros((count + 1, count + 1))
    edges[-1, -1], caps[-1, -1] = -1.0, ceiling
    # A slight, uneven charge on each x keeps the pivots from cycling.
    duals = np.append(1e-8 * (1 + np.arange(count) * 0.618 % 1), 1.0)
    own = np.append(np.arange(count, dtype=np.int64), _CAP)
    return Basis(
        np.append(np.zeros(count), ceiling),
        np.zeros(count),
        np.ones(count),
        edges,
        duals,
        own,
        own.copy(),
        caps,
    )


@vector_kernel
def reoptimise(basis: Basis, caps: Floats, costs: Floats, budget: float, cutoff: float, flag: Ints) -> bool:
    """Pivot until the point obeys everything or z is under `cutoff`. False if the pivots went astray."""
    point, lower, upper, edges, _, _, column_of, _ = basis
    count = len(lower)
    for variable in range(count):
        shift = min(max(point[variable], lower[variable]), upper[variable]) - point[variable]
        if column_of[variable] >= 0 and abs(shift) > _FEASIBLE:
            _move(basis, column_of[variable], shift * edges[variable, column_of[variable]])

    normal = np.empty(count + 1)
    for _ in range(200 + 20 * count):
        if point[count] < cutoff or halted(flag):
            return True
        worst, excess, holder, row = _FEASIBLE, -budget, _BUDGET, -1
        for variable in range(count):
            excess += costs[variable] * point[variable]
        found = excess > worst
        worst = max(worst, excess)
        for variable in range(count):
            beyond = max(lower[variable] - point[variable], point[variable] - upper[variable])
            if beyond > worst and column_of[variable] < 0:
                worst, excess, holder, found = beyond, beyond, variable, True
        if not found:
            for cap in range(len(caps)):
                beyond = point[count] - caps[cap, count]
                for variable in range(count):
                    beyond -= caps[cap, variable] * point[variable]
                if beyond > worst:
                    worst, excess, holder, row, found = beyond, beyond, _CAP, cap, True
        if not found:
            return True

        for variable in range(count):
            normal[variable] = (
                -caps[row, variable] if holder == _CAP else costs[variable] * (holder == _BUDGET)
            )
        normal[count] = holder == _CAP
        if holder >= 0:
            normal[holder] = 1.0 if point[holder] > upper[holder] else -1.0
        column = _pivot(basis, normal, excess, holder)
        if column < 0:
            return False
        if holder == _CAP:
            for entry in range(count + 1):
                basis.caps[column, entry] = caps[row, entry]
    return False


@kernel
def _move(basis: Basis, column: int, distance: float) -> None:
    for variable in range(len(basis.point)):
        basis.point[variable] += distance * basis.edges[variable, column]


@vector_kernel
def _pivot(basis: Basis, normal: Floats, excess: float, entering: int) -> int:
    """Make tight the constraint that the point oversteps by `excess`. Returns its column, or -1."""
    _, lower, upper, edges, duals, holder, column_of, _ = basis
    size = len(normal)
    rates = np.zeros(size)
    for variable in range(size):
        weight = normal[variable]
        if column_of[variable] >= 0:
            rates[column_of[variable]] += weight * edges[variable, column_of[variable]]
        elif weight != 0.0:
            for column in range(size):
                rates[column] += weight * edges[variable, column]
    leaving, least = -1, np.inf
    for column in range(size):
        fixed = holder[column] >= 0 and lower[holder[column]] == upper[holder[column]]
        if rates[column] < -_PIVOT and not fixed and max(duals[column], 0.0) + 1e-12 < -least * rates[column]:
            leaving, least = column, (max(duals[column], 0.0) + 1e-12) / -rates[column]
    if leaving < 0:
        return -1

    rate = rates[leaving]
    _move(basis, leaving, -excess / rate)
    if holder[leaving] >= 0:
        column_of[holder[leaving]] = -1
    holder[leaving] = entering
    rates[leaving] += 1.0
    for variable in range(size):
        factor = edges[variable, leaving] / rate
        if factor != 0.0:
            for column in range(size):
                edges[variable, column] -= factor * rates[column]
    factor = duals[leaving] / rate
    for column in range(size):
        duals[column] -= factor * rates[column]
    if entering >= 0:
        column_of[entering] = leaving
        for column in range(size):
            edges[entering, column] = 0.0
        edges[entering, leaving] = -normal[entering]
    return leaving


def averaged_cap(basis: Basis) -> Floats | None:
    """The tight caps, weighted by their duals: gains, then the constant."""
    columns = np.flatnonzero((basis.holder == _CAP) & (basis.duals > 0))
    weights = basis.duals[columns]
    return weights @ basis.caps[columns] / weights.sum() if len(columns) else None
