"""GeoJSON, GeoPackage, Shapefile and KML as tables with a geometry column."""

import re
from contextlib import suppress
from typing import Any

import pandas as pd
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from foresite.core import limits
from foresite.files.cells import RawTable, table_of_records
from foresite.files.choices import Inquiry
from foresite.files.decoding import dbf_encoding
from foresite.files.headings import GEOMETRY, is_usual
from foresite.files.isolated import read_part
from foresite.files.source import Source

_LON_LAT = "EPSG:4326"
_KML_DISPLAY = (
    *("timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude", "visibility", "drawOrder"),
    *("icon", "snippet"),
)


def table_of_layer(source: Source, kind: str, layers: list[str], inquiry: Inquiry) -> RawTable:
    """Several layers, which only KML's folders are, become one table with the column `folder`."""
    encoding = dbf_encoding(source.companions, inquiry) if kind == ".shp" else None
    contents = [read_part(source, kind, layer, encoding) for layer in layers]
    frames = [pd.DataFrame(content["columns"], dtype=object) for content in contents]
    if len(layers) > 1:
        frames = [frame.assign(folder=layer) for frame, layer in zip(frames, layers, strict=True)]
    frame = pd.concat(frames, ignore_index=True).infer_objects()
    if kind == ".kml":
        frame = _without_kml_furniture(frame)
    if any(content["shapes"] is None for content in contents):
        return table_of_records(frame)
    shapes = shapely.from_wkb([each for content in contents for each in content["shapes"]], on_invalid="fix")
    return table_with_shapes(frame, list(shapes), contents[0]["crs"])


def exported_layers(content: dict[str, Any]) -> dict[str, list[Any]]:
    """The features by layer, if this is GeoJSON that Foresite exported."""
    layers: dict[str, list[Any]] = {}
    with suppress(LookupError, TypeError):
        for feature in content["features"]:
            layers.setdefault(feature["properties"]["layer"], []).append(feature)
        return layers if layers.keys() - {"regions"} == {"customers", "sites"} else {}
    return {}


def table_of_geojson(content: dict[str, Any], inquiry: Inquiry) -> RawTable:
    """Read without GDAL, whose driver would fetch a coordinate system that the file links to."""
    features = [content] if content.get("type") == "Feature" else content.get("features")
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        inquiry.refuse("This GeoJSON holds no list of features", "Export it as a FeatureCollection.")
    rows: list[dict[str, Any]] = [
        each["properties"] if isinstance(each.get("properties"), dict) else {} for each in features
    ]
    names = {name for row in rows for name in row}
    limits.require_cells_within(inquiry.file, len(rows), len(names))
    frame = pd.DataFrame(rows, dtype=object)
    if all("id" in feature for feature in features) and not any(is_usual(name, "id") for name in names):
        frame["id"] = pd.Series([feature["id"] for feature in features], dtype=object)
    shapes = [_shape_or_none(feature.get("geometry")) for feature in features]
    return table_with_shapes(frame, shapes, _stated_system(content.get("crs"), shapes))


def table_with_shapes(attributes: pd.DataFrame, shapes: list[Any], crs: Any) -> RawTable:
    frame = attributes.reset_index(drop=True).reindex(range(len(shapes)))
    frame = frame.loc[:, [str(name).strip() != GEOMETRY for name in frame.columns]]
    if all(each is None for each in shapes) and frame.shape[1]:
        return table_of_records(frame)
    return table_of_records(frame.assign(**{GEOMETRY: pd.Series(shapes, dtype=object)}), layer=True, crs=crs)


def _without_kml_furniture(frame: pd.DataFrame) -> pd.DataFrame:
    """GDAL adds display settings to every placemark, and renames a field that clashes with one of them."""
    frame = frame.drop(columns=list(_KML_DISPLAY), errors="ignore").dropna(axis=1, how="all")
    if "id2" in frame:
        frame = frame.drop(columns="id", errors="ignore").rename(columns={"id2": "id"})
    return frame


def _shape_or_none(geometry: Any) -> Any:
    with suppress(ShapelyError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        return shape(geometry)
    return None


def _stated_system(crs: Any, shapes: list[Any]) -> str | None:
    """GeoJSON is in degrees unless it says otherwise, but some programs write metres and say nothing."""
    if re.search(r"LOCAL_CS|ENGCRS|ENGINEERINGCRS", str(crs)):
        return "planar"
    if code := re.search(r"EPSG:+(?:[\d.]+:)?(\d{4,6})\b", str(crs)):
        return f"EPSG:{code[1]}"
    if crs and not re.search(r"CRS:?84", str(crs)):
        return None
    return None if (abs(shapely.get_coordinates(shapes)) > 360).any() else _LON_LAT
