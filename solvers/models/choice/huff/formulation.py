"""The master for Gurobi and SCIP: a binary for each site, and the share that the leader keeps."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Floats, as_sites
from solvers.engines.formulation import Formulation, Node
from solvers.engines.master import MASTER_MAGNITUDE, Cut, Master, not_all
from solvers.models.choice.huff.leader import Leader
from solvers.solution import Solution

_ROOT_ROUNDS, _NODE_ROUNDS = 300, 6
_STEP = 0.5
"""A second cut, this far from the earlier points towards the new one, calms the relaxation's swings."""


class HuffFormulation(Formulation):
    def __init__(self, leader: Leader) -> None:
        self._leader = leader
        firm = leader.firm
        self._sites = firm.additions(leader.forced)
        self._centre = np.zeros(len(self._sites))
        constant, gains = leader.cut(leader.forced, self._sites, self._centre)
        self._unit = (max(constant, gains.max(initial=0.0), leader.cutoff) or 1.0) / MASTER_MAGNITUDE
        super().__init__(Master(unit=self._unit * (leader.appeal.total_demand or 1.0)))
        opened = self.master.add_variables(len(self._sites), integer=True)
        self.master.add_variables(1, upper=min(constant + gains.sum(), 1.0) / self._unit, objective=1.0)
        self.master.add_budget(opened, firm.cost[self._sites], firm.left_after(leader.forced))
        self.master.add_cut(self._cut_at(self._centre))

    def check(self, point: Floats) -> Sequence[Cut]:
        opened = point[:-1].round()
        plan = as_sites([*self._leader.forced, *self._sites[opened > 0]])
        if self._leader.firm.left_after(plan) < 0:
            return [not_all(np.flatnonzero(opened))]
        self._leader.judge(plan)
        return [self._cut_at(opened)]

    def separate(self, point: Floats, node: Node) -> Sequence[Cut]:
        if node.round >= (_NODE_ROUNDS if node.number else _ROOT_ROUNDS):
            return ()
        opened = point[:-1].clip(0.0, 1.0)
        cut = self._cut_at(opened)
        if node.round == 1 or cut.violation(point) < 1e-4 * point[-1]:
            self._leader.reconsider(self._leader.forced, self._sites, opened)
            cut = self._cut_at(opened)
        self._centre += _STEP * (opened - self._centre)
        self._centre[self._centre < 1e-3] = 0.0
        return [cut, self._cut_at(self._centre)]

    def point_of(self, solution: Solution) -> Floats:
        return np.append(np.isin(self._sites, solution.plan), solution.value / self.master.unit)

    def _cut_at(self, opened: Floats) -> Cut:
        constant, gains = self._leader.cut(self._leader.forced, self._sites, opened)
        return Cut(np.arange(self.master.size), np.append(-gains / self._unit, 1.0), constant / self._unit)
