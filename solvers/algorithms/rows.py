"""Linear rows A·x ≤ b over binaries, and what they imply once some binaries are fixed."""

from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import EQUAL_WITHIN, Bools, Floats, Ints
from solvers.jit.kernels import kernel

Statuses = NDArray[np.int8]
"""At a node of a search, each site is `FREE`, `OPEN` or `CLOSED`."""
FREE, OPEN, CLOSED = 0, 1, 2
LinearRow = tuple[Ints, Floats, float]
"""A row's sites, their coefficients, and the limit of their sum."""


class Rows(NamedTuple):
    """Row r says: Σ coefficient[e] · x[site[e]] ≤ upper[r], over the entries e from start[r] to start[r + 1].

    Coefficients take either sign. `upper` has the tolerance in it already, so compare without one.
    """

    start: Ints
    site: Ints
    coefficient: Floats
    upper: Floats

    def dense(self, site_count: int) -> Floats:
        """The matrix A."""
        matrix = np.zeros((len(self.upper), site_count))
        matrix[self.row_of_entry(), self.site] = self.coefficient
        return matrix

    def broken_by(self, chosen: Bools) -> Bools:
        """Per row, whether this choice of sites breaks it."""
        terms = self.coefficient * chosen[self.site]
        return np.bincount(self.row_of_entry(), terms, len(self.upper)) > self.upper

    def row_of_entry(self) -> Ints:
        """Beside `site` and `coefficient`: the row that each entry is in."""
        return np.repeat(np.arange(len(self.upper)), np.diff(self.start))

    def followed_by(self, other: "Rows") -> "Rows":
        """These rows, then the others."""
        start = np.append(self.start, other.start[1:] + len(self.site))
        return Rows(start, *(np.concatenate(pair) for pair in zip(self[1:], other[1:], strict=True)))


def rows_of(rows: Iterable[LinearRow] = ()) -> Rows:
    """From each row's sites, their coefficients and its limit, which an equal sum may reach."""
    start, sites, coefficients, upper = [0], [np.empty(0, np.int64)], [np.empty(0)], []
    for row_sites, row_coefficients, limit in rows:
        start.append(start[-1] + len(row_sites))
        sites.append(np.asarray(row_sites, np.int64))
        coefficients.append(np.asarray(row_coefficients, np.float64))
        terms = coefficients[-1]
        cancelling = min(terms[terms > 0].sum(), -terms[terms < 0].sum())
        upper.append(max(limit / (1 - EQUAL_WITHIN), limit * (1 - EQUAL_WITHIN)) + 1e-15 * cancelling)
    return Rows(np.array(start), np.concatenate(sites), np.concatenate(coefficients), np.array(upper, float))


def stacked(blocks: Iterable[Rows]) -> Rows:
    """All these rows, in order."""
    return reduce(Rows.followed_by, blocks, rows_of())


def statuses(allowed: Bools, forced: Bools) -> Statuses:
    """The root of a search: forced sites are open, and the other allowed ones free."""
    return np.where(forced, OPEN, np.where(allowed, FREE, CLOSED)).astype(np.int8)


@kernel
def satisfies(rows: Rows, chosen: Bools) -> bool:
    """Whether this choice of sites obeys every row."""
    for row in range(len(rows.upper)):
        activity = 0.0
        for entry in range(rows.start[row], rows.start[row + 1]):
            activity += rows.coefficient[entry] * chosen[rows.site[entry]]
        if activity > rows.upper[row]:
            return False
    return True


@kernel
def propagate(rows: Rows, status: Statuses) -> bool:
    """Bound propagation: fix, in place, each free site that a row leaves one choice. False if a row fails.

    A row's least activity takes every free site at its helpful end, so no feasible choice is lost.
    True does not mean that one exists, unless no site is left free.
    """
    changed = True
    while changed:
        changed = False
        for row in range(len(rows.upper)):
            least = 0.0
            for entry in range(rows.start[row], rows.start[row + 1]):
                state, coefficient = status[rows.site[entry]], rows.coefficient[entry]
                if state == OPEN or (state == FREE and coefficient < 0):
                    least += coefficient
            if least > rows.upper[row]:
                return False
            for entry in range(rows.start[row], rows.start[row + 1]):
                site, coefficient = rows.site[entry], rows.coefficient[entry]
                if status[site] == FREE and least + abs(coefficient) > rows.upper[row]:
                    status[site], changed = CLOSED if coefficient > 0 else OPEN, True
    return True
