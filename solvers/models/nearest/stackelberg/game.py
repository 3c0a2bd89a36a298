"""The stackelberg model as the rest of Foresite sees it."""

from functools import cached_property
from typing import Literal

from solvers.engines.formulation import Formulation
from solvers.game import Traits, Wording
from solvers.models.nearest.follower import Follower
from solvers.models.nearest.game import NearestGame
from solvers.models.nearest.rule import NearestParameters
from solvers.models.nearest.separator import Separator
from solvers.models.nearest.stackelberg.follower import SelfishFollower
from solvers.models.nearest.stackelberg.high_point import both_firms, suits
from solvers.parameters import Outlook
from solvers.run import Run


class StackelbergParameters(NearestParameters):
    """The outlook picks among the rival's equally good replies."""

    outlook: Outlook = "optimistic"


class Stackelberg(NearestGame[StackelbergParameters]):
    """The competitive maximal covering problem."""

    declaration = StackelbergParameters
    wording = Wording(
        question="The rival looks after itself",
        title="Competitive maximal covering problem",
        objective="Demand we keep",
        unit="demand",
    )
    traits = Traits(rival="selfish", choice="nearest")

    @cached_property
    def follower(self) -> Follower:
        return SelfishFollower(self)

    def warm_start(self, run: Run) -> None:
        """`BothFirms` needs no replies, and is slow to give a first bound."""
        return self.heuristic(run) if suits(self.follower) else super().warm_start(run)

    def extended_formulation(self, run: Run) -> Formulation | None:
        return both_firms(Separator(self.follower, run))

    def fastest_method(self) -> Literal["search", "scip"]:
        return "scip" if suits(self.follower, to_beat_the_search=True) else "search"
