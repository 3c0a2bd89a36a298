"""What a model must declare and provide. Everything else in Foresite is driven from this."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Generic, Literal, TypeVar

import numpy as np

from solvers.arrays import EQUAL_WITHIN, Sites, smallest_positive
from solvers.engines.formulation import Formulation
from solvers.errors import MethodUnavailable
from solvers.feasible_set import FeasibleSet
from solvers.instance import Instance
from solvers.parameters import Parameters
from solvers.run import Run
from solvers.solution import Outcome, Solution, Unit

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
    """A label for each key of `Solution.groups` that the user should see."""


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
        self.instance = instance.with_pins()
        self.original = instance
        """The market without the user's pins and bans."""
        self.parameters = parameters

    @classmethod
    @abstractmethod
    def suggest(cls, instance: Instance) -> dict[str, Any]:
        """Parameters that suit the data's scale, so that a first solve is quick and meaningful."""

    def prepare(self, run: Run) -> None:
        """Slow set-up that must obey the clock. Called once, before anything below; never `Stopped`."""

    @cached_property
    def feasible(self) -> FeasibleSet:
        """What the leader may choose, with the pins and bans."""
        return self.feasible_in(self.instance)

    def feasible_in(self, instance: Instance) -> FeasibleSet:
        """What the leader may choose in `self.instance`, or in `self.original`."""
        closable = np.zeros_like(instance.required) if instance.closable is None else instance.closable
        savings = float(instance.cost[closable].sum())
        budget = math.inf if self.budget is None else self.budget + savings
        return FeasibleSet(
            allowed=instance.leader_may,
            required=instance.required,
            cost=np.where(instance.leader_may, instance.cost, 0.0),
            budget=0.0 if abs(budget) <= EQUAL_WITHIN * savings else budget,
            rules=instance.rules,
            closable=closable,
            savings=savings,
        )

    @property
    def budget(self) -> float | None:
        """The leader's budget as the user gave it; None for no limit."""
        return getattr(self.parameters, "leader_budget", None)

    @property
    def magnitude(self) -> float:
        """The size of the objective's terms together. It scales masters, and never decides a proof."""
        return float(self.instance.demand.sum())

    @property
    def smallest_term(self) -> float:
        """The least that one customer or site adds to the objective. Far less than that counts as 0."""
        return smallest_positive(self.instance.demand)

    # The first release's names for `original` and for parts of `feasible`.
    unwished = property(lambda self: self.original)
    choosable = property(lambda self: self.feasible.allowed)
    forced = property(lambda self: self.feasible.required)
    plan_cost = property(lambda self: self.feasible.net_cost)
    affordable = property(lambda self: self.feasible.affords)

    @abstractmethod
    def evaluate(self, plan: Sites, run: Run) -> Solution:
        """The exact reply, found afresh, for any plan of allowed sites, even one over budget.

        Once the run has stopped it quickly returns its best reply as not exact; never `Stopped`.
        """

    @abstractmethod
    def outcome(self, solution: Solution) -> Outcome:
        """Apply the model's rules to the solution's sites, sharing nothing with the methods."""

    @abstractmethod
    def heuristic(self, run: Run) -> None:
        """Offer a good plan quickly, with its true value, and prove a bound if there is one."""

    @abstractmethod
    def formulation(self, run: Run) -> Formulation:
        """The master and separator for branch-and-cut, in a unit that suits the run's incumbent and bound.

        If the engine's tolerances leave a gap it is called again, and solved again if its unit is finer.
        """

    def extended_formulation(self, run: Run) -> Formulation | None:
        """A larger and tighter master, for the markets that it suits. It is tried before `formulation`."""
        return None

    def warm_start(self, run: Run) -> None:
        """Leave a plan and replies on the run for `formulation` to start from."""
        self.heuristic(run)

    def search(self, run: Run) -> None:
        """The compiled exact search, for models that have one."""
        raise MethodUnavailable("This model has no compiled search. Use auto, gurobi, scip or heuristic.")

    @classmethod
    def has_search(cls) -> bool:
        """Whether the model has a compiled exact search."""
        return cls.search is not Game.search

    def fastest_method(self) -> Literal["search", "gurobi", "scip"]:
        """What `auto` runs. Gurobi gives way to SCIP if its licence does not serve."""
        return "search" if self.has_search() else "gurobi"
