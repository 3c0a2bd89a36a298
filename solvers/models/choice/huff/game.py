"""The Huff game: maximise the share that we keep under the rival's most harmful reply."""

import math
from functools import cached_property
from typing import Annotated, Any

import numpy as np

from solvers.arrays import Sites, sites_of
from solvers.engines.formulation import Formulation
from solvers.game import Game, Traits, Wording
from solvers.instance import Instance
from solvers.models.choice.huff.appeal import Appeal, Firm
from solvers.models.choice.huff.formulation import HuffFormulation
from solvers.models.choice.huff.leader import Leader
from solvers.models.choice.huff.tree import Tree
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
    co_location: Annotated[
        bool,
        parameter(
            "Rival may open beside us",
            "Whether the rival may also open at a shared site that we took.",
            advanced=True,
        ),
    ] = False


class Huff(Game[HuffParameters]):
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

    def prepare(self, run: Run) -> None:
        self._appeal = Appeal(self._rule)

    def evaluate(self, plan: Sites, run: Run) -> Solution:
        return self.leader(run.subproblem()).evaluate(plan)

    def outcome(self, solution: Solution) -> Outcome:
        return self._rule.outcome(solution.plan, solution.reply)

    def heuristic(self, run: Run) -> None:
        self._explore(run, most_nodes=1)

    def search(self, run: Run) -> None:
        self._explore(run, most_nodes=math.inf)

    def warm_start(self, run: Run) -> None:
        leader = self.leader(run)
        leader.climb_from(leader.first_plan())
        for reply in leader.pool.replies:
            run.remember(reply)

    def formulation(self, run: Run) -> Formulation:
        return HuffFormulation(self.leader(run))

    @cached_property
    def _rule(self) -> SplitDemand:
        return SplitDemand(self.instance, self.parameters)

    def leader(self, run: Run) -> Leader:
        instance, parameters, useful = self.instance, self.parameters, self._appeal.useful
        ours, theirs = (
            Firm(np.flatnonzero(trading), np.flatnonzero(may & useful), cost, budget)
            for trading, may, cost, budget in (
                (instance.leader_open, instance.leader_may, instance.cost, parameters.leader_budget),
                (
                    instance.follower_open,
                    instance.follower_may,
                    instance.follower_cost,
                    parameters.follower_budget,
                ),
            )
        )
        contested = instance.follower_may & (not parameters.co_location)
        return Leader(self._appeal, ours, theirs, contested, sites_of(self.forced), run)

    def _explore(self, run: Run, most_nodes: float) -> None:
        leader = self.leader(run)
        start = leader.first_plan()
        tree = Tree(leader, leader.firm, self._appeal, run, leader.forced, start)

        def report_bound() -> None:
            best, demand = run.best, self._appeal.total_demand
            run.update_bound(best.value if best and tree.finished else demand * min(tree.bound, 1.0))

        report_bound()
        try:
            leader.climb_from(start)
            while not tree.finished and run.record.nodes < most_nodes:
                tree.step()
                run.record.nodes += 1
                report_bound()
        finally:
            report_bound()
