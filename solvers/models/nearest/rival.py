"""The rival as the methods see it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from solvers.arrays import Bools, Floats, Sites, mask_of
from solvers.instance import Instance
from solvers.models.nearest.contest import build_contest
from solvers.models.nearest.cover import best_cover
from solvers.models.nearest.grain import grain_of, purse_for
from solvers.models.nearest.pool import ReplyPool
from solvers.models.nearest.prizes import Prizes, improve_choice, rival_prizes
from solvers.models.nearest.rule import NearestParameters
from solvers.models.nearest.stack import Stack
from solvers.run import Run
from solvers.solution import Solution

Sieve = Callable[[Stack, float], None]
"""Drops the top node's candidates that it can prove to be in no plan worth that much."""


class Rival(ABC):
    """Answers plans. Any reply caps every plan at `offset(reply)` plus the leader's demand in `arena`."""

    def __init__(self, instance: Instance, parameters: NearestParameters) -> None:
        self.instance = instance
        self.contest = build_contest(instance, parameters)
        self.arena = self.contest
        self.purse = purse_for(
            np.where(instance.follower_may, instance.follower_cost, 0.0), parameters.follower_budget
        )
        self.leader_purse = purse_for(
            np.where(instance.leader_may, instance.cost, 0.0), parameters.leader_budget
        )
        spare = self.leader_purse.budget - float(self.leader_purse.costs[instance.required].sum())
        self.spare_purse = self.leader_purse._replace(budget=max(0.0, spare))
        """The leader's, once the required sites are paid for."""
        self.total = float(self.contest.demand.sum())
        self.noise = 1e-12 * self.total or 1e-300
        self._grain = grain_of(instance.demand)

    @abstractmethod
    def estimate(self, plan: Sites, start: Sites, run: Run) -> Solution:
        """The plan against a good reply, improved from `start`. Not exact."""

    @abstractmethod
    def judge(self, plan: Sites, need: float, start: Sites, run: Run) -> Solution:
        """The exact solution, or an inexact one once the plan is proven short of `need` or the run stops."""

    def offset(self, reply: Sites) -> float:
        return 0.0

    def new_pool(self) -> ReplyPool:
        return ReplyPool(self.contest, self.instance.leader_may, rival_costs=self.purse.costs)

    def new_sieve(self) -> Sieve | None:
        return None

    def least_gain(self, fraction: float = 1.0) -> float:
        """The least by which two sums of demands, counted in this fraction, can differ."""
        return max(fraction * self._grain - self.noise, self.noise)

    def prizes_against(self, plan: Sites) -> tuple[Prizes, Floats]:
        return rival_prizes(self.arena, mask_of(plan, self.instance.site_count).astype(np.float64))

    def good_reply(self, prizes: Prizes, start: Sites, run: Run) -> tuple[Bools, float]:
        """A reply that no swap improves, and what it takes."""
        chosen = mask_of(start, self.instance.site_count)
        return chosen, improve_choice(prizes, self.purse, chosen, run.flag)

    def best_reply(
        self, prizes: Prizes, chosen: Bools, taken: float, run: Run, enough: float = math.inf
    ) -> float:
        """Improve `chosen`, in place, until it takes `enough` or the most there is. Returns what it takes."""
        most = best_cover(
            prizes, self.arena.demand, self.purse, chosen, taken, self.least_gain(), enough, run.flag
        )
        return improve_choice(prizes, self.purse, chosen, run.flag) if most > taken else taken
