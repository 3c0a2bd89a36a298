"""Natural Earth's country outlines, for a map without a network."""

from functools import cache
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from foresite.core.locations import DATA

OUTLINES_FILE = DATA / "outlines.npz"
STEPS_PER_DEGREE = 1000
_DETAIL = 1500
"""A view is drawn to about one part in this many."""


@cache
def _pieces() -> tuple[Any, Any]:
    with np.load(OUTLINES_FILE) as stored:
        points = np.cumsum(stored["steps"].T, axis=0) / STEPS_PER_DEGREE
        offsets = (stored["rings"], stored["polygons"])
        return shapely.from_ragged_array(shapely.GeometryType.POLYGON, points, offsets), stored["country"]


def land_in(west: float, south: float, east: float, north: float) -> shapely.MultiPolygon:
    """One polygon for each piece of each country in the view. `west` and `east` may lie beyond ±180."""
    pieces, _ = _pieces()
    tolerance = max(east - west, north - south) / _DETAIL
    found = []
    for turn in (-360, 0, 360):
        view = (west - turn, south, east - turn, north)
        near = pieces[shapely.intersects(shapely.envelope(pieces), shapely.box(*view))]
        near = shapely.simplify(
            near[shapely.area(near) > 4 * tolerance**2], tolerance, preserve_topology=False
        )
        cut = shapely.get_parts(shapely.intersection(near, shapely.box(*view)))
        found += [translate(part, turn) for part in cut[shapely.area(cut) > 0]]
    return shapely.MultiPolygon(found)


def country_outline(number: int, points: Any) -> shapely.Geometry:
    """The pieces of the country with this ISO number that lie near the points, so no far-off islands."""
    pieces, countries = _pieces()
    own = pieces[countries == number]
    land = shapely.union_all(own[shapely.dwithin(own, shapely.multipoints(points), 0.1)])
    return land if land.is_empty else shapely.simplify(land, np.sqrt(land.envelope.area) / _DETAIL)
