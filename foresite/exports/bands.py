"""Bands of travel time around a site, as a layer for a GIS."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import shapely

from foresite.core.market import Market
from foresite.geo.road_cells import band_areas, band_limits
from solvers.arrays import widened

USUAL_MINUTES = (5.0, 10.0, 15.0)


def travel_bands(market: Market, site: str, minutes: Sequence[float] = USUAL_MINUTES) -> gpd.GeoDataFrame:
    """From where the site is reached within each number of minutes: one row a band, and none overlap.

    `customers` and `demand` are counted from the market's own minutes, not from the drawn shapes.
    """
    limits, (row,) = band_limits(minutes), market.site_rows([site])
    areas = band_areas(market, row, limits)
    assert market.travel is not None
    band = np.searchsorted(widened(np.array(limits)), market.instance.distance[:, row])
    customers, demand = (
        np.bincount(band, weights, len(limits) + 1)[:-1] for weights in (None, market.instance.demand)
    )
    table = {
        "site": market.site_ids[row],
        "name": market.site_labels[market.site_ids[row]],
        "mode": market.travel.mode,
        "from_minutes": (0.0, *limits[:-1]),
        "to_minutes": limits,
        "customers": customers,
        "demand": demand,
        "credit": market.travel.credit,
    }
    return gpd.GeoDataFrame(table, geometry=shapely.orient_polygons(areas), crs="EPSG:4326")
