"""What the three published formulations of limited choice share: tangents of each customer's revenue.

The papers minimise lost demand, w / (1 + z). Revenue is w less that, so the cuts are the same.
"""

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.engines.master import Cut
from solvers.jit.kernels import kernel
from solvers.models.choice.limited_choice import LimitedChoice
from solvers.models.choice.limited_choice.problem import Preferences
from solvers.models.choice.limited_choice.revenue_master import RevenueMaster
from solvers.models.choice.limited_choice.tangents import fill_threshold
from solvers.run import Run

_WHOLE_VIOLATION, _FRACTIONAL_VIOLATION = 1e-8, 1e-4
"""In the master's units. A fractional point is not worth cutting for a trifle."""


@kernel
def fill(preferences: Preferences, opening: Floats) -> tuple[Floats, Floats]:
    """Per customer, the last odds used when its limit is filled best first, and the odds so gathered."""
    weight, limit, start, site, odds = preferences
    threshold, total = np.empty(len(weight)), np.empty(len(weight))
    for customer in range(len(weight)):
        threshold[customer] = fill_threshold(preferences, customer, opening)
        total[customer] = limit[customer] * threshold[customer]
        for entry in range(start[customer], start[customer + 1]):
            if odds[entry] <= threshold[customer]:
                break
            total[customer] += (odds[entry] - threshold[customer]) * opening[site[entry]]
    return threshold, total


class TangentMaster(RevenueMaster):
    """One revenue variable for each customer."""

    def __init__(self, game: LimitedChoice, run: Run) -> None:
        self.preferences = game.problem.preferences
        super().__init__(game.problem, np.arange(len(self.preferences.weight)), run)

    def entries(self, customer: int) -> slice:
        """The customer's list."""
        return slice(self.preferences.start[customer], self.preferences.start[customer + 1])

    def fill_at(self, point: Floats) -> tuple[Floats, Floats]:
        """`fill` at a point of the master."""
        return fill(self.preferences, np.clip(point[self.sites], 0.0, 1.0))

    def overpaid(self, point: Floats, total: Floats, *, whole: bool) -> list[int]:
        """The customers whose revenue at the point is more than these odds win."""
        excess = point[self.revenue] - self.preferences.weight * total / (1.0 + total) / self.unit
        return np.flatnonzero(excess > (_WHOLE_VIOLATION if whole else _FRACTIONAL_VIOLATION)).tolist()

    def tangent(self, customer: int, total: float) -> tuple[float, float]:
        """Intercept and slope of the revenue as a function of the odds, at `total`."""
        slope = float(self.preferences.weight[customer]) / (1.0 + total) ** 2
        return slope * total**2, slope

    def odds_bound(self, customer: int, threshold: float) -> tuple[float, Ints, Floats]:
        """(constant, columns, coefficients) of  z ≤ limit · threshold + Σ max(0, odds − threshold) x."""
        preferences, entries = self.preferences, self.entries(customer)
        excess = preferences.odds[entries] - threshold
        columns = self.sites[preferences.site[entries][excess > 0]]
        return float(preferences.limit[customer] * threshold), columns, excess[excess > 0]

    def benders_cut(self, customer: int, threshold: float, total: float) -> Cut:
        """The tangent, with the bound on the odds put in for them."""
        intercept, slope = self.tangent(customer, total)
        constant, columns, excess = self.odds_bound(customer, threshold)
        return self.revenue_cut(customer, intercept + slope * constant, columns, slope * excess)
