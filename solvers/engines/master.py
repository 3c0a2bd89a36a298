"""A mixed-integer master problem, described apart from any solver."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Floats, Ints

MASTER_MAGNITUDE = 1e4
"""Scale values so that the game's magnitude becomes this: the engines' tolerances are absolute."""


@dataclass(frozen=True, eq=False)
class Cut:
    """coefficients · point[columns] ≤ upper. No column appears twice."""

    columns: Ints
    coefficients: Floats
    upper: float

    def violation(self, point: Floats) -> float:
        return float(self.coefficients @ point[self.columns]) - self.upper


class Row(NamedTuple):
    columns: Ints
    coefficients: Floats
    lower: float
    upper: float


class Master:
    """The model's value at a point is `offset + unit * (objective · point)`."""

    def __init__(
        self, *, minimise: bool = False, unit: float = 1.0, offset: float = 0.0, step: float = 0.0
    ) -> None:
        """If two plans' values differ, they differ by at least `step`, as when all demands are whole."""
        self.step = step
        self.minimise = minimise
        self.unit = unit
        self.offset = offset
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.objective: list[float] = []
        self.integer: list[bool] = []
        self.priority: list[int] = []
        self.rows: list[Row] = []
        self.bisected: list[int] = []
        """Binaries that each imply the one before, and that are best decided before all others."""

    @property
    def size(self) -> int:
        return len(self.lower)

    def add_variables(
        self,
        count: int,
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = 1.0,
        objective: ArrayLike = 0.0,
        integer: bool = False,
        priority: int = 0,
    ) -> Ints:
        """Returns their columns. Higher priorities are branched on first."""
        first = self.size
        self.lower += _spread(lower, count).tolist()
        self.upper += _spread(upper, count).tolist()
        self.objective += _spread(objective, count).tolist()
        self.integer += [integer] * count
        self.priority += [priority] * count
        return np.arange(first, self.size, dtype=np.int64)

    def add_row(
        self,
        columns: ArrayLike,
        coefficients: ArrayLike,
        *,
        lower: float = -math.inf,
        upper: float = math.inf,
    ) -> None:
        indices = np.asarray(columns, dtype=np.int64)
        self.rows.append(Row(indices, _spread(coefficients, len(indices)), float(lower), float(upper)))

    def add_cut(self, cut: Cut) -> None:
        self.add_row(cut.columns, cut.coefficients, upper=cut.upper)

    def add_budget(self, columns: Ints, costs: Floats, budget: float | None) -> None:
        """A knapsack row in units of the budget. Engines may overstep it by their tolerance."""
        if budget is not None:
            unit = budget or float(costs[costs > 0].min(initial=np.inf))
            self.add_row(columns, np.minimum(costs / unit, 2.0), upper=budget / unit * (1 + 2e-9))

    def aggregate(self) -> None:
        """Add up the rows  share ≤ binary  of each binary: the same whole points, in fewer, weaker rows."""
        shares: dict[int, list[int]] = defaultdict(list)
        rows, self.rows = self.rows, []
        for row in rows:
            if (row.coefficients.tolist(), row.lower, row.upper) == ([1.0, -1.0], -math.inf, 0.0):
                share, binary = row.columns.tolist()
                ranges = [(self.lower[column], self.upper[column]) for column in (share, binary)]
                if self.integer[binary] and not self.integer[share] and ranges == [(0.0, 1.0)] * 2:
                    shares[binary].append(share)
                    continue
            self.rows.append(row)
        for binary, columns in shares.items():
            self.add_row([*columns, binary], [*np.ones(len(columns)), -len(columns)], upper=0.0)

    def value(self, objective: float) -> float:
        return self.offset + self.unit * objective


def unit_for(magnitude: float) -> float:
    """The model's value of one unit in a master."""
    return magnitude / MASTER_MAGNITUDE if magnitude > 0 else 1.0


def not_all(columns: Ints) -> Cut:
    """Forbids opening all of these binaries together, as for a plan a hair over budget."""
    return Cut(columns, np.ones(len(columns)), len(columns) - 1.0)


def _spread(values: ArrayLike, count: int) -> Floats:
    return np.broadcast_to(np.asarray(values, dtype=np.float64), (count,))
