"""The area that a market is cut to."""

from os import PathLike
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import shapely

from foresite.core.distances import EARTH_RADIUS_KM
from foresite.core.errors import InputError, Problem, quoted
from foresite.core.market.layers import known_system
from foresite.files.choices import Inquiry, UnansweredError
from foresite.files.formats import open_table
from foresite.files.headings import GEOMETRY
from foresite.files.source import Source
from foresite.geo.polygons import polygons_of, read_areas, valid
from solvers.arrays import Bools, Floats

_REMEDY = "Give west,south,east,north in degrees, or a file of polygons such as GeoJSON or a GeoPackage."


def read_area(given: Any) -> shapely.Geometry:
    """From west, south, east and north, a polygon or its WKT, or a layer of polygons as a file or frame."""
    if isinstance(given, str) and given.count(",") == 3 and "(" not in given and not Path(given).exists():
        given = given.split(",")
    if isinstance(given, str) and (written := read_areas([given], geographic=False)):
        shapes: Any = written
    elif isinstance(given, shapely.Geometry):
        shapes = [given]
    elif isinstance(given, geopandas.GeoDataFrame | geopandas.GeoSeries):
        shapes = (given.to_crs("EPSG:4326") if given.crs else given).geometry.to_numpy()
    elif isinstance(given, str | PathLike | Source):
        shapes = _layer(given if isinstance(given, Source) else Source.at(Path(given)))
    else:
        shapes = [_box(given)]
    area = shapely.union_all([valid(each) for each in polygons_of(shapely.force_2d(shapes))])
    if not area.area > 0:
        raise InputError(Problem("The area holds no polygon", _REMEDY, getattr(given, "name", "")))
    shapely.prepare(area)
    return area


def within(area: shapely.Geometry, points: Floats, *, geographic: bool = True) -> Bools:
    """On the globe the area may reach beyond the 180th meridian."""
    x, y = points.T
    inside = shapely.intersects_xy(area, x, y)
    return inside | shapely.intersects_xy(area, x + 360, y) if geographic and area.bounds[2] > 180 else inside


def surroundings(points: Floats, least_km: float) -> shapely.Geometry:
    """The box around longitudes and latitudes, with a margin of a quarter of its size or `least_km`."""
    lon = points[:, 0] if np.ptp(points[:, 0]) <= 180 else points[:, 0] % 360
    low, high = np.array([lon.min(), points[:, 1].min()]), np.array([lon.max(), points[:, 1].max()])
    degree_km = np.radians(EARTH_RADIUS_KM) * np.array([max(0.05, np.cos(np.radians(low[1]))), 1])
    margin = max(least_km, ((high - low) * degree_km).max() / 4) / degree_km
    return shapely.box(*(low - margin), *(high + margin))


def _box(sides: Any) -> shapely.Geometry:
    try:
        west, south, east, north = map(float, sides)
    except (TypeError, ValueError):
        raise InputError(Problem(f"The area cannot be {quoted(sides)}", _REMEDY)) from None
    east += 360 * (east < 0 < west <= 180)
    if not (west < east and south < north and np.isfinite([west, south, east, north]).all()):
        raise InputError(Problem("The area's west or south is not below its east or north", _REMEDY))
    return shapely.box(west, south, east, north)


def _layer(source: Source) -> Any:
    inquiry = Inquiry("sites", source.name, {}, name="area")
    try:
        table = open_table(source, inquiry)
    except UnansweredError:
        inquiry.refuse("The file has several layers", "Save the area as a file of its own.")
    if not table.layer:
        inquiry.refuse("The file holds no polygons", _REMEDY)
    if table.crs is None:
        inquiry.refuse(
            "The area states no coordinate system", "Export it again with its system, or .prj file."
        )
    shapes = geopandas.GeoSeries(list(table.cells[GEOMETRY]))
    if table.crs == "planar":
        return shapes.to_numpy()
    return shapes.set_crs(known_system(table.crs, source.name)).to_crs("EPSG:4326").to_numpy()
