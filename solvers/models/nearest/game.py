"""A nearest-site game, given its follower."""

import math
from abc import abstractmethod
from typing import Any, TypeVar

from solvers.arrays import Sites
from solvers.engines.formulation import Formulation
from solvers.game import Game
from solvers.instance import Instance
from solvers.models.nearest.follower import Follower
from solvers.models.nearest.master import ReplyMaster
from solvers.models.nearest.rule import NearestParameters, nearest_outcome
from solvers.models.nearest.search import Search
from solvers.models.nearest.separator import Separator
from solvers.models.nearest.suggestion import suggest_parameters
from solvers.run import Run
from solvers.solution import Outcome, Solution

P = TypeVar("P", bound=NearestParameters)


class NearestGame(Game[P]):
    """The three models differ only in how the follower answers a plan."""

    @property
    @abstractmethod
    def follower(self) -> Follower:
        """Built once, on first use."""

    @classmethod
    def suggest(cls, instance: Instance) -> dict[str, Any]:
        return suggest_parameters(instance)

    def evaluate(self, plan: Sites, run: Run) -> Solution:
        return self.follower.best_response(plan, -math.inf, (), run)

    def outcome(self, solution: Solution) -> Outcome:
        return nearest_outcome(self.instance, self.parameters, solution.plan, solution.reply)

    def heuristic(self, run: Run) -> None:
        Search(Separator(self.follower, run)).find_plan_and_bound()

    def warm_start(self, run: Run) -> None:
        Search(Separator(self.follower, run)).find_plan_and_replies()

    def formulation(self, run: Run) -> Formulation:
        return ReplyMaster(Separator(self.follower, run))

    def search(self, run: Run) -> None:
        Search(Separator(self.follower, run)).solve()
