"""The master for Gurobi and SCIP: a binary for each site, and the share that the leader keeps."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Floats, as_sites, sites_of
from solvers.engines.formulation import Formulation, Node
from solvers.engines.master import Cut, Master, unit_for
from solvers.models.choice.huff.leader import Leader
from solvers.solution import Solution

_ROOT_ROUNDS, _NODE_ROUNDS = 300, 6
_STEP = 0.5
"""A second cut, this far from the earlier points towards the new one, calms the relaxation's swings."""


class HuffMaster(Formulation):
    """The search's cuts as lazy constraints, in a unit that suits `bound`, which no plan's value exceeds."""

    def __init__(self, leader: Leader, bound: float) -> None:
        super().__init__(Master(unit=unit_for(bound)))
        self._leader, self._feasible = leader, leader.firm.feasible
        self._sites, self._taken = np.flatnonzero(self._feasible.allowed), sites_of(self._feasible.required)
        self._free = np.flatnonzero(~self._feasible.required[self._sites])
        self._centre, self._most = np.zeros(len(self._free)), bound / self.master.unit
        self._columns = self._feasible.add_to(self.master, self._sites)
        self._share = self.master.add_variables(1, upper=self._most, objective=1.0)
        self.master.add_cut(self._cut_at(self._centre))

    def check(self, point: Floats) -> Sequence[Cut]:
        """Settles the plan, and holds the share to what its reply leaves."""
        plan = as_sites(self._sites[point[self._columns] > 0.5])
        if plan not in self._feasible:
            return [self._feasible.cut_off(plan, self._sites, self._columns)]
        self._leader.settle(plan)
        return [self._cut_at(point[self._free])]

    def separate(self, point: Floats, node: Node) -> Sequence[Cut]:
        """At the point, and at the centre of the earlier ones."""
        if node.round >= (_NODE_ROUNDS if node.number else _ROOT_ROUNDS):
            return ()
        opened = point[self._free].clip(0.0, 1.0)
        cut = self._cut_at(opened)
        if node.round == 1 or cut.violation(point) < 1e-4 * point[-1]:
            self._leader.separate(self._taken, self._sites[self._free], opened)
            cut = self._cut_at(opened)
        self._centre += _STEP * (opened - self._centre)
        self._centre[self._centre < 1e-3] = 0.0
        return [cut, self._cut_at(self._centre)]

    def point_of(self, solution: Solution) -> Floats:
        """The plan's binaries, then its value."""
        return np.append(np.isin(self._sites, solution.plan), solution.value / self.master.unit)

    def _cut_at(self, opened: Floats) -> Cut:
        """No site adds more than the bound leaves, which keeps the coefficients within an engine's range."""
        constant, gains = self._leader.cut(self._taken, self._sites[self._free], opened)
        scale = self._leader.utilities.total_demand / self.master.unit
        constant = min(constant * scale, self._most)
        gains = np.minimum(gains * scale, self._most - constant)
        return Cut(np.append(self._free, self._share), np.append(-gains, 1.0), constant)
