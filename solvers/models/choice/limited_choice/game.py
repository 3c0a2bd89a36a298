"""The limited-choice model: its parameters, its rule, and the way in to each method."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from solvers.arrays import Sites
from solvers.engines.formulation import Formulation
from solvers.game import Game, Traits, Wording
from solvers.instance import Instance
from solvers.models.choice.limited_choice.local_search import LocalSearch
from solvers.models.choice.limited_choice.master import ClusterMaster
from solvers.models.choice.limited_choice.problem import Problem, problem_of
from solvers.models.choice.limited_choice.relaxation import Relaxation
from solvers.models.choice.limited_choice.root import explore_root
from solvers.models.choice.limited_choice.search import Search
from solvers.models.choice.parameters import ChoiceParameters
from solvers.models.choice.rule import SplitDemand
from solvers.models.choice.scale import rounded, suggest_scale
from solvers.parameters import Margin, OptionalLeaderBudget
from solvers.run import Run
from solvers.solution import Outcome, Solution, Total

_SUGGESTED_CHOICE_LIMIT = 2
_SITES_THAT_DEMAND_PAYS_FOR = 25
"""Under the suggested margin, if all of it were won. Far fewer are then worth opening."""


class LimitedChoiceParameters(ChoiceParameters):
    margin: Margin = 1.0
    leader_budget: OptionalLeaderBudget = None


class LimitedChoice(Game[LimitedChoiceParameters]):
    declaration = LimitedChoiceParameters
    wording = Wording(
        question="The rival stands still, and customers split their spending",
        title="Competitive location under the limited choice rule",
        objective="Our profit",
        unit="money",
        achieves="makes a profit of {value}",
    )
    traits = Traits(rival="absent", choice="split")

    @classmethod
    def suggest(cls, instance: Instance) -> dict[str, Any]:
        suggestion = {**suggest_scale(instance), "choice_limit": _SUGGESTED_CHOICE_LIMIT}
        costs = instance.cost[instance.leader_may & (instance.cost > 0)]
        if len(costs) and instance.demand.any():
            paid_for = min(_SITES_THAT_DEMAND_PAYS_FOR, 2 * len(costs) + 2)
            suggestion["margin"] = rounded(paid_for * float(np.median(costs) / instance.demand.sum()))
        return suggestion

    @cached_property
    def rule(self) -> SplitDemand:
        return SplitDemand(self.instance, self.parameters)

    @cached_property
    def problem(self) -> Problem:
        return problem_of(self.rule, self.parameters.margin, self.budget)

    @property
    def magnitude(self) -> float:
        return self.parameters.margin * super().magnitude + float(self.instance.cost[self.forced].sum())

    def evaluate(self, plan: Sites, run: Run) -> Solution:
        revenue = self.parameters.margin * self.rule.outcome(plan).value
        return Solution(plan, (), revenue - self.plan_cost(plan))

    def outcome(self, solution: Solution) -> Outcome:
        margin, split = self.parameters.margin, self.rule.outcome(solution.plan)
        revenue, cost = margin * split.value, self.plan_cost(solution.plan)
        return replace(
            split,
            value=revenue - cost,
            holdings=tuple(replace(holding, revenue=margin * holding.demand) for holding in split.holdings),
            totals=(
                Total("leader_revenue", "Our revenue", revenue, "money"),
                Total("leader_cost", "Cost of our new sites", cost, "money"),
            ),
        )

    def heuristic(self, run: Run) -> None:
        problem = self.problem
        explore_root(problem, Relaxation(problem, run), LocalSearch(problem, run), run)

    def warm_start(self, run: Run) -> None:
        """The master runs the heuristic itself, since it needs the prices too."""

    def search(self, run: Run) -> None:
        with ThreadPoolExecutor(1) as other_thread:
            Search(self.problem, run, other_thread).solve()

    def formulation(self, run: Run) -> Formulation:
        return ClusterMaster(self.problem, run)
