"""The limited-choice model: its parameters, its rule, and the way in to each method."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from solvers.arrays import Sites, smallest_positive
from solvers.engines.formulation import Formulation
from solvers.game import Game, Traits, Wording
from solvers.instance import Instance
from solvers.models.choice.limited_choice.heuristic import Heuristic
from solvers.models.choice.limited_choice.master import ClusterMaster
from solvers.models.choice.limited_choice.problem import Problem
from solvers.models.choice.limited_choice.relaxation import Relaxation
from solvers.models.choice.limited_choice.search import Search
from solvers.models.choice.parameters import ChoiceParameters
from solvers.models.choice.rule import SplitDemand
from solvers.models.choice.scale import rounded, suggest_scale
from solvers.parameters import Margin, OptionalLeaderBudget
from solvers.run import Run
from solvers.solution import Outcome, Solution, Total

PAIRS_WORTH_A_THREAD = 100_000
_SUGGESTED_CHOICE_LIMIT = 2
_SITES_THAT_DEMAND_PAYS_FOR = 25
"""Under the suggested margin, if all of it were won. Far fewer are then worth opening."""


class LimitedChoiceParameters(ChoiceParameters):
    """The split-demand rule, what demand earns, and an optional budget."""

    margin: Margin = 1.0
    leader_budget: OptionalLeaderBudget = None


class LimitedChoice(Game[LimitedChoiceParameters]):
    """Maximise revenue less net cost. There is no reply."""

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
        """How customers choose."""
        return SplitDemand(self.instance, self.parameters)

    @cached_property
    def problem(self) -> Problem:
        """After presolve. It assumes that some plan is feasible."""
        return Problem(self.rule, self.parameters.margin, self.feasible)

    @property
    def magnitude(self) -> float:
        feasible = self.feasible
        committed = float(feasible.cost[feasible.required].sum()) + feasible.savings
        return self.parameters.margin * super().magnitude + committed

    @cached_property
    def smallest_term(self) -> float:
        """The least cost of a site, or revenue of one that costs nothing."""
        cost = self.feasible.cost
        site, odds = self.rule.odds_in_reach(
            (self.feasible.allowed | self.instance.leader_open) & (cost == 0)
        )
        alone = self.rule.by_site(site, odds / (1.0 + odds), self.parameters.margin * self.instance.demand)
        return smallest_positive(np.append(alone, cost))

    def evaluate(self, plan: Sites, run: Run) -> Solution:
        revenue = self.parameters.margin * self.rule.outcome(plan).value
        return Solution(plan, (), revenue - self.feasible.net_cost(plan))

    def outcome(self, solution: Solution) -> Outcome:
        margin, split = self.parameters.margin, self.rule.outcome(solution.plan)
        revenue, cost = margin * split.value, self.feasible.net_cost(solution.plan)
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
        Heuristic(self.problem, run).solve_root(Relaxation(self.problem, run))

    def warm_start(self, run: Run) -> None:
        """The master runs the heuristic itself, since it needs the prices too."""

    def search(self, run: Run) -> None:
        with ThreadPoolExecutor(2) as threads:
            threaded = len(self.problem.preferences.site) >= PAIRS_WORTH_A_THREAD
            Search(self.problem, run, threads.map if threaded else map).solve()

    def formulation(self, run: Run) -> Formulation:
        return ClusterMaster(self.problem, run)
