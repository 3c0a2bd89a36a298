"""A plane in which distances near the market are true, and the way back from it."""

import numpy as np
import shapely
from pyproj import Geod, Proj
from shapely import Geometry
from shapely.affinity import translate

from foresite.core.distances import EARTH_RADIUS_KM
from foresite.geo.polygons import polygons_of, valid
from solvers.arrays import Floats

_CORNERS = 96
_BEARINGS = np.linspace(0, 360, _CORNERS, endpoint=False)
_CIRCUMSCRIBED = 1 / np.cos(np.pi / _CORNERS)
"""A polygon this much wider than a circle holds all of it, and so a customer exactly at the radius."""
_SHORT_OF_ANTIPODE_KM = 19_500
_EDGE_PIECES = 100
_STRAIGHT_ENOUGH_KM = 2.0


class LocalPlane:
    """For a planar market: only a shift to its middle, which keeps large coordinates precise."""

    def __init__(self, points: Floats) -> None:
        self._middle = (points.min(axis=0) + points.max(axis=0)) / 2

    def forward(self, points: Floats) -> Floats:
        """The market's points on the plane."""
        return points - self._middle

    def backward(self, points: Floats) -> Floats:
        """Points of the plane in the market's coordinates."""
        return points + self._middle

    def project(self, geometry: Geometry) -> Geometry:
        """The market's geometry on the plane."""
        return valid(shapely.transform(geometry, self.forward))

    def restore(self, area: Geometry) -> Geometry:
        """An area of the plane in the market's coordinates."""
        return valid(shapely.transform(area, self.backward))

    def disc(self, centre: Floats, radius: float) -> Geometry:
        """Everything within `radius` of a point that is given in the market's own coordinates."""
        angles = np.radians(_BEARINGS)
        rim = np.column_stack([np.sin(angles), np.cos(angles)]) * radius * _CIRCUMSCRIBED
        return shapely.Polygon(self.forward(centre) + rim)


class GlobePlane(LocalPlane):
    """The azimuthal equidistant projection about the market's middle, in kilometres."""

    def __init__(self, points: Floats) -> None:
        lon, lat = np.radians(points.T)
        x, y, z = (np.cos(lat) * np.cos(lon)).sum(), (np.cos(lat) * np.sin(lon)).sum(), np.sin(lat).sum()
        self._middle = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
        self._proj = Proj(proj="aeqd", lon_0=self._middle[0], lat_0=self._middle[1], R=EARTH_RADIUS_KM)
        self._geod = Geod(a=EARTH_RADIUS_KM, b=EARTH_RADIUS_KM)
        self._world = shapely.Point(0, 0).buffer(_SHORT_OF_ANTIPODE_KM, quad_segs=32)

    def forward(self, points: Floats) -> Floats:
        """Longitude and latitude as kilometres on the plane."""
        return np.column_stack(self._proj(points[:, 0], points[:, 1]))

    def backward(self, points: Floats) -> Floats:
        """Kilometres on the plane as longitude and latitude."""
        return np.column_stack(self._proj(points[:, 0], points[:, 1], inverse=True))

    def project(self, geometry: Geometry) -> Geometry:
        """Long edges are cut into degrees first, since they bend on the plane."""
        return super().project(shapely.segmentize(geometry, 1.0))

    def restore(self, area: Geometry) -> Geometry:
        """Longitudes come back between −180 and 180: an area across that meridian is cut along it."""
        area = valid(area & self._world)
        if area.is_empty:
            return area
        west, south, east, north = area.bounds
        longest_edge = max(_STRAIGHT_ENOUGH_KM, max(east - west, north - south) / _EDGE_PIECES)
        pieces = []
        for polygon in polygons_of(area.segmentize(longest_edge)):
            holes = shapely.union_all([self._enclosed(ring) for ring in polygon.interiors])
            pieces.append(self._enclosed(polygon.exterior) - holes)
        return valid(shapely.union_all(pieces))

    def _enclosed(self, ring: shapely.LinearRing) -> Geometry:
        x, y = shapely.get_coordinates(ring).T
        lon, lat = self._proj(x, y, inverse=True)
        lon = np.unwrap(lon, period=360)
        inside = shapely.Polygon(ring)
        poles = [pole for pole in (90, -90) if shapely.contains_xy(inside, *self._proj(0, pole))]
        if abs(lon[-1] - lon[0]) > 180:
            pole = poles[0] if poles else np.copysign(90, lat.mean())
            lon, lat = np.append(lon, [lon[-1], lon[0]]), np.append(lat, [pole, pole])
        area = wrapped(valid(shapely.Polygon(np.column_stack([lon, lat]))), west=-180)
        return shapely.box(-180, -90, 180, 90) - area if len(poles) == 2 else area

    def disc(self, centre: Floats, radius: float) -> Geometry:
        """All that lies within `radius` kilometres of `centre`, along the globe."""
        reach = radius * _CIRCUMSCRIBED
        if reach >= _SHORT_OF_ANTIPODE_KM:
            return self._world
        lon, lat, reaches = np.tile([*centre, reach], (_CORNERS, 1)).T
        lon, lat, _ = self._geod.fwd(lon, lat, _BEARINGS, reaches)
        ring = valid(shapely.Polygon(self.forward(np.column_stack([lon, lat]))))
        holds_centre = shapely.contains_xy(ring, *self.forward(centre[None])[0])
        return ring if holds_centre else self._world - ring


def plane_around(points: Floats, *, geographic: bool) -> LocalPlane:
    """The plane on which these points' regions are computed."""
    return GlobePlane(points) if geographic else LocalPlane(points)


def wrapped(area: Geometry, *, west: float) -> Geometry:
    """The same area of the globe with its longitudes in the 360 degrees east of `west`."""
    if area.is_empty or (west <= area.bounds[0] and area.bounds[2] <= west + 360):
        return area
    window = shapely.box(west, -90, west + 360, 90)
    return valid(shapely.union_all([valid(translate(area, turn) & window) for turn in (-360, 0, 360)]))
