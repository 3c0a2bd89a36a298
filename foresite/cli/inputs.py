"""From a command's files and flags to a scenario."""

import csv
from collections.abc import Iterable, Mapping
from typing import Any

from foresite.cli.options import Request
from foresite.cli.printing import remark
from foresite.cli.roads import table_choices, timed
from foresite.core.cautions import cautions
from foresite.core.document import TABLES
from foresite.core.parameters import carried_over
from foresite.core.scenario import DEFAULT_MODEL, Scenario
from foresite.files.scenarios import read_document


def scenario_of(request: Request, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Guesses and warnings go to standard error."""
    tables = {name: getattr(request, name) for name in TABLES}
    document = read_document(request.scenario, table_choices(request), tables=tables, on_note=remark)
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
        document["model"] = {**values, **flags, **(overrides or {}), "name": model}
    wishes = {"pinned": request.pin, "banned": request.ban}
    scenario = Scenario.from_dict(document | {wish: ids_in(ids) for wish, ids in wishes.items() if ids})
    scenario = scenario.with_market(timed(scenario.market, request))
    for caution in cautions(scenario):
        remark(f"Warning: {caution}")
    return scenario


def ids_in(lists: Iterable[str]) -> list[str]:
    """Each list is a CSV row, so an id with a comma goes in double quotes."""
    rows = csv.reader((text.replace("\n", ",") for text in lists), skipinitialspace=True)
    return [site.strip() for row in rows for site in row if site.strip()]
