"""What one firm has, and what it may add."""

from dataclasses import dataclass, replace

import numpy as np

from solvers.arrays import Bools, Ints, Sites, mask_of, widened
from solvers.feasible_set import FeasibleSet


@dataclass(frozen=True, eq=False)
class Firm:
    """The follower has a feasible set too, with a budget and no rules."""

    trading: Ints
    """The sites that it has whatever it decides."""
    feasible: FeasibleSet

    def without(self, sites: Bools) -> "Firm":
        """The firm once these sites are closed to it."""
        return Firm(self.trading, replace(self.feasible, allowed=self.feasible.allowed & ~sites))

    def with_trading(self, sites: Sites) -> Ints:
        """All that it has with this plan."""
        return np.array([*self.trading.tolist(), *sites], dtype=np.int64)

    def left_after(self, sites: Sites) -> float:
        """The money that this plan leaves."""
        return float(widened(self.feasible.budget) - self.feasible.cost[list(sites)].sum())

    def most_of(self, sites: Ints, taken: Sites = ()) -> int:
        """How many of these sites the money left after `taken` can buy."""
        return int(np.count_nonzero(np.sort(self.feasible.cost[sites]).cumsum() <= self.left_after(taken)))

    def additions(self, sites: Sites) -> Bools:
        """The sites with any one of which `sites` are within the budget and the rules."""
        feasible, rules = self.feasible, self.feasible.rules
        fits = feasible.allowed & (feasible.cost <= self.left_after(sites))
        fits[list(sites)] = False
        if feasible.has_rules:
            row, terms = rules.row_of_entry(), rules.coefficient * mask_of(sites, len(fits))[rules.site]
            slack = rules.upper - np.bincount(row, terms, len(rules.upper))
            newly_broken = 1.0 * (rules.coefficient > slack[row]) - (slack[row] < 0)
            fits &= np.bincount(rules.site, newly_broken, len(fits)) + (slack < 0).sum() == 0
        return fits
