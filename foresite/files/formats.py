"""Telling what kind of file a source is, by its content, and opening the right table in it."""

import re
from pathlib import PurePosixPath
from typing import Any

import pandas as pd

from foresite.core.document import TABLES, frame_of_rows
from foresite.core.errors import listed, quoted
from foresite.files import archives, isolated
from foresite.files.cells import RawTable, table_of_records
from foresite.files.choices import Inquiry, UnansweredError
from foresite.files.decoding import as_utf8
from foresite.files.delimited import grid_of_text
from foresite.files.header import table_of_grid
from foresite.files.headings import is_usual
from foresite.files.json_text import parse_json
from foresite.files.lists import list_of
from foresite.files.routers import table_of_reply
from foresite.files.source import Source

_IN_ARCHIVES = (".csv", ".tsv", ".geojson", ".json", ".gpkg", ".shp", ".kml", ".parquet", ".geoparquet")
SUFFIXES = (*_IN_ARCHIVES, ".txt", ".tab", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".zip", ".kmz", ".gz")
_ZIP, _GZIP, _OLD_EXCEL = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_GEOPACKAGE, _SHAPEFILE, _PARQUET = b"SQLite format 3\0", b"\0\0\x27\x0a", b"PAR1"
TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
RASTER_SUFFIXES = (".tif", ".tiff")
_EVERY_FOLDER = "all"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def open_table(given: Any, inquiry: Inquiry) -> RawTable:
    """`given` is a Source, a pandas or GeoPandas frame, or a list of rows."""
    if isinstance(given, Source):
        return _open_file(unpacked(given, inquiry), inquiry)
    if isinstance(given, pd.Series):
        given = given.to_frame(given.name or "distance")
    frame = given if isinstance(given, pd.DataFrame) else frame_of_rows(inquiry.table, given)
    labels = None
    if frame.columns.nlevels > 1 and frame.columns.droplevel(-1).nunique() == 1:
        frame = frame.set_axis(frame.columns.get_level_values(-1), axis=1)  # as unstack and pivot leave it
    if frame.index.nlevels > 1:
        repeated = [name for name in frame.index.names if name in frame]
        frame = frame.drop(columns=repeated).reset_index()
    elif (frame.index.name is not None and frame.index.name not in frame) or _is_labelled(frame):
        frame = frame.reset_index(names=frame.index.name or "id")
    elif frame is given:
        labels = frame.index
    if geometry := getattr(frame, "active_geometry_name", None):
        from foresite.files.gis_files import table_with_shapes

        crs = frame.crs or "planar"
        return table_with_shapes(pd.DataFrame(frame.drop(columns=geometry)), list(frame.geometry), crs)
    return table_of_records(frame, labels=labels)


def _is_labelled(frame: pd.DataFrame) -> bool:
    return len(frame) > 0 and pd.api.types.is_string_dtype(frame.index) and "id" not in frame


def unpacked(source: Source, inquiry: Inquiry) -> Source:
    """The file inside, if this is an archive."""
    if source.data.startswith(_GZIP):
        inner = archives.gunzipped(source)
    elif source.data.startswith(_ZIP):
        names = archives.member_names(source)
        if _WORKBOOK_PARTS & set(names):
            return source
        tables = [name for name in names if name.lower().endswith(_IN_ARCHIVES)]
        if inquiry.table == "customers":
            tables = [name for name in names if name.lower().endswith(RASTER_SUFFIXES)] or tables
        tables = tables or [name for name in names if name.lower().endswith(".txt")]
        name = _chosen_part(dict.fromkeys(tables, True), "file", inquiry)
        if name not in source.opened:
            source.opened[name] = archives.member(source, name)
        inner = source.opened[name]
    else:
        return source
    if inner.data.startswith((_ZIP, _GZIP)):
        inquiry.refuse("The archive holds another archive", "Unpack it, and use the file inside.")
    return inner


def _open_file(source: Source, inquiry: Inquiry) -> RawTable:
    data = source.data
    if not data or data.isspace():
        inquiry.refuse("The file is empty", "Export it again.")
    if data.startswith((_ZIP, _OLD_EXCEL)):
        sheet = _chosen_part(isolated.parts_in(source, isolated.WORKBOOK), "sheet", inquiry)
        grid = pd.DataFrame(isolated.read_part(source, isolated.WORKBOOK, sheet), dtype=object)
        return table_of_grid(grid.set_axis(grid.index + 1), inquiry, point_is_decimal=False)
    if data.startswith(TIFF):
        inquiry.refuse(
            f"A raster can give the customers, but not the {inquiry.table}", "Use a table or layer."
        )
    if data.startswith(_PARQUET):
        from foresite.files.parquet import table_of_parquet

        return table_of_parquet(source, inquiry)
    if data.startswith(_GEOPACKAGE):
        return _open_layer(source, ".gpkg", inquiry)
    if data.startswith(_SHAPEFILE):
        if ".dbf" not in source.companions:
            remedy = "Zip the .shp together with its .shx, .dbf and .prj files, and use the zip."
            inquiry.refuse("A Shapefile is several files, and its .dbf is missing", remedy)
        return _open_layer(source, ".shp", inquiry)
    return _open_text(source, inquiry)


