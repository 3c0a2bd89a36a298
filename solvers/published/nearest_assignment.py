"""What the published nearest-site formulations share: the leader's sites, and separation by integer program.

A whole plan's reply comes from Foresite's own exact solver. That is faster than the papers' integer programs,
and an engine's tolerances cannot tell a tie from a slight preference.
"""

import itertools
import math
from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from solvers.algorithms.rows import CLOSED, OPEN
from solvers.arrays import Floats, Ints, Sites, mask_of, sites_of
from solvers.engines.formulation import Engine, Formulation, Tuning
from solvers.engines.master import Cut, Master, unit_for
from solvers.errors import MethodUnavailable
from solvers.models.nearest.constraints import Constraints
from solvers.models.nearest.coverage import Coverage
from solvers.models.nearest.cuts import defenders
from solvers.models.nearest.follower import Follower
from solvers.models.nearest.master import no_good_cut
from solvers.models.nearest.preferences import Indices
from solvers.run import Run
from solvers.solution import Solution

MOST_PAIRS = 500_000
VIOLATED = 1e-3


class AssignmentModel(Formulation):
    """Its first columns are the leader's sites, by row, and the objective."""

    tuning = Tuning(own_cuts_and_heuristics=True)

    def __init__(self, follower: Follower, engine: Engine, run: Run) -> None:
        preferences = self.preferences = follower.preferences
        if (pairs := int(preferences.leader_count.sum() + preferences.follower_count.sum())) > MOST_PAIRS:
            raise MethodUnavailable(
                f"The assignment formulation needs a variable for each of {pairs:,} customer-site pairs, "
                f"and takes {MOST_PAIRS:,} at most. Leave the formulation out, or set a smaller radius."
            )
        self.follower, self.engine, self.run = follower, engine, run
        master = Master(unit=unit_for(follower.total), step=follower.step)
        self.weights, self._solutions = preferences.demand / master.unit, dict[Sites, Solution]()
        self.opened = follower.feasible.add_to(master, np.arange(follower.site_count))
        self.value = int(master.add_variables(1, upper=self.weights.sum(), objective=1.0)[0])
        super().__init__(master)

    @abstractmethod
    def cut(self, reply: Sites) -> Cut:
        """The paper's inequality for this reply."""

    def check(self, point: Floats) -> Sequence[Cut]:
        """The cut of a greedy reply, else of the best one, else one that holds this plan alone down."""
        follower, plan = self.follower, sites_of(point[self.opened])
        if plan not in follower.feasible:
            return [follower.feasible.cut_off(plan, self.opened, self.opened)]
        if (cut := self.cut(follower.quick_response(plan, (), self.run).reply)).violation(point) > VIOLATED:
            return [cut]
        if (cut := self.cut(self.evaluate(plan).reply)).violation(point) > VIOLATED:
            return [cut]
        most = self.evaluate(plan).value / self.master.unit
        return [no_good_cut(self.opened, point[self.opened] > 0.5, self.value, most, self.weights.sum())]

    def evaluate(self, plan: Sites) -> Solution:
        """The exact solution of a feasible plan, which the run is told."""
        if plan not in self._solutions:
            self._solutions[plan] = self.follower.best_response(plan, -math.inf, (), self.run)
            self.run.add_solution(self._solutions[plan])
            self.run.check()
        return self._solutions[plan]

    def violated_reply(self, defence: Floats, point: Floats) -> Sites:
        """A greedy reply if its cut is violated, else the best.

        `defence[j, t]` is the share of customer j that is assigned to its first t + 1 leader sites.
        """
        view, defence = self.follower.view, np.column_stack([np.zeros(len(defence)), defence])
        unopposed = np.where(view.held, 1.0, defence[np.arange(len(defence)), view.leader_count])
        listed = np.arange(view.follower_order.shape[1]) < view.follower_count[:, None]
        lost = unopposed[:, None] - np.take_along_axis(defence, np.where(listed, view.beaten_by, 0), axis=1)
        listed &= lost > 1e-6
        start = np.append(0, np.cumsum(listed.sum(axis=1), dtype=np.int64))
        coverage = Coverage(start, view.follower_order[listed], (lost * view.demand[:, None])[listed])
        reply = sites_of(self.follower.good_reply(coverage, (), self.run))
        if self.cut(reply).violation(point) > VIOLATED:
            return reply
        return self.best_choice(coverage, self.follower.constraints)

    def best_choice(self, coverage: Coverage, constraints: Constraints) -> Sites:
        """The sites that cover most within the budget, by an integer program. It may break a rule."""
        master, (costs, budget, status, _) = Master(unit=self.master.unit), constraints
        opened = master.add_variables(len(costs), lower=status == OPEN, upper=status != CLOSED, integer=True)
        master.add_budget(opened, costs, budget)
        for first, last in itertools.pairwise(coverage.start):
            levels = np.unique(coverage.weights[first:last])
            paid = master.add_variables(len(levels), objective=levels / master.unit)
            for column, level in zip(paid, levels, strict=True):
                sites = coverage.sites[first:last][coverage.weights[first:last] == level]
                master.add_row(np.append(sites, column), np.append(-np.ones(len(sites)), 1.0), upper=0.0)
            if len(paid) > 1:
                master.add_row(paid, 1.0, upper=1.0)
        choice = Formulation(master)
        choice.tuning = AssignmentModel.tuning
        point = self.engine(choice, self.run.subproblem()).point
        self.run.check()
        return () if point is None or costs @ point[opened] > budget else sites_of(point[opened])

    def columns_by_place(self, counts: Indices, *, integer: bool) -> Ints:
        """A new variable for each of every customer's first `counts` places; -1 beyond them."""
        listed = np.arange(counts.max(initial=0)) < counts[:, None]
        columns = np.full(listed.shape, -1, dtype=np.int64)
        columns[listed] = self.master.add_variables(int(counts.sum()), integer=integer)
        return columns

    def cut_terms(self, reply: Sites) -> tuple[Indices, Floats]:
        """Each customer's depth against the reply, and a cut's coefficients with the guards filled in."""
        depth, guard = defenders(self.follower.view, reply, self.follower.feasible.allowed)
        guarded = np.bincount(guard[guard >= 0], self.weights[guard >= 0], self.master.size)
        return depth, -guarded.astype(np.float64)

    def start_of_point(self, solution: Solution) -> Floats:
        """A point with the plan and its value, and nothing else yet."""
        point = mask_of(solution.plan, self.master.size).astype(np.float64)
        point[self.value] = solution.value / self.master.unit
        return point


def sparse_cut(coefficients: Floats, upper: float) -> Cut:
    """From a coefficient for every column."""
    columns = np.flatnonzero(coefficients)
    return Cut(columns, coefficients[columns], float(upper))
