"""Small repairs and readings of Shapely geometries."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely import Geometry

from foresite.market.columns import SHAPE
from solvers.arrays import Floats


def polygons_of(geometry: Any) -> list[shapely.Polygon]:
    """The polygons in one geometry or in many; stray points and lines are dropped."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return list(
        parts[(shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)]
    )


def valid(geometry: Geometry) -> shapely.MultiPolygon:
    repaired = geometry if geometry.is_valid else shapely.make_valid(geometry, method="structure")
    return shapely.MultiPolygon(polygons_of(repaired))


def read_areas(texts: Iterable[Any]) -> list[shapely.MultiPolygon]:
    """The areas among these WKT texts. They only decorate the map, so what is no area is left out."""
    usable = [text for text in texts if isinstance(text, str) and "POLYGON" in text[:16].upper()]
    with np.errstate(invalid="ignore"):
        shapes = shapely.force_2d(shapely.from_wkt(np.array(usable, dtype=object), on_invalid="ignore"))
    areas = (valid(shape) for shape in shapes if shape is not None and np.isfinite(shape.bounds).all())
    return [area for area in areas if not area.is_empty]


def shapes_of(table: pd.DataFrame) -> list[shapely.MultiPolygon]:
    return read_areas(table[SHAPE]) if SHAPE in table else []


def span_of(points: Floats) -> float:
    """The longer side of the box around the points."""
    return float(np.ptp(points, axis=0).max())
