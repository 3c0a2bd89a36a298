"""Small repairs and readings of Shapely geometries."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely import Geometry

from foresite.core.limits import LARGEST_NUMBER
from foresite.core.market import Market
from foresite.core.market.columns import SHAPE
from solvers.arrays import Floats

_POLYGON = re.compile(r"\s*(MULTI)?POLYGON", re.IGNORECASE)


def polygons_of(geometry: Any) -> list[shapely.Polygon]:
    """The polygons in one geometry or in many; stray points and lines are dropped."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return list(
        parts[(shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)]
    )


def valid(geometry: Geometry) -> Geometry:
    """A valid polygon or multipolygon, perhaps empty."""
    repaired = geometry if geometry.is_valid else shapely.make_valid(geometry, method="structure")
    if isinstance(repaired, shapely.Polygon | shapely.MultiPolygon):
        return repaired
    return shapely.MultiPolygon(polygons_of(repaired))


def read_areas(texts: Iterable[Any], *, geographic: bool) -> list[Geometry]:
    """The areas among these WKT texts. They only decorate the map, so what is no area on it is left out."""
    usable = [text for text in texts if isinstance(text, str) and _POLYGON.match(text)]
    limits = (360, 90) * 2 if geographic else LARGEST_NUMBER
    with np.errstate(invalid="ignore"):
        shapes = shapely.force_2d(shapely.from_wkt(np.array(usable, dtype=object), on_invalid="ignore"))
        areas = map(valid, shapes[(np.abs(shapely.bounds(shapes)) <= limits).all(axis=1)])
        return [area for area in areas if not area.is_empty]


def shapes_of(table: pd.DataFrame, *, geographic: bool) -> list[Geometry]:
    """The table's own polygons, if it has a column of them."""
    return read_areas(table[SHAPE], geographic=geographic) if SHAPE in table else []


def edge_of(market: Market) -> list[Geometry]:
    """The market's own outline, if it has one."""
    return read_areas([market.outline], geographic=market.geographic)


def span_of(points: Floats) -> float:
    """The longer side of the box around the points."""
    return float(np.ptp(points, axis=0).max())
