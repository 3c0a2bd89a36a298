"""The names of towns and districts on an OpenStreetMap file."""

from pathlib import Path

import pandas as pd

from foresite.roads.extract import Extract, format_of

_KINDS = ("city", "town", "village", "suburb", "quarter", "neighbourhood")


def places_on(file: str | Path) -> pd.DataFrame:
    """`name`, `lon` and `lat`. Empty if the file has none, or is no OpenStreetMap file."""
    from osmium.filter import TagFilter

    rows = []
    if format_of(Path(file)):
        with Extract(file) as extract:
            for node in extract.nodes(TagFilter(*(("place", kind) for kind in _KINDS))):
                if "name" in node.tags and node.location.valid():
                    rows.append((node.tags["name"], node.location.lon, node.location.lat))
    return pd.DataFrame(rows, columns=["name", "lon", "lat"])
