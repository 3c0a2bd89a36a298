"""Branch-and-cut: one binary a site and one variable for the profit, under the deterrence bound."""

import numpy as np

from solvers.arrays import Floats, Sites, mask_of
from solvers.engines.formulation import Formulation, Node
from solvers.engines.master import Cut, Master, not_all, unit_for
from solvers.models.profit.deterrence import deter, narrow, new_prices, scratch_copy
from solvers.models.profit.leader import Leader
from solvers.run import Run
from solvers.solution import Solution

_STEPS = 60
_ROOT_ROUNDS, _NODE_ROUNDS = 60, 1
_DEPTH = 0.03
"""Cuts aim this share of the market's revenue below the best plan, so as to remove more than a point."""


class DeterrenceCuts(Formulation):
    def __init__(self, leader: Leader, run: Run) -> None:
        self.leader, self.run = leader, run
        self.market_revenue = float(leader.rankings.scale.sum())
        super().__init__(Master(unit=unit_for(self.market_revenue)))
        self.sites = np.flatnonzero(leader.allowed)
        required = np.isin(self.sites, leader.required)
        self.opens = self.master.add_variables(len(self.sites), lower=required, integer=True)
        self.ceiling = self.market_revenue / self.master.unit
        floor = -leader.rankings.cost.sum() / self.master.unit
        self.profit = self.master.add_variables(1, lower=floor, upper=self.ceiling, objective=1.0)
        self.columns = np.append(self.opens, self.profit)
        if leader.budget < np.inf:
            self.master.add_budget(self.opens, leader.rankings.cost[self.sites], leader.budget)
        self.stakes, self.prices = scratch_copy(leader.stakes), new_prices(leader.stakes)
        narrow(leader.stakes, leader.status, self.stakes)
        self.values: dict[Sites, float] = {}

    def check(self, point: Floats) -> list[Cut]:
        opened = point[self.opens] > 0.5
        plan = tuple(self.sites[opened].tolist())
        if not self.leader.affords(plan):
            return [not_all(self.opens[opened])]
        if plan not in self.values:
            solution = self.leader.judge(plan, self.run)
            self.run.check()
            self.leader.add_solution(solution, self.run)
            self.values[plan] = solution.value
        # `changes` · x + len(plan) counts the sites in which x differs from the plan.
        changes = np.where(opened, -1.0, 1.0)
        if plan != self._best.plan:
            return [Cut(self.opens, -changes, len(plan) - 1.0), self.deterrence_cut(point)]
        value = self.values[plan] / self.master.unit
        rise = self.ceiling - value
        return [Cut(self.columns, np.append(-rise * changes, 1.0), value + rise * len(plan))]

    def separate(self, point: Floats, node: Node) -> list[Cut]:
        if node.round >= (_NODE_ROUNDS if node.number else _ROOT_ROUNDS):
            return []
        return [self.deterrence_cut(point)]

    def point_of(self, solution: Solution) -> Floats:
        opened = mask_of(solution.plan, len(self.leader.status))[self.sites]
        return np.append(opened, solution.value / self.master.unit)

    @property
    def _best(self) -> Solution:
        assert self.run.best is not None
        return self.run.best

    def deterrence_cut(self, point: Floats) -> Cut:
        leader, unit = self.leader, self.master.unit
        trading = leader.rankings.leader_open.astype(np.float64)
        trading[self.sites] = point[self.opens]
        target = self._best.value - _DEPTH * self.market_revenue
        bound = deter(
            self.stakes,
            leader.rankings.cost,
            leader.status,
            0.0,
            trading,
            self.prices,
            target,
            _STEPS,
            self.run.flag,
        )
        gains = self.prices.reduced[self.sites]
        return Cut(
            self.columns, np.append(-gains / unit, 1.0), (bound - float(gains @ point[self.opens])) / unit
        )
