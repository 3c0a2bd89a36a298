"""The rival is out to hurt you: keep the most demand against its most damaging reply."""

from solvers.arrays import Sites, sites_of
from solvers.game import Traits, Wording
from solvers.models.nearest.game import NearestGame
from solvers.models.nearest.prizes import customers_won
from solvers.models.nearest.rival import Rival
from solvers.models.nearest.rule import NearestParameters
from solvers.run import Run
from solvers.solution import Solution


class HostileRival(Rival):
    """Takes as much of the leader's demand as its budget allows."""

    def estimate(self, plan: Sites, start: Sites, run: Run) -> Solution:
        prizes, unopposed = self.prizes_against(plan)
        chosen, taken = self.good_reply(prizes, start, run)
        return Solution(plan, sites_of(chosen), float(unopposed.sum()) - taken, exact=False)

    def judge(self, plan: Sites, need: float, start: Sites, run: Run) -> Solution:
        prizes, unopposed = self.prizes_against(plan)
        enough = float(unopposed.sum()) - need + self.noise
        chosen, taken = self.good_reply(prizes, start, run)
        if taken < enough:
            taken = self.best_reply(prizes, chosen, taken, run, enough)
        kept = float(unopposed[~customers_won(prizes, chosen)].sum())
        return Solution(plan, sites_of(chosen), kept, exact=taken < enough and not run.stopped)


class WorstCase(NearestGame[NearestParameters]):
    declaration = NearestParameters
    wording = Wording(
        question="The rival tries to hurt me",
        title="Worst-case centroid problem",
        objective="Demand we keep",
        unit="demand",
    )
    traits = Traits(rival="hostile", choice="nearest")

    def build_rival(self) -> Rival:
        return HostileRival(self.instance, self.parameters)
