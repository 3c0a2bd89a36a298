"""Minimax regret: the plan that never falls far short of what hindsight would have chosen."""

from dataclasses import replace
from functools import cached_property

from solvers.arrays import Sites
from solvers.game import Traits, Wording
from solvers.models.nearest.game import NearestGame
from solvers.models.nearest.regret.follower import HINDSIGHT, RegretFollower
from solvers.models.nearest.rule import NearestParameters, nearest_outcome
from solvers.run import Run
from solvers.solution import Outcome, Solution, Total


class Regret(NearestGame[NearestParameters]):
    """Minimax regret under the nearest-site rule."""

    declaration = NearestParameters
    wording = Wording(
        question="I do not know what the rival will do",
        title="Minimax regret",
        objective="Worst regret",
        unit="demand",
        achieves="risks a regret of {value}",
        reply="Rival's move we would regret most",
        opposed="after the move that we would regret most",
        groups={HINDSIGHT: "Plan we would wish we had"},
    )
    traits = Traits(rival="unknown", choice="nearest", minimise=True, unopposed={"follower_budget": 0})

    @cached_property
    def follower(self) -> RegretFollower:
        return RegretFollower(self)

    def evaluate(self, plan: Sites, run: Run) -> Solution:
        self.follower.forget()
        solution = super().evaluate(plan, run)
        return replace(solution, value=0.0 - solution.value)

    def outcome(self, solution: Solution) -> Outcome:
        actual, plan = super().outcome(solution), solution.groups.get(HINDSIGHT, solution.plan)
        best = nearest_outcome(self.original, self.parameters, plan, solution.reply)
        regret = float(self.instance.demand @ (best.leader_share - actual.leader_share))
        hindsight = Total("hindsight_demand", "Hindsight would have kept", best.value, "demand")
        return replace(actual, value=regret, totals=(hindsight, *actual.totals))
