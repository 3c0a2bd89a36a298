"""The Lagrangian relaxation, solved by steps that alternate between the customers and the sites (ADMM).

The bound. Charge each customer a price ≥ 0 for each site that it considers. Under any plan, its revenue is
then at most that of its best set of sites less their prices, plus the prices of the plan's sites: a cut.
Add the cuts up, take off the costs, charge each rule a dual ≥ 0, and fill the budget as a fractional
knapsack. Any prices and duals give a valid bound, so the steps decide only how tight it is.
"""

from typing import NamedTuple

import numpy as np

from solvers.algorithms.knapsack import knapsack_at_node
from solvers.algorithms.rows import CLOSED, FREE, OPEN, Statuses
from solvers.arrays import Bools, Floats, Ints, sites_of, widened
from solvers.models.choice.limited_choice.columns import Saved, blank, restored, saved
from solvers.models.choice.limited_choice.customer_step import scratch_for, sweep
from solvers.models.choice.limited_choice.price_cuts import add_price_cuts
from solvers.models.choice.limited_choice.pricing import workspace_for
from solvers.models.choice.limited_choice.problem import Problem
from solvers.models.choice.limited_choice.shortlists import shortlists_at
from solvers.models.choice.limited_choice.site_step import collect_prices, move_sites
from solvers.models.choice.limited_choice.tangents import (
    Tangents,
    add_tangent_cuts,
    adjust_tangents,
    tightest_tangents,
)
from solvers.run import Run
from solvers.tolerances import ROUNDING

LARGEST_LIMIT = 5
"""Customers who consider more sites have too many choice sets, and get tangent cuts instead."""
_SLOPPINESS = 0.35
"""The customers' steps may together fall short by this fraction of the gap."""
_TANGENT_PROXIMAL, _LEAST_PROXIMAL = 1.5, 0.07


class Iterate(NamedTuple):
    """Where the method stands. It can carry on from there with more sites decided."""

    point: Floats
    duals: Floats
    """Of the feasible set's rows."""
    full_cost: Floats
    """Roughly, each site's cost with the rows' charges: the scale of its prices. Above 0."""
    columns: Saved
    tangents: Tangents
    turn: int = 0


class Cuts(NamedTuple):
    """Each group's revenue is at most its constant plus its coefficients · x, over the free sites."""

    constants: Floats
    coefficients: Floats


class Relaxed(NamedTuple):
    """What some steps have shown."""

    iterate: Iterate
    cuts: Cuts
    bound: float
    estimate: float
    """Of the bound that more steps would reach. It proves nothing."""
    reduced: Floats
    """Per free site: closing it takes a positive one off the bound, and opening it adds a negative one."""
    work: int
    """Pairs looked at, roughly."""


