"""What a solve returns, and what it reports on the way."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from solvers.solution import Unit


class _Value(BaseModel):
    model_config = ConfigDict(frozen=True)


class Progress(_Value):
    """The state of a solve at one moment."""

    seconds: float
    objective: float | None = None
    exact: bool = True
    """False while `objective` is an estimate, which the plan's true value may fall short of."""
    bound: float | None = None
    gap: float | None = None
    leader_sites: list[str] = []
    method: str = ""
    nodes: int = 0
    lazy_cuts: int = 0
    compiling: bool = False
    """Whether the solver is being compiled, which happens once and is not counted in `seconds`."""


class Total(_Value):
    """A figure of the model's own, such as the stolen demand."""

    label: str
    value: float
    unit: Unit


class Holding(_Value):
    """One trading site of one firm, and the demand that it wins."""

    site: str
    firm: Literal["leader", "follower"]
    demand: float
    revenue: float | None = None


class Allocation(_Value):
    """One entry a customer, in the order of their table. Sites are rows of theirs; -1 is none."""

    leader_share: list[float]
    follower_share: list[float]
    served_by: list[int]
    served_before: list[int] | None = None


class Result(_Value):
    """A plan, the reply to it, and how much of that is proven.

    `to_dict` gives the command's JSON; `model_dump_json` and `model_validate_json` store it whole.
    """

    model: str
    method: str
    formulation: str | None = None
    status: Literal["optimal", "time_limit", "cancelled", "feasible"]
    objective: float
    exact: bool
    """False if time ran out before the reply was proven, so that `objective` is an estimate."""
    bound: float | None
    gap: float | None
    leader_sites: list[str]
    """New sites only."""
    follower_sites: list[str]
    closed_sites: list[str] = []
    """The closable stores that the plan closes."""
    leader_demand: float | None
    leader_demand_today: float | None = None
    """What our stores hold before either firm opens or closes anything."""
    follower_demand: float | None
    unserved_demand: float | None
    budget_used: float
    """The cost of the new sites less that of the closed ones."""
    budget: float | None
    seconds: float
    lazy_cuts: int
    nodes: int
    notes: list[str] = []
    broken_rules: list[int] = []
    """For a plan of your own: the indexes of the scenario's rules that it breaks."""
    totals: dict[str, Total] = Field(default={}, repr=False)
    groups: dict[str, list[str]] = Field(default={}, repr=False)
    """Other site sets that the outcome rests on, such as the plan that we would wish we had."""
    holdings: list[Holding] = Field(repr=False)
    allocation: Allocation = Field(repr=False)
    history: list[Progress] = Field(default=[], repr=False)
    """Each moment at which the plan or the bound changed."""
    fingerprint: str = Field(repr=False)
    """That of the scenario that was solved."""

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        bulky = {"totals", "groups", "holdings", "allocation", "history", "fingerprint"}
        return {
            **self.model_dump(exclude=bulky),
            **{key: total.value for key, total in self.totals.items()},
            **{f"{key}_sites": sites for key, sites in self.groups.items()},
            "holdings": [holding.model_dump(exclude_none=True) for holding in self.holdings],
        }
