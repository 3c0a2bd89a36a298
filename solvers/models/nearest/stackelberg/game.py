"""The stackelberg model as the rest of Foresite sees it."""

from solvers.game import Traits, Wording
from solvers.models.nearest.game import NearestGame
from solvers.models.nearest.rival import Rival
from solvers.models.nearest.rule import NearestParameters
from solvers.models.nearest.stackelberg.rival import SelfishRival
from solvers.parameters import Outlook


class StackelbergParameters(NearestParameters):
    outlook: Outlook = "optimistic"


class Stackelberg(NearestGame[StackelbergParameters]):
    declaration = StackelbergParameters
    wording = Wording(
        question="The rival looks after itself",
        title="Competitive maximal covering problem",
        objective="Demand we keep",
        unit="demand",
    )
    traits = Traits(rival="selfish", choice="nearest")

    def build_rival(self) -> Rival:
        return SelfishRival(
            self.instance, self.parameters, optimistic=self.parameters.outlook == "optimistic"
        )
