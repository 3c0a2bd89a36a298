"""Bounds that combine many replies, by cutting planes on a linear relaxation."""

import math
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.models.nearest.cuts import caps_below
from solvers.models.nearest.referee import Referee
from solvers.models.nearest.simplex import Basis, averaged_cap, first_basis, reoptimise

_STORED_CAPS = 128
_WORTH_CUTTING = 1e-4
"""Of all demand."""


class Branch(NamedTuple):
    """The plans within the basis's bounds on x. None is worth more than `bound`."""

    basis: Basis
    bound: float


class Relaxation:
    """Its variables are the leader's useful sites; values are in units of all demand."""

    def __init__(self, referee: Referee) -> None:
        self._referee = referee
        rival = referee.rival
        purse, instance = rival.leader_purse, rival.instance
        self.sites = np.flatnonzero(instance.leader_may & ((purse.costs <= purse.budget) | instance.required))
        self.costs = purse.costs[self.sites]
        self.budget = purse.budget
        self._unit = rival.total or 1.0
        self._cost_unit = float(self.costs.max(initial=0.0)) or 1.0
        self._scaled_costs = self.costs / self._cost_unit
        self._ceiling = rival.total + float(referee.pool.slots.offset[0])
        self._caps = np.zeros((_STORED_CAPS, len(self.sites) + 1))
        self._stored = 0
        self._columns = np.append(self.sites, -1)

    def root(self) -> Branch:
        rival = self._referee.rival
        basis = first_basis(len(self.sites), self._ceiling / self._unit)
        basis.lower[:] = rival.instance.required[self.sites]
        return Branch(basis, self._ceiling)

    def spread(self, values: Floats) -> Floats:
        """From the relaxation's variables to all sites."""
        point = np.zeros(self._referee.rival.instance.site_count)
        point[self.sites] = values
        return point

    def plan_count(self, branch: Branch) -> float:
        """Roughly how many plans the branch holds."""
        basis = branch.basis
        room = self.budget - self.costs @ basis.lower
        costs = self.costs[(basis.lower < basis.upper) & (self.costs <= room)]
        if not len(costs):
            return 1.0
        picks = min(len(costs) / 2, room / (costs.mean() + 1e-100))
        logarithm = math.lgamma(len(costs) + 1) - math.lgamma(picks + 1) - math.lgamma(len(costs) - picks + 1)
        return math.exp(min(logarithm, 100.0))

    def tighten(self, branch: Branch, rounds: int) -> Branch:
        """Cut for up to so many rounds, then fix the sites that the bound decides."""
        referee, basis = self._referee, branch.basis
        cutoff = referee.need / self._unit - 1e-6
        for _ in range(rounds):
            stored = self._caps[: min(self._stored, _STORED_CAPS)]
            if not reoptimise(
                basis, stored, self._scaled_costs, self.budget / self._cost_unit, cutoff, referee.run.flag
            ):
                fresh = first_basis(len(self.sites), self._ceiling / self._unit)
                return Branch(fresh._replace(lower=basis.lower, upper=basis.upper), branch.bound)
            referee.run.check()
            if basis.point[-1] < cutoff:
                break
            point = self.spread(np.maximum(basis.point[:-1], 0.0))
            caps = caps_below(referee, point, (basis.point[-1] - _WORTH_CUTTING) * self._unit)
            if not len(caps):
                break
            for cap in caps[:, self._columns] / self._unit:
                self._caps[self._stored % _STORED_CAPS] = cap
                self._stored += 1
        return Branch(basis, min(branch.bound, self._bound_and_fix(basis)))

    def _bound_and_fix(self, basis: Basis) -> float:
        cap = averaged_cap(basis)
        if cap is None:
            return np.inf
        gains, taken = cap[:-1] * self._unit, basis.lower > 0
        room = self.budget - self.costs[taken].sum()
        basis.upper[~taken & (self.costs > room)] = 0.0
        free = np.flatnonzero(basis.lower < basis.upper)
        rates = gains[free] / (self.costs[free] + 1e-100)
        order = np.argsort(-rates)
        fitting = np.searchsorted(np.cumsum(self.costs[free][order]), room, side="right")
        rate = rates[order[fitting]] if fitting < len(free) else 0.0
        surplus = gains[free] - rate * self.costs[free]
        bound = cap[-1] * self._unit + gains[taken].sum() + rate * room + np.maximum(surplus, 0.0).sum()
        slack = bound - self._referee.need
        if slack >= 0:
            basis.upper[free[-surplus > slack]] = 0.0
            basis.lower[free[surplus > slack]] = 1.0
        return float(bound)
