"""Things on an OpenStreetMap file, whether they are mapped as points, outlines or multipolygons."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import osmium
import shapely
from shapely import Geometry

from foresite.core.distances import EARTH_RADIUS_KM
from foresite.roads.extract import Box, Extract, points_in, within
from solvers.arrays import Floats

_METRES_A_DEGREE = np.radians(EARTH_RADIUS_KM) * 1000


@dataclass(frozen=True)
class Feature:
    """One object of the map."""

    id: str
    """`n`, `w` or `r`, and its number."""
    tags: dict[str, str]
    shape: Geometry


def features(
    extract: Extract, keys: tuple[str, ...], wanted: Callable[[Any], bool], box: Box | None
) -> Iterator[Feature]:
    """Those with one of the keys whose tags are wanted, and that touch the box."""

    def is_inside(points: Floats) -> bool:
        return box is None or bool(within(points, box).any())

    having = osmium.filter.KeyFilter(*keys)
    for node in extract.nodes(having):
        if wanted(node.tags) and is_inside(np.array([[node.lon, node.lat]])):
            yield Feature(f"n{node.id}", dict(node.tags), shapely.Point(node.lon, node.lat))
    for way in extract.ways(having):
        if (
            wanted(way.tags)
            and (runs := extract.runs(way))
            and is_inside(points := points_in(b"".join(runs)))
        ):
            is_ring = len(points) > 3 and (points[0] == points[-1]).all()
            yield Feature(
                f"w{way.id}", dict(way.tags), (shapely.polygons if is_ring else shapely.linestrings)(points)
            )
    relations = [
        (f"r{each.id}", dict(each.tags), [part.ref for part in each.members if part.type == "w"])
        for each in extract.relations(having)
        if wanted(each.tags)
    ]
    members = {ref for *_, refs in relations for ref in refs if ref > 0}
    lines = defaultdict(list)
    for way in extract.ways(osmium.filter.IdFilter(members)) if members else ():
        lines[way.id] = [shapely.linestrings(points_in(run)) for run in extract.runs(way)]
    for name, tags, refs in relations:
        edges = shapely.MultiLineString([line for ref in refs for line in lines[ref]])
        if not edges.is_empty and is_inside(shapely.get_coordinates(edges)):
            area = shapely.build_area(edges)
            yield Feature(name, tags, edges if area.is_empty else area)


def places_and_areas(shapes: Any) -> tuple[Floats, Floats]:
    """A point in each shape, as longitude and latitude, and the square metres that it covers."""
    centres = shapely.centroid(shapes)
    centres = np.where(shapely.intersects(shapes, centres), centres, shapely.point_on_surface(shapes))
    points = shapely.bounds(centres)[:, :2]
    return points.round(7), shapely.area(shapes) * _METRES_A_DEGREE**2 * np.cos(np.radians(points[:, 1]))
