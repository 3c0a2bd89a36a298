"""Scenario files."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from foresite.core.document import TABLES, require_known_format, require_known_keys
from foresite.core.errors import InputError, Problem, quoted, warn
from foresite.core.scenario import Scenario
from foresite.files.choices import Choices, Inquiry
from foresite.files.decoding import as_utf8
from foresite.files.json_text import parse_json
from foresite.files.people import People
from foresite.files.reading import OnNote, read_tables
from foresite.files.source import Source
from foresite.files.writing import write_file

_ALWAYS_SAVED = {
    "customers": {"id", "demand"},
    "sites": {"id", "firm", "status", "cost", "attractiveness"},
    "distances": {"customer", "site"},
}


def load(path: str | Path, choices: Choices | None = None, *, on_note: OnNote | None = None) -> Scenario:
    """The scenario in a file. `choices` and `on_note` are those of `read_market`."""
    return Scenario.from_dict(read_document(path, choices, on_note=on_note))


def save(scenario: Scenario, path: str | Path) -> None:
    """Writes a self-contained file. One that is already there survives a failed write."""
    write_file(Path(path), scenario_bytes(scenario))


def scenario_bytes(scenario: Scenario) -> bytes:
    """JSON with one table row a line."""
    encode = json.JSONEncoder(ensure_ascii=False).encode

    def entry(key: str, value: Any) -> str:
        if key in TABLES and isinstance(value, list) and value:
            return f' "{key}": [\n  ' + ",\n  ".join(map(encode, value)) + "\n ]"
        return f' "{key}": {encode(value)}'

    return ("{\n" + ",\n".join(entry(*each) for each in scenario.to_dict().items()) + "\n}\n").encode()


def parse_upload(name: str, data: bytes, on_note: OnNote | None = None) -> Scenario:
    """A scenario from someone who may not read this machine's files, so it cannot name any."""
    document = _parsed(Source(name, data), {}, on_note)
    for table in TABLES:
        if isinstance(path := document.get(table), str):
            remedy = "Put the rows in the scenario itself, or upload the tables on the Market page."
            cause = f"An uploaded scenario cannot name a file, as {table} does: {quoted(path)}"
            raise InputError(Problem(cause, remedy, name))
    return Scenario.from_dict(_with_tables_read(document, {}, on_note))


def read_document(
    path: str | Path | None,
    choices: Choices | None = None,
    *,
    tables: Mapping[str, Any] | None = None,
    people: People | None = None,
    on_note: OnNote | None = None,
) -> dict[str, Any]:
    """A scenario file's content, with its tables read. The files in `tables` replace the scenario's own.

    `tables` may also have lists of stores, which join the sites.
    """
    document: dict[str, Any] = {}
    if path is not None:
        document = _parsed(Source.at(path), choices or {}, on_note)
        named = (name for name in TABLES if isinstance(document.get(name), str))
        document |= {name: Path(path).parent / document[name].replace("\\", "/") for name in named}
    given = {name: file for name, file in (tables or {}).items() if file is not None}
    if (given or people) and document.get(
        "travel"
    ) is not None:  # other points are timed anew; other distances win
        document.pop("travel" if "distances" in given else "distances", None)
    document |= {name: given.pop(name) for name in TABLES if name in given}
    return _with_tables_read(document, choices or {}, on_note, given, people)


def _parsed(source: Source, choices: Choices, on_note: OnNote | None) -> dict[str, Any]:
    own = {key: value for key, value in choices.items() if key == "scenario.encoding"}
    inquiry = Inquiry("scenario", source.name, own)
    text = as_utf8(source.data, inquiry)
    if not text.lstrip().startswith((b"{", b"[")):
        remedy = "A scenario is a JSON file. A table goes to --customers or --sites, or to the Market page."
        inquiry.refuse("This is not a scenario" if text.strip() else "The file is empty", remedy)
    document = parse_json(text, inquiry)
    require_known_format(document)
    for decision in (each for each in inquiry.decisions.values() if each.note):
        (on_note or warn)(decision.told)
    return document


def _with_tables_read(
    document: dict[str, Any],
    choices: Choices,
    on_note: OnNote | None,
    stores: Mapping[str, Any] | None = None,
    people: People | None = None,
) -> dict[str, Any]:
    own = document.pop("read", None) or {}
    if not isinstance(own, dict):
        raise InputError(Problem("read is not a list of choices", 'Write it as {"customers.demand": "POP"}.'))
    require_known_keys(document)
    if missing := [name for name in TABLES[:2] if document.get(name) is None]:
        remedy = "Name a scenario file that has them, or pass --{0} FILE."
        raise InputError(*(Problem(f"There are no {name}", remedy.format(name)) for name in missing))
    if not (own or choices or stores or people) and all(
        _is_as_saved(name, document.get(name)) for name in TABLES
    ):
        return document
    kept = {key: value for key, value in own.items() if key.split(".", 1)[-1] not in choices}
    tables = {name: document.get(name) for name in TABLES} | dict(stores or {})
    reading = read_tables(tables, {**kept, **choices}, people=people)
    market = reading.settled(on_note)
    document["notes"] = document.get("notes") or reading.provenance
    if document.get("units") is None:
        distance = "" if market.distances is None else market.units.distance
        document["units"] = {"demand": market.units.demand, "distance": distance}
    document["outline"] = market.outline or document.get("outline")
    return document | {name: getattr(market, name) for name in TABLES}


def _is_as_saved(name: str, table: Any) -> bool:
    """Rows that Foresite wrote are not guessed at again: their other columns are only to be shown."""
    if not isinstance(table, list):
        return table is None or isinstance(table, dict)
    return all(isinstance(row, dict) and row.keys() >= _ALWAYS_SAVED[name] for row in table)
