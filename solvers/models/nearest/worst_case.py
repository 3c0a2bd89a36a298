"""The rival is out to hurt you: keep the most demand against its most damaging reply."""

from functools import cached_property

from solvers.arrays import Sites, sites_of
from solvers.game import Traits, Wording
from solvers.models.nearest.coverage import covered
from solvers.models.nearest.follower import Follower
from solvers.models.nearest.game import NearestGame
from solvers.models.nearest.rule import NearestParameters
from solvers.run import Run
from solvers.solution import Solution


class HostileFollower(Follower):
    """Takes as much of the leader's demand as it can, so a plan is worth at most what any reply leaves it."""

    def quick_response(self, plan: Sites, start: Sites, run: Run) -> Solution:
        coverage, unopposed = self.coverage_against(plan)
        chosen = self.good_reply(coverage, start, run)
        return Solution(
            plan, sites_of(chosen), float(unopposed[~covered(coverage, chosen)].sum()), exact=False
        )

    def best_response(self, plan: Sites, cutoff: float, start: Sites, run: Run) -> Solution:
        coverage, unopposed = self.coverage_against(plan)
        chosen = self.good_reply(coverage, start, run)
        kept = self.best_reply(coverage, unopposed, chosen, cutoff, self.step, run)
        if exact := kept >= cutoff and not run.stopped:
            chosen = self.good_reply(coverage, sites_of(chosen), run)  # drops idle sites
        return Solution(plan, sites_of(chosen), kept, exact)


class WorstCase(NearestGame[NearestParameters]):
    """The worst-case budget-constrained centroid problem."""

    declaration = NearestParameters
    wording = Wording(
        question="The rival tries to hurt me",
        title="Worst-case centroid problem",
        objective="Demand we keep",
        unit="demand",
    )
    traits = Traits(rival="hostile", choice="nearest")

    @cached_property
    def follower(self) -> Follower:
        return HostileFollower(self, self.instance)