class Relaxation:
    """It holds nothing that changes, so threads may share it."""

    def __init__(self, problem: Problem, run: Run, group: Ints | None = None) -> None:
        """`group` says whose cuts are added together; by default everybody's."""
        self._problem, self._run, preferences = problem, run, problem.preferences
        self._together = np.zeros(len(preferences.weight), np.int64)
        self._group = self._together if group is None else group
        self._small_limit = np.where(preferences.limit > LARGEST_LIMIT, 0, preferences.limit)
        self._large = np.flatnonzero(self._small_limit == 0)
        self._large_pairs = int(np.diff(preferences.start)[self._large].sum())
        least = np.maximum(problem.cost, 1e-3 * problem.revenue_alone)
        self._least_cost = np.maximum(least, 1e-6 * least.mean() or 1.0)

    def at_plan(self, chosen: Bools) -> Relaxed:
        """A first bound, whose cuts are exact for this plan."""
        problem, status = self._problem, self._problem.status
        point, duals = 1.0 * (chosen | (status == OPEN)), np.zeros(len(problem.feasible.rows.upper))
        tangents = tightest_tangents(problem.preferences, np.arange(len(self._group)), status, point)
        cuts = self._tangent_cuts(tangents, status, self._group)
        bound, estimate, reduced, full_cost = self._bound(cuts, duals, status, point)
        if problem.feasible.has_rules:  # their duals are still unknown
            full_cost = np.maximum(full_cost, 0.05 * problem.revenue_alone)
        large = Tangents._make(array[self._large] for array in tangents)
        iterate = Iterate(point, duals, full_cost, blank(self._small_limit), large)
        return Relaxed(iterate, cuts, bound, estimate, reduced, 0)

    def improve(
        self, start: Iterate, status: Statuses, steps: int, gap: float, *, held_at: Floats | None = None
    ) -> Relaxed:
        """More steps at a propagated node, as precise as a `gap` of that much money calls for.

        With `held_at` the sites stay at that point, and the cuts get tight there.
        """
        problem, preferences, run = self._problem, self._problem.preferences, self._run
        point = np.where(status == FREE, start.point if held_at is None else held_at, status == OPEN)
        lists = shortlists_at(preferences._replace(limit=self._small_limit), status, point, start.full_cost)
        columns, scratch = (
            restored(start.columns, lists, len(point)),
            scratch_for(len(lists.limit), len(point)),
        )
        if held_at is None:
            tangents = Tangents._make(array.copy() for array in start.tangents)
        else:
            tangents = tightest_tangents(preferences, self._large, status, point)
        tolerance = _SLOPPINESS * gap / max(1, int(np.count_nonzero(lists.limit)))

        # Single steps' prices are noisy, so the bound is taken at the mean of the later ones.
        ahead, duals, averaged = point.copy(), start.duals.copy(), (steps + 1) // 2
        price_sum, dual_sum = np.zeros(len(lists.site)), np.zeros(len(duals))
        for step in range(steps):
            run.check()
            sweep(lists, columns, scratch, point, start.turn + step, tolerance)
            if held_at is None:
                income = np.zeros(len(point))
                if len(self._large):
                    adjust_tangents(preferences, tangents, status, ahead)
                    income = self._tangent_cuts(tangents, status, self._together).coefficients[0]
                proximal = _TANGENT_PROXIMAL * income + _LEAST_PROXIMAL * start.full_cost
                collect_prices(lists, columns.price, income, proximal)
                move_sites(
                    problem.feasible.rows, duals, status, income - problem.cost, proximal, point, ahead
                )
            if step >= steps - averaged:
                price_sum += columns.price
                dual_sum += duals

        cuts = self._tangent_cuts(tangents, status, self._group)
        space = workspace_for(columns.members.shape[2], len(point))
        shortfall = add_price_cuts(lists, columns, price_sum / averaged, space, self._group, *cuts, run.flag)
        run.check()
        bound, estimate, reduced, full_cost = self._bound(cuts, dual_sum / averaged, status, point)
        full_cost = full_cost.clip(start.full_cost / 2, start.full_cost * 4)
        iterate = Iterate(point, duals, full_cost, saved(lists, columns), tangents, start.turn + steps)
        work = steps * (8 * len(price_sum) + 3 * self._large_pairs)
        return Relaxed(iterate, cuts, bound, estimate - shortfall, reduced, work)

    def _tangent_cuts(self, tangents: Tangents, status: Statuses, group: Ints) -> Cuts:
        count = int(group.max(initial=0)) + 1
        cuts = Cuts(np.zeros(count), np.zeros((count, len(status))))
        add_tangent_cuts(self._problem.preferences, tangents, status, group, *cuts)
        return cuts

    def _bound(
        self, cuts: Cuts, duals: Floats, status: Statuses, point: Floats
    ) -> tuple[float, float, Floats, Floats]:
        """The bound, the cuts' profit at the point, the reduced gains, and the full costs."""
        feasible, cost, free = self._problem.feasible, self._problem.cost, status == FREE
        rules, spent = feasible.rules, float(cost[status == OPEN].sum())
        duals = duals[len(duals) - len(rules.upper) :]
        charges = rules.coefficient * duals[rules.row_of_entry()]
        charge, income = np.bincount(rules.site, charges, len(cost)), cuts.coefficients.sum(axis=0) * free
        sure = float(cuts.constants.sum()) - feasible.net_cost(sites_of(status == OPEN))
        gain, room = income - cost * free, max(widened(feasible.budget) - spent, 0.0)
        reduced = gain - charge * (status != CLOSED)
        most, rate = knapsack_at_node(reduced, cost, status, room, np.empty(len(cost)))
        terms = np.abs(cuts.constants).sum() + income.sum() + spent + feasible.savings
        error = ROUNDING * (terms + np.abs(charges).sum() + duals @ np.abs(rules.upper))
        full_cost = np.maximum(cost * (1 + rate) + charge, self._least_cost)
        return (
            float(sure + most + duals @ rules.upper + error),
            sure + float(gain @ point),
            reduced,
            full_cost,
        )
