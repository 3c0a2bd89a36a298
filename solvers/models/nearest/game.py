"""A nearest-site game, given its rival."""

import math
from abc import abstractmethod
from functools import cached_property
from typing import Any, TypeVar

from solvers.arrays import Sites
from solvers.engines.formulation import Formulation
from solvers.game import Game
from solvers.instance import Instance
from solvers.models.nearest.master import ReplyMaster
from solvers.models.nearest.referee import Referee
from solvers.models.nearest.rival import Rival
from solvers.models.nearest.rule import NearestParameters, nearest_outcome
from solvers.models.nearest.search import find_plan_and_bound, find_plan_and_replies, search_plans
from solvers.models.nearest.suggestion import suggest_parameters
from solvers.run import Run
from solvers.solution import Outcome, Solution

P = TypeVar("P", bound=NearestParameters)


class NearestGame(Game[P]):
    """The leader maximises its demand once the rival has replied."""

    @abstractmethod
    def build_rival(self) -> Rival:
        """Called once, on first use."""

    @cached_property
    def rival(self) -> Rival:
        return self.build_rival()

    @classmethod
    def suggest(cls, instance: Instance) -> dict[str, Any]:
        return suggest_parameters(instance)

    def evaluate(self, plan: Sites, run: Run) -> Solution:
        return self.rival.judge(plan, -math.inf, (), run)

    def outcome(self, solution: Solution) -> Outcome:
        return nearest_outcome(self.instance, self.parameters, solution.plan, solution.reply)

    def heuristic(self, run: Run) -> None:
        find_plan_and_bound(Referee(self.rival, run))

    def warm_start(self, run: Run) -> None:
        find_plan_and_replies(Referee(self.rival, run))

    def formulation(self, run: Run) -> Formulation:
        return ReplyMaster(Referee(self.rival, run))

    def search(self, run: Run) -> None:
        search_plans(Referee(self.rival, run))
