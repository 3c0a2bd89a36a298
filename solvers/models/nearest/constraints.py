"""What one firm may choose, in the form that kernels take."""

import math
from typing import NamedTuple

import numpy as np

from solvers.algorithms.common_step import common_step
from solvers.algorithms.rows import FREE, OPEN, Rows, Statuses, rows_of
from solvers.arrays import Floats, Ints, widened
from solvers.jit.kernels import kernel

_FINE_BUDGET = 1e6


class Constraints(NamedTuple):
    """The choices that agree with `status`, cost at most `budget` and obey `rules`.

    Costs are in a unit that makes them whole numbers, or else large ones, and `budget` is finite.
    """

    costs: Floats
    budget: float
    status: Statuses
    rules: Rows

    def rows(self) -> Rows:
        """The budget and the rules together."""
        paid = np.flatnonzero(self.costs)
        return rows_of([(paid, self.costs[paid], self.budget)]).followed_by(self.rules)

    def most_sites(self, sites: Ints) -> int:
        """How many of these the budget can buy."""
        return int((np.cumsum(np.sort(self.costs[sites])) <= self.budget).sum())

    def choice_count(self, status: Statuses) -> float:
        """Roughly how many choices agree with `status`."""
        room = self.budget - self.costs @ (status == OPEN)
        costs = self.costs[(status == FREE) & (self.costs <= room)]
        picks = min(len(costs) / 2, room / (costs.mean() + 1e-100)) if len(costs) else 0
        logarithm = math.lgamma(len(costs) + 1) - math.lgamma(picks + 1) - math.lgamma(len(costs) - picks + 1)
        return math.exp(min(logarithm, 100.0))


def constraints_of(costs: Floats, budget: float, status: Statuses, rules: Rows) -> Constraints:
    """Sites that the budget cannot buy get any cost above it. The open sites always fit."""
    limit = widened(max(min(budget, float(costs.sum())), float(costs[status == OPEN].sum())))
    within = costs <= limit
    if step := common_step(costs[within]):
        costs, limit = np.rint(costs / step), math.floor(limit / step)
    elif limit > 0:
        costs, limit = costs / limit * _FINE_BUDGET, _FINE_BUDGET
    return Constraints(np.where(within, costs, limit + 1.0), float(limit), status, rules)


@kernel
def price_rules(rules: Rows, multipliers: Floats, gains: Floats) -> float:
    """Adds λ · (b − A·x) to a linear gain, which lowers no feasible choice's: returns the constant λ · b."""
    constant = 0.0
    for row in range(len(rules.upper)):
        if multipliers[row] > 0.0:
            constant += multipliers[row] * rules.upper[row]
            for entry in range(rules.start[row], rules.start[row + 1]):
                gains[rules.site[entry]] -= multipliers[row] * rules.coefficient[entry]
    return constant


@kernel
def rule_slopes(rules: Rows, taken: Floats, site_gain: float, slope: Floats, scale: Floats) -> None:
    """The subgradient b − A·x of `price_rules`, and steps that suit sites which gain about `site_gain`."""
    for row in range(len(rules.upper)):
        slack, unit = rules.upper[row], 1e-100
        for entry in range(rules.start[row], rules.start[row + 1]):
            slack -= rules.coefficient[entry] * taken[rules.site[entry]]
            unit = max(unit, abs(rules.coefficient[entry]))
        slope[row], scale[row] = slack, 0.5 * site_gain / unit**2
