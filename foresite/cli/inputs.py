"""From a command's files and flags to a scenario."""

import csv
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from foresite.cli.options import Request
from foresite.cli.printing import remark
from foresite.cli.roads import table_choices, timed
from foresite.core.cautions import cautions
from foresite.core.document import TABLES
from foresite.core.errors import InputError, Problem, nearest_name, quoted
from foresite.core.market import Market, Units
from foresite.core.market.brands import with_brands
from foresite.core.market.columns import NOT_REAL_PLOTS
from foresite.core.parameters import carried_over, parameter_specs
from foresite.core.scenario import DEFAULT_MODEL, Scenario
from foresite.files.people import People
from foresite.files.scenarios import read_document

if TYPE_CHECKING:
    from foresite.workspace.storage.store import Workspace


def scenario_of(
    request: Request, overrides: Mapping[str, Any] | None = None, *, any_budget: bool = False
) -> Scenario:
    """Guesses and warnings go to standard error. `any_budget` is for work that solves nothing."""
    tables = {name: getattr(request, name) or None for name in (*TABLES, "our_stores", "rival_stores")}
    if request.scenario is None and (request.candidates or request.our_stores or request.rival_stores):
        tables["sites"] = tables["sites"] or []
    document = read_document(
        request.scenario, table_choices(request), tables=tables, people=_people(request), on_note=remark
    )
    stated = document.get("model") or {}
    if isinstance(stated, dict):
        values = dict(stated)
        model = values.pop("name", None) or request.model or DEFAULT_MODEL
        if request.model not in (None, model):
            model, values = request.model, carried_over(model, request.model or model, values)
        flags = {
            name: None if text.lower() in ("none", "null") else text
            for name, text in request.parameters.items()
        }
        budgets = [name for name, spec in parameter_specs(model).items() if any_budget and spec.required]
        document["model"] = {
            **dict.fromkeys(budgets, 1),
            **values,
            **flags,
            **(overrides or {}),
            "name": model,
        }
    wishes = {"pinned": request.pin, "banned": request.ban}
    wished = {wish: ids_in(ids) for wish, ids in wishes.items() if ids}
    scenario = Scenario.from_dict(document if request.candidates else document | wished)
    scenario = scenario.with_market(_completed(scenario.market, request)).replace(**wished)
    scenario = _named(scenario, request)
    for caution in () if any_budget else cautions(scenario):
        remark(f"Warning: {caution}")
    return scenario


def _named(scenario: Scenario, request: Request) -> Scenario:
    words = dict(each.partition("=")[::2] for each in request.unit or ())
    market, known = scenario.market, asdict(scenario.market.units)
    for key in words.keys() - known.keys():
        raise InputError(Problem(f"--unit has no key {quoted(key)}", nearest_name(key, known)))
    market = market.replace(units=Units(**known | words)) if words else market
    notes = f"{scenario.notes} {NOT_REAL_PLOTS}".strip()
    return scenario.replace(
        market=market,
        name=request.name or scenario.name,
        notes=notes if request.candidates else scenario.notes,
    )


def _people(request: Request) -> People | None:
    spend: float | str | None = request.spend
    with suppress(TypeError, ValueError):
        spend = float(request.spend or "")
    people = People(request.area, request.cell_km, spend)
    return None if people == People() else people


def _completed(market: Market, request: Request) -> Market:
    """Roads come before the candidates, so that those stand by a road."""
    if request.our_brand or request.ignore_brand:
        market = with_brands(market, request.our_brand or None, request.ignore_brand or ())
    market = timed(market, request)
    if request.candidates is None:
        return market
    from foresite.geo.candidates import propose_candidates  # the GIS libraries are slow to import
    from foresite.roads.places import places_on

    places = places_on(request.roads) if request.roads else None
    return propose_candidates(market, request.candidates, places=places, on_note=remark)


def ids_in(lists: Iterable[str]) -> list[str]:
    """Each list is a CSV row, so an id with a comma goes in double quotes."""
    rows = csv.reader((text.replace("\n", ",") for text in lists), skipinitialspace=True)
    return [site.strip() for row in rows for site in row if site.strip()]


def kept_in(keep: bool) -> "Workspace | None":
    """The workspace for a sweep's finished cells, if it is wanted and opens."""
    from foresite.workspace.errors import WorkspaceError
    from foresite.workspace.storage.store import Workspace  # a plain solve needs none

    try:
        return Workspace() if keep else None
    except WorkspaceError as error:
        remark(f"Warning: finished cells will not be kept. {error}")
        return None
