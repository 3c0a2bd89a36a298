"""Minimax regret: the plan that never falls far short of what hindsight would have chosen."""

from dataclasses import replace
from typing import cast

from solvers.arrays import Sites
from solvers.engines.formulation import Formulation
from solvers.game import Traits, Wording
from solvers.models.nearest.game import NearestGame
from solvers.models.nearest.regret.mirror import MirroredFormulation, flipped, mirrored
from solvers.models.nearest.regret.rival import HINDSIGHT, RegrettedRival
from solvers.models.nearest.rival import Rival
from solvers.models.nearest.rule import NearestParameters, nearest_outcome
from solvers.run import Run
from solvers.solution import Outcome, Solution, Total


class Regret(NearestGame[NearestParameters]):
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

    def build_rival(self) -> Rival:
        return RegrettedRival(self.instance, self.original, self.parameters)

    def evaluate(self, plan: Sites, run: Run) -> Solution:
        cast(RegrettedRival, self.rival).forget()
        return flipped(super().evaluate(plan, run), self.rival.total)

    def outcome(self, solution: Solution) -> Outcome:
        actual = super().outcome(solution)
        wished = nearest_outcome(
            self.original, self.parameters, solution.groups[HINDSIGHT], solution.reply
        ).value
        hindsight = Total("hindsight_demand", "Hindsight would have kept", wished, "demand")
        return replace(actual, value=wished - actual.value, totals=(hindsight, *actual.totals))

    def heuristic(self, run: Run) -> None:
        super().heuristic(self._maximising(run))

    def warm_start(self, run: Run) -> None:
        super().warm_start(self._maximising(run))

    def formulation(self, run: Run) -> Formulation:
        return MirroredFormulation(super().formulation(self._maximising(run)), self.rival.total)

    def search(self, run: Run) -> None:
        super().search(self._maximising(run))

    def _maximising(self, run: Run) -> Run:
        run.update_bound(0.0)
        return mirrored(run, self.rival.total)
