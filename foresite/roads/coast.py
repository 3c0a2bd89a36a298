"""The land within OpenStreetMap's coastline, which runs with the land on its left."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Geometry

from solvers.arrays import Floats

_DETAIL_DEGREES = 5e-5
_DETAIL = 20_000
"""Shapes are kept to about 5 m, or to one part in this many of their width."""
_LEAST_ON_LAND = 0.9
"""Of the roads' points. A coast that leaves more at sea has a gap, and none is better than a wrong one."""
_ASIDE = 1e-7


def land_within(coast: Sequence[Geometry], roads: Floats) -> Geometry | None:
    """An extract ends where it likes, so a loose end is carried straight on to the frame."""
    if not len(coast):
        return None
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(coast), directed=True))
    corners = np.vstack([roads.min(axis=0), roads.max(axis=0), shapely.total_bounds(lines).reshape(2, 2)])
    low, high = corners.min(axis=0), corners.max(axis=0)
    if high[0] - low[0] > 180:
        return None
    pad = 0.05 * (high - low).max()
    frame = shapely.box(*(low - pad), *(high + pad)).exterior
    loose = lines[~shapely.is_closed(lines)]
    ends = np.concatenate([shapely.get_point(loose, 0), shapely.get_point(loose, -1)])
    # A little beyond the frame, so that rounding leaves no gap.
    closers = shapely.shortest_line(ends, frame.buffer(pad / 10, join_style="mitre").exterior)
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all([frame, *lines, *closers])]))
    sides = shapely.STRtree(faces)
    votes = sum(
        sign * np.bincount(sides.query(_beside(lines, sign), "within")[1], minlength=len(faces))
        for sign in (1, -1)
    )
    land = shapely.union_all(faces[np.asarray(votes) > 0])
    shapely.prepare(land)
    sample = roads[:: len(roads) // 2_000 + 1]
    return land if shapely.contains_xy(land, sample).mean() >= _LEAST_ON_LAND else None


def thinned(shape: Geometry | None) -> bytes:
    """As WKB, without the detail that no map of the market shows."""
    if shape is None or shape.is_empty:
        return b""
    west, south, east, north = shape.bounds
    tolerance = max(_DETAIL_DEGREES, max(east - west, north - south) / _DETAIL)
    return shapely.to_wkb(shapely.set_precision(shapely.simplify(shape, tolerance), 2.0**-17))


def _beside(lines: Sequence[Geometry], sign: int) -> Geometry:
    """Points just left of the lines, or for −1 just right: a few for each."""
    points = []
    for line in lines:
        corners = shapely.get_coordinates(line)
        rows = np.unique(np.linspace(0, len(corners) - 2, min(200, len(corners) // 20 + 3)).astype(int))
        step = corners[rows + 1] - corners[rows]
        left = step[:, ::-1] * (-1, 1) / np.maximum(np.hypot(*step.T), 1e-12)[:, None]
        points.append(corners[rows] + step / 2 + sign * _ASIDE * left)
    return shapely.points(np.vstack(points))
