"""A router's matrix, saved as it came: OSRM, Mapbox, openrouteservice, Valhalla, GraphHopper or Google."""

from typing import Any

import pandas as pd

from foresite.core import limits
from foresite.files.cells import RawTable, table_of_records
from foresite.files.choices import Inquiry

_LAYOUT = "The router's matrix is not a list of rows of one length"


def table_of_reply(content: Any, inquiry: Inquiry) -> RawTable | None:
    """None if this is no router's reply. Seconds become minutes, which come before lengths."""
    try:
        matrices = _matrices(content)
    except (AttributeError, LookupError, TypeError):
        inquiry.refuse(_LAYOUT, "Save the reply again, whole.")
    if not matrices:
        return None
    options = {name: name.capitalize() for name in matrices}
    name = inquiry.decide("distance", options, next(iter(matrices))) or ""
    rows = matrices[name]
    if not (isinstance(rows, list) and rows and all(isinstance(row, list) and row for row in rows)):
        inquiry.refuse(_LAYOUT, "Save the reply again, whole.")
    if len(set(map(len, rows))) > 1:
        inquiry.refuse(_LAYOUT, "Save the reply again, whole.")
    limits.require_cells_within(inquiry.file, len(rows), len(rows[0]))
    frame = pd.DataFrame(rows, columns=range(1, len(rows[0]) + 1))
    if name == "time":
        frame = frame.apply(pd.to_numeric, errors="coerce")
    ends = content if isinstance(content, dict) else {}
    return table_of_records(
        frame,
        in_order=True,
        unit="s" if name == "time" else "",
        origins=_locations(ends.get("body", ends), "sources"),
    )


def _matrices(content: Any) -> dict[str, Any]:
    if isinstance(content, list):
        return {"distance": content} if content and isinstance(content[0], list) else {}
    if not isinstance(content, dict):
        return {}
    if isinstance(content.get("body"), dict):
        return _matrices(content["body"])
    table = content.get("sources_to_targets", content)
    if isinstance(table, list):
        return {key: [[cell.get(key) for cell in row] for row in table] for key in ("time", "distance")}
    if "rows" in table and "origin_addresses" in table:
        rows = [row["elements"] for row in table["rows"]]
        return {
            name: [[cell.get(key, {}).get("value") for cell in row] for row in rows]
            for name, key in (("time", "duration"), ("distance", "distance"))
        }
    keys = (("time", "durations"), ("time", "times"), ("distance", "distances"))
    return {name: table[key] for name, key in keys if table.get(key) and "customers" not in table}


def _locations(content: Any, key: str) -> list[tuple[float, float]]:
    """Longitude and latitude of each row, where the reply has them."""
    try:
        points = [each.get("location") or (each["lon"], each["lat"]) for each in content[key]]
        return [(float(lon), float(lat)) for lon, lat in points]
    except (AttributeError, LookupError, TypeError, ValueError):
        return []
