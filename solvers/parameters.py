"""How a model declares its parameters. Forms, flags, file schema and messages all read this."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, cast

from pydantic import BaseModel, ConfigDict, Field

from solvers.solution import Unit


class Parameters(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def parameter(
    label: str,
    help: str,
    *,
    unit: Unit = "none",
    blank: str = "",
    options: dict[str, str] | None = None,
    advanced: bool = False,
    **limits: Any,
) -> Any:
    """For use in `Annotated`. `blank` says what no value means; `options` labels a Literal's values."""
    extra: dict[str, Any] = {"unit": unit, "blank": blank, "options": options or {}, "advanced": advanced}
    return Field(title=label, description=help, json_schema_extra=extra, **limits)


_OURS = (
    "Our budget",
    "The most that we may spend on new sites, net of closures. Without site costs, a number of sites.",
)
_THEIRS = ("Rival's budget", "The most that the rival may spend on new sites after seeing ours.")

LeaderBudget = Annotated[float, parameter(*_OURS, unit="cost")]
FollowerBudget = Annotated[float, parameter(*_THEIRS, unit="cost", ge=0)]
OptionalLeaderBudget = Annotated[float | None, parameter(*_OURS, unit="cost", blank="No limit")]
OptionalFollowerBudget = Annotated[float | None, parameter(*_THEIRS, unit="cost", blank="No limit", ge=0)]
Radius = Annotated[
    float | None,
    parameter(
        "Radius",
        "How far a customer will travel. A customer's own radius column overrides it.",
        unit="distance",
        blank="No limit",
        ge=0,
    ),
]
Ties = Annotated[
    Literal["follower", "leader"],
    parameter(
        "Equal distances go to",
        "Who gets a customer that is as near to our site as to the rival's.",
        options={"follower": "The rival", "leader": "Us"},
        advanced=True,
    ),
]
Outlook = Annotated[
    Literal["optimistic", "pessimistic"],
    parameter(
        "When the rival is indifferent",
        "Which reply the rival picks among those that are equally good for it.",
        options={"optimistic": "It picks the best for us", "pessimistic": "It picks the worst for us"},
        advanced=True,
    ),
]
Margin = Annotated[float, parameter("Margin", "The money earned on one unit of demand.", unit="money", ge=0)]


@dataclass(frozen=True)
class ParameterSpec:
    name: str
    label: str
    help: str
    kind: Literal["number", "integer", "boolean", "string"]
    unit: Unit
    required: bool
    default: Any
    blank: str
    """What leaving it empty means; empty if it must have a value."""
    options: dict[str, str]
    minimum: float | None
    minimum_allowed: bool
    maximum: float | None
    advanced: bool


def describe(declaration: type[Parameters]) -> tuple[ParameterSpec, ...]:
    schemas = declaration.model_json_schema()["properties"]
    specs = []
    for name, field in declaration.model_fields.items():
        schema = {**schemas[name], **schemas[name].get("anyOf", [{}])[0]}
        specs.append(
            ParameterSpec(
                name=name,
                label=schema["title"],
                help=schema["description"],
                kind=schema["type"],
                required=field.is_required(),
                default=schema.get("default"),
                minimum=schema.get("minimum", schema.get("exclusiveMinimum")),
                minimum_allowed="exclusiveMinimum" not in schema,
                maximum=schema.get("maximum"),
                **cast(dict[str, Any], field.json_schema_extra),
            )
        )
    return tuple(specs)
