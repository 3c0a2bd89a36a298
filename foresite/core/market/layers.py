"""GIS layers as plain tables: longitude and latitude, or x and y where there is no place on the globe."""

from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import ProjError

from foresite.core.errors import InputError, Problem, quoted
from foresite.core.market.columns import GEOGRAPHIC, PLANAR, SHAPE

_LON_LAT = "EPSG:4326"
_POLYGONS = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)
_SHAPE_DETAIL = 1 / 500
"""Of a polygon's size. Census borders have far more corners than a map of the market can show."""


def flatten(layer: geopandas.GeoDataFrame) -> pd.DataFrame:
    """The geometry gives way to coordinates, whatever columns of that name there were."""
    dropped = [layer.active_geometry_name, *GEOGRAPHIC, *PLANAR]
    table = pd.DataFrame(layer.drop(columns=dropped, errors="ignore"))
    return table.assign(**{name: values.to_numpy() for name, values in located(layer.geometry).items()})


def located(geometry: geopandas.GeoSeries) -> dict[str, pd.Series]:
    """A point for each shape, inside it if it is a polygon, and the polygons as WKT."""
    on_the_globe = geometry.crs is not None and (geometry.crs.is_geographic or geometry.crs.is_projected)
    if on_the_globe:
        try:
            geometry = geometry.to_crs(_LON_LAT)
        except ProjError:
            cause = f"The system {quoted(geometry.crs.name)} cannot be turned into longitude and latitude"
            raise InputError(Problem(cause, "Export the layer in EPSG:4326.")) from None
    shapes = shapely.force_2d(geometry.to_numpy())
    corners, owners = shapely.get_coordinates(shapes, return_index=True)
    shapes[owners[~(np.abs(corners) < 1e100).all(axis=1)]] = None
    shapes[shapely.is_empty(shapes)] = None
    polygons = np.isin(shapely.get_type_id(shapes), _POLYGONS)
    broken = polygons & ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure")
    polygons = np.isin(shapely.get_type_id(shapes), _POLYGONS)
    west_south = shapely.bounds(shapely.point_on_surface(shapes))[:, :2]
    columns = dict(zip(GEOGRAPHIC if on_the_globe else PLANAR, west_south.T, strict=True))
    if polygons.any():
        columns[SHAPE] = np.full(len(shapes), None)
        columns[SHAPE][polygons] = _outlines(shapes[polygons])
    return {name: pd.Series(values, index=geometry.index) for name, values in columns.items()}


def known_system(system: Any, file: str) -> CRS:
    try:
        return CRS.from_user_input(system)
    except ProjError:
        remedy = "Choose its EPSG code as the table's crs, such as EPSG:27700, or planar."
        raise InputError(
            Problem(f"The coordinate system {quoted(system)} is unknown", remedy, file)
        ) from None


def _outlines(polygons: Any) -> Any:
    tolerance = np.sqrt(shapely.area(polygons)) * _SHAPE_DETAIL
    return shapely.to_wkt(shapely.simplify(polygons, tolerance), rounding_precision=7)
