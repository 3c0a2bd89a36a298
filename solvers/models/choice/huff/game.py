"""The Huff game: maximise the share that we keep under the rival's most harmful reply."""

import math
from functools import cached_property
from typing import Annotated, Any

import numpy as np

from solvers.algorithms.rows import rows_of
from solvers.arrays import Sites
from solvers.engines.formulation import Formulation
from solvers.feasible_set import FeasibleSet
from solvers.game import Game, Traits, Wording
from solvers.instance import Instance
from solvers.models.choice.huff.firm import Firm
from solvers.models.choice.huff.leader import Leader
from solvers.models.choice.huff.master import HuffMaster
from solvers.models.choice.huff.search import Search
from solvers.models.choice.huff.utilities import Utilities
from solvers.models.choice.parameters import ChoiceParameters
from solvers.models.choice.rule import SplitDemand
from solvers.models.choice.scale import suggest_scale
from solvers.models.nearest.suggestion import suggest_parameters
from solvers.parameters import FollowerBudget, LeaderBudget, Parameters, parameter
from solvers.run import Run
from solvers.solution import Outcome, Solution


class _Budgets(Parameters):
    leader_budget: LeaderBudget
    follower_budget: FollowerBudget


class HuffParameters(ChoiceParameters, _Budgets):
    """Both budgets, the split-demand rule, and whether the firms may share a site."""

    co_location: Annotated[
        bool,
        parameter(
            "Rival may open beside us",
            "Whether the rival may also open at a shared site that we took.",
            advanced=True,
        ),
    ] = False


class Huff(Game[HuffParameters]):
    """Both firms' problems are solved by the branch-and-cut in `search`."""

    declaration = HuffParameters
    wording = Wording(
        question="Customers split their spending and the rival reacts",
        title="Sequential competitive location under Huff choice",
        objective="Demand we keep",
        unit="demand",
    )
    traits = Traits(rival="hostile", choice="split", unopposed={"follower_budget": 0})

    @classmethod
    def suggest(cls, instance: Instance) -> dict[str, Any]:
        return {**suggest_parameters(instance), "radius": None, **suggest_scale(instance)}

    @property
    def smallest_term(self) -> float:
        """A plan may win any share of a customer, however small, so next to nothing counts as 0."""
        return 1e-26 * super().smallest_term

    @cached_property
    def _rule(self) -> SplitDemand:
        return SplitDemand(self.instance, self.parameters)

    def prepare(self, run: Run) -> None:
        self._utilities = Utilities(self._rule)

    def evaluate(self, plan: Sites, run: Run) -> Solution:
        return self.leader(run.subproblem()).evaluate(plan)

    def outcome(self, solution: Solution) -> Outcome:
        return self._rule.outcome(solution.plan, solution.reply)

    def heuristic(self, run: Run) -> None:
        self._explore(run, most_nodes=1)

    def search(self, run: Run) -> None:
        self._explore(run, most_nodes=math.inf)

    def warm_start(self, run: Run) -> None:
        for reply in self._explore(run, most_nodes=0).pool.keys:
            run.remember(reply)

    def formulation(self, run: Run) -> Formulation:
        assert run.record.bound is not None
        return HuffMaster(self.leader(run), run.record.bound)

    def leader(self, run: Run) -> Leader:
        """The leader's objective, reporting to this run."""
        instance, feasible, useful = self.instance, self.feasible, self._utilities.useful
        ours = Firm(np.flatnonzero(instance.leader_open), feasible)
        if not feasible.has_rules:  # a rule may call for a site that nobody would use
            ours = ours.without(~(useful | feasible.required | feasible.closable))
        may, none = instance.follower_may & useful, np.zeros_like(useful)
        cost = np.where(may, instance.follower_cost, 0.0)
        replies = FeasibleSet(may, none, cost, self.parameters.follower_budget, rows_of(), none)
        theirs = Firm(np.flatnonzero(instance.follower_open), replies)
        return Leader(self._utilities, ours, theirs, may & (not self.parameters.co_location), run)

    def _explore(self, run: Run, most_nodes: float) -> Leader:
        leader, demand = self.leader(run), self._utilities.total_demand
        start = leader.first_plan()
        search = Search(leader, leader.firm, self._utilities, run, start)

        def report_bound() -> None:
            run.update_bound(
                run.best.value if run.best and search.finished else demand * min(search.bound, 1)
            )
            run.record.nodes = search.nodes

        report_bound()
        try:
            leader.improve(start)
            while not search.finished and search.nodes < most_nodes:
                search.step()
                report_bound()
        finally:
            report_bound()
        return leader
