"""What a model must declare and provide. Everything else in Foresite is driven from this."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, Literal, TypeVar

from solvers.arrays import Bools, Sites, widened
from solvers.engines.formulation import Formulation
from solvers.errors import MethodUnavailable
from solvers.instance import Instance
from solvers.parameters import Parameters
from solvers.run import Run
from solvers.verdict import Outcome, Unit, Verdict

P = TypeVar("P", bound=Parameters)


@dataclass(frozen=True)
class Wording:
    """The model in the user's words."""

    question: str
    """As the picker asks it: "The rival tries to hurt me"."""
    title: str
    """The literature's name."""
    objective: str
    """Names the objective in a label: "Demand we keep"."""
    unit: Unit
    achieves: str = "keeps {value}"
    """Completes "This plan …"."""
    plan: str = "Our new sites"
    reply: str = "Rival's new sites"
    act: str = "Open"
    """The verb for putting a site in the plan."""
    naive: str = "The plan that ignores the rival"
    unopposed: str = "if the rival does nothing"
    opposed: str = "once the rival replies"
    groups: Mapping[str, str] = field(default_factory=dict)
    """A label for each key of `Verdict.groups` that the user should see."""


@dataclass(frozen=True)
class Traits:
    """What the rest of the product needs to know, so that it never asks for the model's name."""

    rival: Literal["hostile", "selfish", "unknown", "absent"]
    choice: Literal["nearest", "ranked", "split", "network"]
    """How customers choose. It selects the picture, and models that share it can be cross-checked."""
    minimise: bool = False
    unopposed: Mapping[str, Any] = field(default_factory=dict)
    """Parameters that, with the rival's candidates taken away, make the best plan the naive one."""


class Game(ABC, Generic[P]):
    """One model on one market. Building it is cheap; it holds derived arrays, never results."""

    declaration: ClassVar[type[Parameters]]
    wording: ClassVar[Wording]
    traits: ClassVar[Traits]

    def __init__(self, instance: Instance, parameters: P) -> None:
        self.instance = instance.with_wishes()
        self.unwished = instance
        self.parameters = parameters

    @classmethod
    @abstractmethod
    def suggest(cls, instance: Instance) -> dict[str, Any]:
        """Parameters that suit the data's scale, so that a first solve is quick and meaningful."""

    def prepare(self, run: Run) -> None:
        """Slow set-up that must obey the clock. Called once, before anything below; never `Stopped`."""

    @property
    def choosable(self) -> Bools:
        return self.instance.leader_may

    @property
    def forced(self) -> Bools:
        return self.instance.required

    @property
    def budget(self) -> float | None:
        return getattr(self.parameters, "leader_budget", None)

    def plan_cost(self, plan: Sites) -> float:
        return float(self.instance.cost[list(plan)].sum())

    def affordable(self, plan: Sites) -> bool:
        return self.budget is None or self.plan_cost(plan) <= widened(self.budget)

    @property
    def magnitude(self) -> float:
        """The size of the terms in the objective. A billionth of it is rounding noise."""
        return float(self.instance.demand.sum())

    @abstractmethod
    def evaluate(self, plan: Sites, run: Run) -> Verdict:
        """The exact reply, found afresh, for any plan of choosable sites, even one over budget.

        Once the run has stopped it quickly returns its best reply as not exact; never `Stopped`.
        """

    @abstractmethod
    def outcome(self, verdict: Verdict) -> Outcome:
        """Apply the model's rules to the verdict's sites, sharing nothing with the methods."""

    @abstractmethod
    def heuristic(self, run: Run) -> None:
        """Offer a good plan quickly, with its true value, and prove a bound if there is one."""

    @abstractmethod
    def formulation(self, run: Run) -> Formulation:
        """The master and separator for branch-and-cut."""

    def warm_start(self, run: Run) -> None:
        """Leave a plan and replies on the run for `formulation` to start from."""
        self.heuristic(run)

    def search(self, run: Run) -> None:
        """The compiled exact search, for models that have one."""
        raise MethodUnavailable("This model has no compiled search. Use auto, gurobi, scip or heuristic.")

    @classmethod
    def has_search(cls) -> bool:
        return cls.search is not Game.search

    def fastest_method(self) -> Literal["search", "gurobi", "scip"]:
        """What `auto` runs. Gurobi gives way to SCIP if its licence does not serve."""
        return "search" if self.has_search() else "gurobi"