def _open_text(source: Source, inquiry: Inquiry) -> RawTable:
    text = as_utf8(source.data, inquiry)
    start = text[:4096].lstrip()
    if re.match(rb"<[?!a-zA-Z]", start) and (source.suffix not in (".csv", ".tsv") or b"<?xml" in start):
        if not re.search(rb"<(\w+:)?kml\b", start) or b"<!ENTITY" in text:
            inquiry.refuse("This is XML or a web page, but not plain KML", "Export the table as CSV or KML.")
        undeclared = re.sub(rb"^\s*<\?xml[^>]*>", b"", text)
        return _open_layer(Source(source.name, undeclared, opened=source.opened), ".kml", inquiry)
    if re.match(rb'\{\s*["}]|\[\s*[{\]\[]', start) or source.suffix in (".json", ".geojson"):
        return _open_json(parse_json(text, inquiry), inquiry)
    grid, separator = grid_of_text(text, inquiry)
    return table_of_grid(grid, inquiry, point_is_decimal=separator == ",")


def _open_json(content: Any, inquiry: Inquiry) -> RawTable:
    if isinstance(content, dict) and "type" in content:
        from foresite.files.gis_files import exported_layers, table_of_geojson

        if layers := exported_layers(content):
            content = {
                **content,
                "features": layers[_chosen_part(dict.fromkeys(layers, True), "layer", inquiry)],
            }
        table = table_of_geojson(content, inquiry)
    elif inquiry.table == "distances" and (reply := table_of_reply(content, inquiry)):
        table = reply
    elif isinstance(content, list):
        table = table_of_records(frame_of_rows(inquiry.file, content))
    else:
        remedy = "Use GeoJSON or a list of rows. A whole scenario is opened as a scenario, not as a table."
        inquiry.refuse("This JSON is not a table", remedy)
    if not len(table.cells):
        inquiry.refuse("The table has no rows", "Export it again, with its rows.")
    return table


def _open_layer(source: Source, kind: str, inquiry: Inquiry) -> RawTable:
    from foresite.files.gis_files import table_of_layer  # shapely is slow to import

    layers = isolated.parts_in(source, kind)
    if len(layers) == 1 and (kind == ".shp" or "sheet" in inquiry.decisions):
        return table_of_layer(source, kind, list(layers), inquiry)
    # A web map's layers are folders of one list, unless one of them is the other table.
    whole = kind == ".kml" and list_of(inquiry.name) == "sites" and len(layers) > 1
    if whole and not any(is_usual(name, "customers") for name in layers):
        options = {_EVERY_FOLDER: "All folders", **{name: name for name in layers}}
        note = f"The sites were taken from more than one folder: {listed(list(map(quoted, layers)))}"
        name = str(inquiry.decide("sheet", options, _EVERY_FOLDER, note=note))
        return table_of_layer(source, kind, [name] if name in layers else list(layers), inquiry)
    return table_of_layer(source, kind, [_chosen_part(layers, "layer", inquiry)], inquiry)


def _named_as(table: str, names: list[str]) -> list[str]:
    return [name for name in names if is_usual(PurePosixPath(name).stem, table)]


def _chosen_part(parts: dict[str, bool], what: str, inquiry: Inquiry) -> str:
    names = sorted(parts, key=lambda name: not parts[name])
    if not names:
        inquiry.refuse(f"There is no {what} with a table in it", "Export it again, with its rows.")
    fitting = _named_as(list_of(inquiry.name), names) or _named_as(inquiry.table, names)
    tables = [name for name in names if parts[name] and not is_usual(PurePosixPath(name).stem, "notes")]
    candidates = fitting or tables or names
    guess = candidates[0] if len(candidates) == 1 else None
    unread = [e for e in tables if e != guess and not any(is_usual(PurePosixPath(e).stem, t) for t in TABLES)]
    note = f"The {inquiry.table} were taken from the {what} {quoted(guess)}"
    note += f", and {listed(list(map(quoted, unread)))} left out" if unread else ""
    name = inquiry.decide(
        "sheet",
        {name: name for name in names},
        guess,
        note=note if len(names) > 1 else "",
        likely=candidates,
        question=f"More than one {what} could hold the {inquiry.table}: {listed(list(map(quoted, names)))}",
    )
    if name is None:
        raise UnansweredError
    if len(names) > 1:
        inquiry.file += f" ({name})"
    return name
