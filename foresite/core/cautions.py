"""What is legal in a scenario but probably not meant."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import pandas as pd

from foresite.core.distances import distance_between
from foresite.core.errors import Problem
from foresite.core.market.columns import PLANAR
from foresite.core.market.market import Market
from foresite.core.numbers import counted, number, percent
from foresite.core.scenario import Scenario
from solvers.arrays import Floats, widened

_OUT_OF_SCALE = 20
"""A radius this many times too large or too small is more likely a wrong unit than a wish."""
_FAR_SHARE = 0.1
"""Of the market's width: points this far apart cannot be at distance zero."""


def cautions(scenario: Scenario) -> list[Problem]:
    uses_radius = "radius" in scenario.parameters
    return list(_cautions(scenario.market, scenario.parameters.get("radius"), uses_radius))


@lru_cache(maxsize=4)
def _cautions(market: Market, radius: float | None, uses_radius: bool) -> tuple[Problem, ...]:
    if market.is_empty or (market.sites["status"] == "excluded").all():
        return ()
    own = market.customers.get("radius", pd.Series(np.nan, index=market.customers.index)).to_numpy()
    reach = np.where(np.isnan(own), np.inf if radius is None else radius, own)
    reach = reach if uses_radius else np.full(len(own), np.inf)
    nearest = _nearest(market)
    return (
        *_no_demand(market),
        *_degrees_as_plane(market),
        *_radius_unit(market, reach, nearest),
        *_unreached(market, reach, nearest),
        *_sites_without_distances(market),
        *_false_zeros(market),
    )


def _nearest(market: Market) -> Floats:
    """Each customer's distance to the nearest site that is not excluded."""
    usable, pairs = (market.sites["status"] != "excluded").to_numpy(), market.distances
    if pairs is not None:
        nearest = np.full(len(market.customers), np.inf)
        distances = np.where(usable[pairs["site"].cat.codes], pairs["distance"].fillna(np.inf), np.inf)
        np.minimum.at(nearest, pairs["customer"].cat.codes, distances)
        return nearest
    from scipy.spatial import KDTree  # slow to import, and a distance table does without it

    customers, sites = market.customer_points, market.site_points[usable]
    embed = _on_unit_sphere if market.geographic else np.asarray
    _, closest = KDTree(embed(sites)).query(embed(customers))
    return distance_between(customers, sites[closest], geographic=market.geographic)


def _on_unit_sphere(lon_lat: Floats) -> Floats:
    lon, lat = np.radians(lon_lat).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _width(market: Market) -> float:
    """Between a half and the whole of the greatest straight distance."""
    points = np.vstack([market.customer_points, market.site_points])
    return float(distance_between(points, points[0], geographic=market.geographic).max())


def _no_demand(market: Market) -> Iterator[Problem]:
    if not market.customers["demand"].any():
        yield Problem("Every customer's demand is 0, so every plan wins nothing", "Check the demand column.")


def _degrees_as_plane(market: Market) -> Iterator[Problem]:
    if market.axes != PLANAR or market.distances is not None:
        return
    points = market.customer_points
    in_range = (np.abs(points) <= (180, 90)).all() and (points != points.round(2)).any()
    if in_range and 0 < np.ptp(points, axis=0).max() < np.abs(points).max() / 10:
        cause = "x and y look like longitude and latitude, but distances are measured on a plane"
        yield Problem(
            cause, "If they are degrees, name the columns lon and lat, or choose the crs EPSG:4326."
        )


def _radius_unit(market: Market, reach: Floats, nearest: Floats) -> Iterator[Problem]:
    limited = np.isfinite(reach) & np.isfinite(nearest) & (reach > 0)
    if not limited.any():
        return
    radius, pairs = float(np.median(reach[limited])), market.distances
    longest = _width(market) if pairs is None else float(pairs["distance"].max())
    gaps = nearest[limited & (nearest > 0)]
    typical = float(np.median(gaps)) if len(gaps) else 0.0
    unit = f" {market.units.distance}" if market.units.distance else ""
    remedy = f"Give it in{unit or ' the unit of the distances'}."
    if 0 < longest < radius / _OUT_OF_SCALE:
        sign = f"the market is only about {number(longest)}{unit} across"
    elif typical > radius * _OUT_OF_SCALE:
        sign = f"the nearest site is typically {number(typical)}{unit} away"
    else:
        return
    yield Problem(f"The radius of {number(radius)}{unit} may be in the wrong unit: {sign}", remedy)


def _unreached(market: Market, reach: Floats, nearest: Floats) -> Iterator[Problem]:
    customers = market.customers
    lost = customers[np.isinf(nearest) | (nearest > widened(reach))]
    if lost["demand"].any():
        share = lost["demand"].sum() / customers["demand"].sum()
        cause = f"No site reaches {counted(len(lost), 'customer')}, with {percent(share)} of the demand"
        listed = np.isinf(nearest).any()
        remedy = (
            "Add their distances to the table." if listed else "Widen the radius, or add sites near them."
        )
        yield Problem(cause, remedy, values=tuple(lost["id"].tolist()))


def _sites_without_distances(market: Market) -> Iterator[Problem]:
    if (pairs := market.distances) is None:
        return
    sites = market.sites
    counts = np.bincount(pairs["site"].cat.codes[pairs["distance"].notna()], minlength=len(sites))
    if len(idle := sites["id"][(counts == 0) & (sites["status"] != "excluded")]):
        cause = f"The distance table has no distance to {counted(len(idle), 'site')}, which can serve nobody"
        yield Problem(cause, "Add them to the table, or use straight lines.", values=tuple(idle.tolist()))


def _false_zeros(market: Market) -> Iterator[Problem]:
    if (pairs := market.distances) is None or market.axes is None:
        return
    zeros = pairs[pairs["distance"] == 0]
    ends = market.customer_points[zeros["customer"].cat.codes], market.site_points[zeros["site"].cat.codes]
    far = zeros[distance_between(*ends, geographic=market.geographic) > _FAR_SHARE * _width(market)]
    if len(far):
        cause = f"The distance is 0 for {counted(len(far), 'pair')} of points that lie far apart"
        names = (f"{customer} to {site}" for customer, site in far[["customer", "site"]].head().to_numpy())
        yield Problem(cause, "If there is no route, leave the distance blank.", values=tuple(names))
