"""A plan with its reply, and what the two mean for each customer and site."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from solvers.arrays import Floats, Ints, Sites

Unit = Literal["demand", "money", "cost", "distance", "travel", "sites", "none"]
"""What a number measures; the market supplies the word. Travel is demand times distance."""


@dataclass(frozen=True)
class Solution:
    plan: Sites
    reply: Sites
    value: float
    """The model's objective for this plan against this reply."""
    exact: bool = True
    """Whether the reply is proven to be the one that the model prescribes."""
    groups: Mapping[str, Sites] = field(default_factory=dict)
    """Other site sets that the outcome rests on, keyed as in `Wording.groups`."""


@dataclass(frozen=True)
class Total:
    """A figure to report beside the objective; `key` is its name in the JSON result."""

    key: str
    label: str
    value: float
    unit: Unit


@dataclass(frozen=True)
class Holding:
    """One trading site of one firm."""

    site: int
    firm: Literal["leader", "follower"]
    demand: float
    revenue: float | None = None


@dataclass(frozen=True, eq=False)
class Outcome:
    """A solution worked through by the model's rules alone."""

    value: float
    leader_share: Floats
    """The fraction of each customer's demand that goes to the leader."""
    follower_share: Floats
    served_by: Ints
    """The site that wins or leads each customer; -1 for none."""
    holdings: tuple[Holding, ...]
    """Every trading site, new or already open."""
    totals: tuple[Total, ...] = ()
    served_before: Ints | None = None
    """Each customer's site before the reply, where the picture shows who must move."""
