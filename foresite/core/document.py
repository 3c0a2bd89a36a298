"""The scenario file's content, to and from the parts of a Scenario."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd
from pydantic import BaseModel, ConfigDict, ValidationError

from foresite.core import limits
from foresite.core.errors import InputError, Problem, nearest_name, quoted
from foresite.core.market import Market, Units
from foresite.core.travel import Travel

FORMAT = 2
"""The newest. A scenario that uses nothing new is written as format 1, which older versions read."""
TABLES = ("customers", "sites", "distances")
_FORMAT_1_KEYS = {"format", "name", "notes", "model", "pinned", "banned", "units", "outline", *TABLES}
_FORMAT_2_MODELS = {"median"}


class _Document(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)

    format: int = FORMAT
    name: str = ""
    notes: str = ""
    model: dict[str, Any] = {}
    pinned: list[str] = []
    banned: list[str] = []
    rules: Any = ()
    calibration: Any = None
    units: Units = Units()
    outline: str = ""
    travel: Any = None
    customers: Any
    sites: Any
    distances: Any = None


def require_known_format(document: Any) -> None:
    if not isinstance(document, Mapping):
        remedy = "A scenario is a JSON object with customers, sites and model."
        raise InputError(Problem("This is not a scenario", remedy))
    version = document.get("format")
    if version is None or (version in (1, "1", FORMAT, str(FORMAT)) and not isinstance(version, bool)):
        return
    if isinstance(version, int | float) and version > FORMAT:
        cause = f"This scenario was made by a newer version of Foresite (format {version})"
        raise InputError(Problem(cause, "Upgrade Foresite to open it."))
    raise InputError(Problem(f"format cannot be {quoted(version)}", f"Use 1 or {FORMAT}."))


def require_known_keys(document: Mapping[str, Any]) -> None:
    """Whatever the tables hold."""
    _checked({**document, **dict.fromkeys(TABLES, ())})


def _checked(document: Mapping[str, Any]) -> _Document:
    try:
        return _Document.model_validate({key: value for key, value in document.items() if value is not None})
    except ValidationError as error:
        raise InputError(*dict.fromkeys(_problem(fault) for fault in error.errors())) from None


def parts_of(document: Mapping[str, Any]) -> dict[str, Any]:
    require_known_format(document)
    checked = _checked(document)
    given = {name: getattr(checked, name) for name in TABLES}
    tables = [None if table is None else frame_of_rows(name, table) for name, table in given.items()]
    parts = {
        name: getattr(checked, name) for name in ("name", "notes", "pinned", "banned", "rules", "calibration")
    }
    if checked.model.get("name") is not None:
        parts["model"] = checked.model["name"]
    parts["parameters"] = {name: value for name, value in checked.model.items() if name != "name"}
    travel = None if checked.travel is None else Travel.from_dict(checked.travel)
    return {**parts, "market": Market(*tables, units=checked.units, outline=checked.outline, travel=travel)}


def document_of(market: Market, model: str, parameters: Mapping[str, Any], **others: Any) -> dict[str, Any]:
    extras = {key: list(each) if isinstance(each, tuple) else each for key, each in others.items() if each}
    if units := {name: word for name, word in asdict(market.units).items() if word}:
        extras["units"] = units
    document = {"format": FORMAT, **extras, "model": {"name": model, **parameters}}
    for name in TABLES:
        if (table := getattr(market, name)) is not None:
            document[name] = _rows(table)
    if market.customers.empty and market.sites.empty:
        document["customers"] = {axis: [] for axis in market.axes or ()}  # no row can say which kind of map
    if market.outline:
        document["outline"] = market.outline
    if market.travel is not None:
        document["travel"] = market.travel.to_dict()
    is_new = document.keys() - _FORMAT_1_KEYS or model in _FORMAT_2_MODELS or market.has_closable_stores
    return document if is_new else {**document, "format": 1}


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    names = list(table.columns)
    values = zip(*(table[name].tolist() for name in names), strict=True)
    return [{name: value for name, value in zip(names, row, strict=True) if value == value} for row in values]


def frame_of_rows(name: str, table: Any) -> pd.DataFrame:
    """A table as a scenario file holds it. Never a path."""
    if isinstance(table, pd.DataFrame):
        return table
    if isinstance(table, Mapping) and all(isinstance(each, list) and not each for each in table.values()):
        return pd.DataFrame(table)
    if isinstance(table, str):
        remedy = "Put the rows in the scenario itself, or upload the tables one by one."
        raise InputError(Problem(f"{name} names the file {quoted(table)}, which is not allowed here", remedy))
    remedy = 'Write it as a list of rows, such as [{"id": "a", "x": 0, "y": 0}].'
    if not isinstance(table, Sequence):
        raise InputError(Problem(f"{name} is not a table", remedy))
    if wrong := tuple(number for number, row in enumerate(table, 1) if not isinstance(row, Mapping)):
        raise InputError(Problem("This is not a row", remedy, name, wrong))
    width = len({key for row in table for key in row})
    limits.require_cells_within(name, len(table), width)
    try:
        frame = pd.DataFrame(list(table))
        for key in (key for key in frame if frame[key].dtype == float and frame[key].abs().max() > 2**53):
            frame[key] = pd.Series([row.get(key) for row in table], dtype=object)  # a long code, not rounded
        return frame
    except OverflowError:
        raise InputError(Problem("A number is too large", "Use a larger unit.", name)) from None


def _problem(fault: Any) -> Problem:
    key = str(fault["loc"][0]) if fault["loc"] else ""
    if fault["type"] == "extra_forbidden":
        return Problem(f"A scenario has no key {quoted(key)}", nearest_name(key, _Document.model_fields))
    if fault["type"] == "missing":
        return Problem(f"The scenario has no {key}", "Add that table, as a list of rows or a file's name.")
    return Problem(f"{key} cannot be {quoted(fault['input'])}", f"{fault['msg']}.")
