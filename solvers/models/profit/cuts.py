"""Branch-and-cut: one binary a site and one variable for the profit, under the deterrence bound."""

import numpy as np

from solvers.algorithms.rows import FREE, OPEN
from solvers.arrays import Floats, Sites, mask_of
from solvers.engines.callbacks import ENGINE_ERROR
from solvers.engines.formulation import Formulation, Node
from solvers.engines.master import Cut, Master, unit_for
from solvers.models.profit.leader import Leader
from solvers.models.profit.search import deterrence_bound, new_bound
from solvers.run import Run
from solvers.solution import Solution
from solvers.tolerances import ROUNDING

_STEPS = 60
_ROOT_ROUNDS, _NODE_ROUNDS = 60, 1
_DEPTH = 0.03
"""Cuts aim this share of the market's revenue below the best plan, so as to remove more than a point."""
MARGIN = 100 * ENGINE_ERROR
"""Each unchecked plan is credited with this much more, so that no engine tolerance can hide a better one."""


class DeterrenceCuts(Formulation):
    """The variable is the gain on the first plan. Each checked plan but the best is cut off."""

    def __init__(self, leader: Leader, run: Run) -> None:
        assert run.best is not None
        assert run.record.bound is not None
        self.leader, self.run, self.revenue = leader, run, float(leader.rankings.scale.sum())
        room = max(0.0, run.record.bound - run.best.value)
        unit = unit_for(max(self.revenue, room))
        super().__init__(Master(unit=unit, offset=run.best.value, step=MARGIN / 2 * unit))
        self.sites, self.ceiling = np.flatnonzero(leader.allowed), room / unit + MARGIN
        self.opens = leader.feasible.add_to(self.master, self.sites)
        self.columns = np.append(self.opens, self.master.add_variables(1, upper=self.ceiling, objective=1.0))
        self.rows, self.dual = new_bound(leader)
        self.checked: set[Sites] = set()

    def check(self, point: Floats) -> list[Cut]:
        leader, opened = self.leader, point[self.opens] > 0.5
        if (plan := tuple(self.sites[opened].tolist())) not in leader.feasible:
            return [leader.feasible.cut_off(plan, self.sites, self.opens)]
        if plan not in self.checked:
            solution = leader.evaluate(plan, self.run, to_beat=self._best.value)
            self.run.check()
            if solution.exact:
                leader.add_solution(solution, self.run)
            self.checked.add(plan)
        # `changes` · x + len(plan) counts the sites in which x differs from the plan.
        changes = np.where(opened, -1.0, 1.0)
        if plan != self._best.plan:
            return [Cut(self.opens, -changes, len(plan) - 1.0), self.deterrence_cut(point)]
        gain = (self._best.value - self.master.offset) / self.master.unit
        rise = self.ceiling - gain
        return [Cut(self.columns, np.append(-rise * changes, 1.0), gain + rise * len(plan))]

    def separate(self, point: Floats, node: Node) -> list[Cut]:
        return (
            [self.deterrence_cut(point)]
            if node.round < (_NODE_ROUNDS if node.number else _ROOT_ROUNDS)
            else []
        )

    def point_of(self, solution: Solution) -> Floats:
        opened = mask_of(solution.plan, len(self.leader.status))[self.sites]
        return np.append(opened, (solution.value - self.master.offset) / self.master.unit)

    @property
    def _best(self) -> Solution:
        assert self.run.best is not None
        return self.run.best

    def deterrence_cut(self, point: Floats) -> Cut:
        """The bound, with multipliers that suit this point, as a cut."""
        leader, status, master = self.leader, self.leader.status, self.master
        trading, free = 1.0 * (status == OPEN), status[self.sites] == FREE
        trading[self.sites[free]] = point[self.opens[free]]
        target = leader.cutoff(self._best.value) - _DEPTH * self.revenue
        bound = deterrence_bound(
            self.rows, leader.limits, status, trading, self.dual, target, _STEPS, self.run.flag
        )
        gains = self.dual.reduced[self.sites] * free / master.unit
        most = (bound + leader.feasible.savings - master.offset) / master.unit + MARGIN
        shortfall = gains @ ((gains > 0) - point[self.opens])
        most += shortfall + ROUNDING * (shortfall + (leader.feasible.savings + abs(bound)) / master.unit)
        # `most` is the cut's highest value. A site that takes it below 0 by itself need take it no further.
        gains = np.clip(gains, -abs(most) - 1, abs(most) + 1)
        return Cut(self.columns, np.append(-gains, 1.0), most - gains[gains > 0].sum())
