"""The Lagrangian relaxation, solved by steps that alternate between the customers and the sites.

Any prices give a valid bound, so the steps decide only how tight it is.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.models.choice.limited_choice.best_set import workspace_for
from solvers.models.choice.limited_choice.mixing import scratch_for, sweep
from solvers.models.choice.limited_choice.mixture_cuts import add_mixture_cuts
from solvers.models.choice.limited_choice.mixtures import Saved, blank, restored, saved
from solvers.models.choice.limited_choice.problem import FREE, OPEN, Problem, States
from solvers.models.choice.limited_choice.site_step import budget_rate, collect_prices, move_sites
from solvers.models.choice.limited_choice.tangents import (
    Tangents,
    add_tangent_cuts,
    adjust_tangents,
    tightest_tangents,
)
from solvers.models.choice.limited_choice.windows import LARGEST_LIMIT, windows_at
from solvers.run import Run

_SLOPPINESS = 0.35
"""The customers' steps may together fall short by this fraction of the gap."""
_TANGENT_RESISTANCE, _LEAST_RESISTANCE = 1.5, 0.07


@dataclass(frozen=True, eq=False)
class Iterate:
    """Where the method stands. It can carry on from there with more sites decided."""

    point: Floats
    mixtures: Saved
    tangents: Tangents
    markup: float
    """By how much the budget multiplies every cost, roughly."""
    turn: int = 0

    @property
    def byte_count(self) -> int:
        return sum(array.nbytes for array in (self.point, *self.mixtures, *self.tangents))


class Cuts(NamedTuple):
    """Each group's revenue is at most its constant plus its coefficients · x, over the free sites."""

    constants: Floats
    coefficients: Floats


@dataclass(frozen=True, eq=False)
class Relaxed:
    iterate: Iterate
    cuts: Cuts
    bound: float
    estimate: float
    """Of the bound that more steps would reach. It proves nothing."""
    reduced: Floats
    """Per free site: closing it takes a positive one off the bound, and opening it adds a negative one."""


class Relaxation:
    def __init__(self, problem: Problem, run: Run, group: Ints | None = None) -> None:
        """`group` says whose cuts are added together; by default everybody's."""
        self._problem, self._run = problem, run
        self._together = np.zeros(len(problem.preferences.weight), np.int64)
        self._group = self._together if group is None else group
        self._space = workspace_for(LARGEST_LIMIT, problem.site_count)
        self._large = np.flatnonzero(problem.preferences.limit > LARGEST_LIMIT)
        self._large_pairs = int(np.diff(problem.preferences.start)[self._large].sum())
        self.work = 0
        """Pairs looked at, roughly."""

    def at_plan(self, chosen: Bools) -> Relaxed:
        """A first bound, whose cuts are exact for this plan."""
        preferences, states = self._problem.preferences, self._problem.states
        point = (chosen | (states == OPEN)).astype(np.float64)
        tangents = tightest_tangents(preferences, np.arange(len(preferences.weight)), states, point)
        cuts = self._tangent_cuts(tangents, states)
        bound, estimate, reduced, markup = self._best_sites(cuts, states, point)
        large = Tangents(self._large, tangents.threshold[self._large], tangents.level[self._large])
        return Relaxed(Iterate(point, blank(preferences), large, markup), cuts, bound, estimate, reduced)

    def improve(
        self, start: Iterate, states: States, steps: int, gap: float, *, held_at: Floats | None = None
    ) -> Relaxed:
        """More steps, as precise as a `gap` of that much money calls for.

        With `held_at` the sites stay at that point, and the cuts get tight there.
        """
        preferences, run = self._problem.preferences, self._run
        point = np.where(states == FREE, start.point if held_at is None else held_at, states)
        worth = self._problem.cost * start.markup
        windows = windows_at(preferences, states, point, worth)
        mixtures = restored(start.mixtures, windows, len(point))
        if held_at is None:
            tangents = Tangents(self._large, start.tangents.threshold.copy(), start.tangents.level.copy())
        else:
            tangents = tightest_tangents(preferences, self._large, states, point)
        scratch = scratch_for(len(windows.limit), len(point))
        tolerance = _SLOPPINESS * gap / max(1, int(np.count_nonzero(windows.limit)))
        left = self._problem.left_after(states)

        # Single steps' prices are noisy, so the bound is taken at the mean of the later ones.
        ahead, price, averaged = point.copy(), np.zeros(len(windows.site)), (steps + 1) // 2
        for step in range(steps):
            run.check()
            sweep(windows, mixtures, scratch, point, start.turn + step, tolerance)
            if step >= steps - averaged:
                price += mixtures.price
            if held_at is None:
                income = self._tangent_income(tangents, states, ahead)
                resistance = _TANGENT_RESISTANCE * income + _LEAST_RESISTANCE * worth
                collect_prices(windows, mixtures.price, income, resistance)
                move_sites(states, self._problem.cost, left, income, resistance, point, ahead)
        self.work += steps * (8 * len(price) + 3 * self._large_pairs)

        cuts = self._tangent_cuts(tangents, states)
        shortfall = add_mixture_cuts(
            windows, mixtures, price / averaged, self._space, self._group, *cuts, run.flag
        )
        run.check()
        bound, estimate, reduced, markup = self._best_sites(cuts, states, point)
        markup = min(max(markup, start.markup / 2), start.markup * 4)
        iterate = Iterate(point, saved(windows, mixtures), tangents, markup, start.turn + steps)
        return Relaxed(iterate, cuts, bound, estimate - shortfall, reduced)

    def _tangent_income(self, tangents: Tangents, states: States, point: Floats) -> Floats:
        income = np.zeros((1, len(point)))
        if len(tangents.customers):
            adjust_tangents(self._problem.preferences, tangents, states, point)
            add_tangent_cuts(self._problem.preferences, tangents, states, self._together, np.zeros(1), income)
        return income[0]

    def _tangent_cuts(self, tangents: Tangents, states: States) -> Cuts:
        count = int(self._group.max(initial=0)) + 1
        cuts = Cuts(np.zeros(count), np.zeros((count, len(states))))
        add_tangent_cuts(self._problem.preferences, tangents, states, self._group, *cuts)
        return cuts

    def _best_sites(self, cuts: Cuts, states: States, point: Floats) -> tuple[float, float, Floats, float]:
        """The most profit that the cuts allow, their profit at the point, the reduced gains, the markup."""
        cost, free = self._problem.cost, states == FREE
        left, sure = (
            self._problem.left_after(states),
            float(cuts.constants.sum() - cost[states == OPEN].sum()),
        )
        gain = np.where(free, cuts.coefficients.sum(axis=0) - cost, 0.0)
        rate = budget_rate(gain, cost, left)
        reduced = np.where(free, gain - rate * cost, 0.0)
        bound = sure + float(np.maximum(reduced, 0.0).sum()) + (rate * left if rate else 0.0)
        return bound, sure + float(gain @ point), reduced, 1.0 + rate
