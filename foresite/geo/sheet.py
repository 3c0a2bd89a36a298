"""The flat sheet that maps are drawn on: the market's own plane, or Web Mercator in degrees."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from foresite.core.market import Market
from foresite.geo.projection import wrapped
from solvers.arrays import Floats

LAST_LATITUDE = 89.0


@dataclass(frozen=True)
class Sheet:
    """The flat surface that a map is drawn on: web Mercator for the globe, else the plane itself."""

    geographic: bool
    west: float = -180.0
    """Where the globe is cut open: away from the market, which may lie across the 180th meridian."""

    @classmethod
    def of(cls, market: Market) -> "Sheet":
        """The sheet that shows this market in one piece."""
        lon = np.concatenate([market.customer_points[:, 0], market.site_points[:, 0]])
        if not market.geographic or not len(lon):
            return cls(market.geographic)
        usual = (lon + 180) % 360 - 180
        if np.ptp(usual) <= 180:
            return cls(True, usual.min() + np.ptp(usual) / 2 - 180 if np.abs(usual).max() > 150 else -180.0)
        ordered = np.sort(usual % 360)
        gaps = np.diff(ordered, append=ordered[0] + 360)
        return cls(True, float((ordered + gaps / 2)[gaps.argmax()] + 180) % 360 - 180)

    def place(self, points: Floats) -> Floats:
        """The market's points on the sheet."""
        if not self.geographic:
            return points
        lon = points[:, 0] - 360 * np.floor((points[:, 0] - self.west) / 360)
        return mercator(np.column_stack([lon, points[:, 1]]))

    def place_area(self, area: Geometry) -> Geometry:
        """The market's area on the sheet, cut where the globe is."""
        return shapely.transform(wrapped(area, west=self.west), mercator) if self.geographic else area


def mercator(lon_lat: Floats) -> Floats:
    """Web Mercator, with both axes in degrees of longitude."""
    latitude = np.radians(np.clip(lon_lat[:, 1], -LAST_LATITUDE, LAST_LATITUDE))
    return np.column_stack([lon_lat[:, 0], np.degrees(np.arcsinh(np.tan(latitude)))])


def latitude_at(height: float) -> float:
    """The inverse of `mercator`, for a height on the sheet."""
    return float(np.degrees(np.arctan(np.sinh(np.radians(np.clip(height, -720, 720))))))
