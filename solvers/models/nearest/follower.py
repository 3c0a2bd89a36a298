"""The follower's problem, as the leader's methods see it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from solvers.algorithms.common_step import common_step
from solvers.algorithms.rows import rows_of, statuses
from solvers.arrays import Bools, Floats, Sites, mask_of, smallest_positive
from solvers.game import Game
from solvers.instance import Instance
from solvers.models.nearest.constraints import constraints_of
from solvers.models.nearest.coverage import Coverage, covered, follower_coverage, improve_cover
from solvers.models.nearest.cuts import defenders
from solvers.models.nearest.max_coverage import best_cover
from solvers.models.nearest.preferences import Indices, preferences_of
from solvers.models.nearest.stack import Stack
from solvers.run import Run
from solvers.solution import Solution
from solvers.tolerances import PRUNE_WITHIN, ROUNDING


class Follower(ABC):
    """Answers plans. Values are to be maximised, so those of a model that minimises are negated.

    A subclass vouches for the optimality cuts: whatever the reply, no plan is worth more than
    `offset(reply)` plus the demand that it holds against that reply under `view`.
    """

    fix_sites: Callable[[Stack, float], None] | None = None
    """If given, drops the tree's top node's candidates that are in no plan worth that much."""

    def __init__(self, game: Game[Any], instance: Instance) -> None:
        """`instance` is the game's, with or without its pins and bans."""
        feasible = self.feasible = game.feasible
        self.preferences = self.view = preferences_of(instance, game.parameters)
        self.leader = constraints_of(feasible.cost, feasible.budget, feasible.root(), feasible.rules)
        self.constraints = constraints_of(
            np.where(instance.follower_may, instance.follower_cost, 0.0),
            game.parameters.follower_budget,
            statuses(instance.follower_may, np.zeros_like(instance.follower_may)),
            rows_of(),
        )
        self.site_count = instance.site_count
        self.total = self.ceiling = float(self.preferences.demand.sum())
        """No plan is worth more than `ceiling`."""
        self.error = 0.0
        """How far rounding may move a value or a bound, beyond a tiny share of itself."""
        self._smallest = min(smallest_positive(instance.demand), self.total)
        step = common_step(instance.demand)
        self.step = step if step > 50 * ROUNDING * self.total else 0.0
        """Values that differ do so by this much; 0 if that is unknown or lost in rounding."""

    @abstractmethod
    def quick_response(self, plan: Sites, start: Sites, run: Run) -> Solution:
        """The plan against a good reply, improved from `start`. Not exact."""

    @abstractmethod
    def best_response(self, plan: Sites, cutoff: float, start: Sites, run: Run) -> Solution:
        """The exact solution, or an inexact one once the plan is proven under `cutoff` or the run stops."""

    def offset(self, reply: Sites) -> float:
        """The constant of the reply's cut."""
        return 0.0

    def defenders(self, reply: Sites) -> tuple[Indices, Indices]:
        """The depths and guards of the reply's cut. Any plan is worth at most the demand that it reaches."""
        preferences = self.view if reply else self.preferences
        return defenders(preferences, reply, self.feasible.allowed, self.constraints.costs)

    def least_gain(self, value: float) -> float:
        """By how much a plan must beat this value to be worth finding."""
        share = PRUNE_WITHIN * max(abs(value), self._smallest, 1e-290)
        return (
            0.99 * self.step - max(self.error, ROUNDING * self.total) if self.step else max(share, self.error)
        )

    def coverage_against(self, plan: Sites) -> tuple[Coverage, Floats]:
        """`follower_coverage` of a whole plan, under `view`."""
        return follower_coverage(self.view, mask_of(plan, self.site_count).astype(np.float64))

    def good_reply(self, coverage: Coverage, start: Sites, run: Run) -> Bools:
        """A reply that no swap improves."""
        chosen = mask_of(start, self.site_count)
        improve_cover(coverage, self.constraints, chosen, run.flag)
        return chosen

    def best_reply(
        self, coverage: Coverage, weights: Floats, chosen: Bools, cutoff: float, step: float, run: Run
    ) -> float:
        """Improve `chosen`, in place, until it misses the least weight, or under `cutoff`: return that.

        No better reply misses a customer heavier than all that this one misses. So weights are clipped
        near there, and rounding stays a tiny share of the result, however large the largest is.
        """
        missed, limit = float(weights[~covered(coverage, chosen)].sum()), math.inf
        while cutoff <= missed < limit / 32 and missed > 0 and not run.stopped:
            clipped = np.minimum(weights, limit := 2 * missed)
            total = float(clipped.sum())
            gain = max(0.99 * step - ROUNDING * total, ROUNDING * total)
            first, enough = total - missed + gain, total - max(cutoff - gain / 2, gain / 2)
            if (
                best_cover(coverage, clipped, self.constraints, chosen, first, gain, enough, run.flag)
                >= enough
            ):
                limit = math.inf
            missed = float(weights[~covered(coverage, chosen)].sum())
        return missed
