"""The stackelberg model as the rest of Foresite sees it."""

from functools import cached_property

from solvers.game import Traits, Wording
from solvers.models.nearest.follower import Follower
from solvers.models.nearest.game import NearestGame
from solvers.models.nearest.rule import NearestParameters
from solvers.models.nearest.stackelberg.follower import SelfishFollower
from solvers.parameters import Outlook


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
