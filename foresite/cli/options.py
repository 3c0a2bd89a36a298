"""The options that solve, evaluate and sweep share. Parameter flags come from the models' declarations."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from foresite.core.parameters import flag_of, parameter_specs
from foresite.files.choices import READ_HELP
from solvers.models import MODELS
from solvers.parameters import ParameterSpec

_YES, _NO = ("true", "yes", "on", "1"), ("false", "no", "off", "0")


def _table(help: str) -> Any:
    return Option(metavar="FILE", help=help)


def _brand(help: str) -> Any:
    return Option(metavar="NAME", help=f"{help} Repeatable.")


Roads = Annotated[Path | None, _table("Minutes by road: an .osm.pbf or .osm file, or a layer of lines.")]
Mode = Annotated[str | None, Option(metavar="drive|walk|cycle", help="With roads; drive is the default.")]
TravelSettings = Annotated[
    list[str] | None,
    Option(
        metavar="KEY=VALUE",
        help="With roads, repeatable: speed_factor=0.8, speeds.residential=20, extra_minutes=2, ferries=no, "
        "snap_km=5.",
    ),
]
RouterAddress = Annotated[
    str | None,
    Option(metavar="NAME=ADDRESS", help="Send the points to your osrm, valhalla or openrouteservice server."),
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Keep = Annotated[bool, Option(help="Keep finished cases in the workspace, so that a second run resumes.")]


@dataclass(frozen=True)
class Request:
    scenario: Annotated[Path | None, Argument(help="A scenario file. Flags override it.")] = None
    customers: Annotated[Path | None, _table("A table or layer of customers, or a population grid.")] = None
    sites: Annotated[list[Path] | None, _table("A table or layer of sites; repeatable.")] = None
    our_stores: Annotated[list[Path] | None, _table("Our open stores; repeatable.")] = None
    rival_stores: Annotated[list[Path] | None, _table("The rivals' open stores; repeatable.")] = None
    our_brand: Annotated[list[str] | None, _brand("Its stores are ours, and the others the rivals'.")] = None
    ignore_brand: Annotated[list[str] | None, _brand("Its stores are left out.")] = None
    candidates: Annotated[int | None, Option(metavar="COUNT", help="Propose this many candidate sites.")] = (
        None
    )
    area: Annotated[str | None, Option(metavar="FILE|W,S,E,N", help="Keep the customers in this area.")] = (
        None
    )
    cell_km: Annotated[float | None, Option(metavar="KM", help="Merge customers into cells this wide.")] = (
        None
    )
    spend: Annotated[str | None, Option(metavar="NUMBER|COLUMN", help="Demand is people times this.")] = None
    distances: Annotated[Path | None, _table("A long or wide distance table.")] = None
    roads: Roads = None
    mode: Mode = None
    travel: TravelSettings = None
    router: RouterAddress = None
    read: Annotated[list[str] | None, Option(metavar="KEY=VALUE", help=READ_HELP)] = None
    name: Annotated[str | None, Option(metavar="TEXT", help="The title of the report and the slides.")] = None
    unit: Annotated[list[str] | None, Option(metavar="KEY=WORD", help="Of demand, distance or money.")] = None
    model: Annotated[str | None, Option(metavar="NAME", help=", ".join(MODELS) + ".")] = None
    pin: Annotated[list[str] | None, Option(metavar="ID,ID", help="Sites that the plan must hold.")] = None
    ban: Annotated[list[str] | None, Option(metavar="ID,ID", help="Sites that it may not hold.")] = None
    method: Annotated[str, Option(metavar="NAME", help="auto, gurobi, scip, search or heuristic.")] = "auto"
    formulation: Annotated[str | None, Option(metavar="NAME", help="Run a published formulation.")] = None
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="Then report the best so far.")] = None
    json: Annotated[bool, Option("--json", help="Print JSON, and nothing else, on standard output.")] = False
    parameters: dict[str, str] = field(default_factory=dict)


def with_request(command: Callable[..., None]) -> Callable[..., None]:
    """Turns a command's first argument, a Request, into options."""
    shared = [each for each in fields(Request) if each.name != "parameters"]
    declared = _declared_parameters()

    @wraps(command)
    def run(**given: Any) -> None:
        flags = {name: value for name in declared if (value := given.pop(name)) is not None}
        command(Request(**{each.name: given.pop(each.name) for each in shared}, parameters=flags), **given)

    own = list(inspect.signature(command).parameters.values())[1:]
    options = [
        *((each.name, each.annotation, each.default) for each in own),
        *((each.name, each.type, each.default) for each in shared),
        *((name, _flag(*uses), None) for name, uses in declared.items()),
    ]
    by_name = inspect.Parameter.KEYWORD_ONLY
    signature = [
        inspect.Parameter(name, by_name, annotation=kind, default=value) for name, kind, value in options
    ]
    vars(run)["__signature__"] = inspect.Signature(signature)
    run.__annotations__ = {name: kind for name, kind, _ in options}
    return run


def with_switches_spelt_out(words: list[str]) -> list[str]:
    """A yes-or-no parameter may be written `--name`, `--no-name` or `--name false`."""
    switches = {flag_of(name) for name, (spec, _) in _declared_parameters().items() if spec.kind == "boolean"}
    spelt = []
    for word, following in zip(words, [*words[1:], ""], strict=False):
        if word in switches and following.lower() not in _YES + _NO:
            word += "=true"
        elif word.startswith("--no-") and "--" + word[5:] in switches:
            word = f"--{word[5:]}=false"
        spelt.append(word)
    return spelt


def _declared_parameters() -> dict[str, tuple[ParameterSpec, list[str]]]:
    declared: dict[str, tuple[ParameterSpec, list[str]]] = {}
    for model in MODELS:
        for name, spec in parameter_specs(model).items():
            declared.setdefault(name, (spec, []))[1].append(model)
    return declared


def _flag(spec: ParameterSpec, models: list[str]) -> Any:
    """Every value arrives as text, so that the declaration alone judges it."""
    metavar = "|".join(spec.options) or ("true|false" if spec.kind == "boolean" else "NUMBER")
    help = f"{spec.help} For {', '.join(models)}."
    return Annotated[str | None, Option(flag_of(spec.name), metavar=metavar, help=help)]
