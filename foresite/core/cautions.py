"""What is legal in a scenario but probably not meant."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from foresite.core.distances import distance_between, on_unit_sphere
from foresite.core.errors import Problem, quoted, warn
from foresite.core.market.columns import NAME, PLANAR
from foresite.core.market.market import Market
from foresite.core.numbers import counted, number, percent
from foresite.core.scenario import Scenario
from foresite.core.travel.stranded import stranded
from solvers.arrays import Floats, widened

_OUT_OF_SCALE = 20
"""A radius this many times too large or too small is more likely a wrong unit than a wish."""
_FAR_SHARE = 0.1
"""Of the market's width: points this far apart cannot be at distance zero."""
_STRAY = 8
"""A few points this many times further out than all the others are likely to be misplaced."""
_SIZE = r"(?i)area|size|floor|space|sq_?\.? ?(m|f)|m2|m²|gla\b|gfa\b|fl(ä|ae?)che|vkf|surface|superficie"

_Function = TypeVar("_Function", bound=Callable[..., Any])


def cautions(scenario: Scenario) -> list[Problem]:
    """What to check before trusting a plan: the same list that the command and the dashboard show."""
    uses_radius = "radius" in scenario.parameters
    found = _cautions(scenario.market, scenario.parameters.get("radius"), uses_radius)
    return [*found, *(_unused_size(scenario.market) if "decay" in scenario.parameters else ())]


def market_cautions(market: Market) -> list[Problem]:
    """Those that hold whatever the model and its settings."""
    return list(_cautions(market, None, uses_radius=False))


def with_cautions(function: _Function) -> _Function:
    """The public form of a function of a scenario, which first issues its cautions as warnings."""

    @wraps(function)
    def cautious(scenario: Scenario, *arguments: Any, **named: Any) -> Any:
        for caution in cautions(scenario):
            warn(str(caution))
        return function(scenario, *arguments, **named)

    cautious.__module__ = "foresite"  # where pickle looks for it
    return cast(_Function, cautious)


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
        *(list(_tables_apart(market)) or _strays(market)),
        *_repeated_customers(market),
        *_radius_unit(market, reach, nearest),
        *_unreached(market, reach, nearest),
        *(_sites_without_distances(market) if market.travel is None else stranded(market)),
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
    embed = on_unit_sphere if market.geographic else np.asarray
    _, closest = KDTree(embed(sites)).query(embed(customers))
    return distance_between(customers, sites[closest], geographic=market.geographic)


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
    points = np.vstack([market.customer_points, market.site_points])
    in_range = (np.abs(points) <= (180, 90)).all() and (points != points.round(1)).any()
    # A made-up plane starts near its origin, and hardly any country does.
    clearance, spread = np.maximum(points.min(axis=0), -points.max(axis=0)), np.ptp(points, axis=0)
    if in_range and spread.any() and (clearance > np.maximum(spread / 4, 1)).any():
        cause = "x and y look like longitude and latitude, but distances are measured on a plane"
        yield Problem(
            cause, "If they are degrees, name the columns lon and lat, or choose the crs EPSG:4326."
        )


def _from_middle(points: Floats, market: Market) -> Floats:
    return distance_between(points, np.median(points, axis=0), geographic=market.geographic)


def _tables_apart(market: Market) -> Iterator[Problem]:
    if market.axes is None or len(market.customers) < 3:
        return
    tables = market.customer_points, market.site_points
    spreads = [float(np.median(_from_middle(points, market))) for points in tables]
    middles = (np.median(points, axis=0) for points in tables)
    apart = float(distance_between(*middles, geographic=market.geographic))
    shrunk = not market.geographic and len(tables[1]) > 2 and 0 < min(spreads) < max(spreads) / 300
    if shrunk or apart > _OUT_OF_SCALE * max(spreads) > 0:
        cause = "The sites lie far from the customers, as if in another coordinate system or unit"
        yield Problem(cause, "Check the map, and choose each table's crs, such as EPSG:27700.")


def _strays(market: Market) -> Iterator[Problem]:
    if market.axes is None:
        return
    sites = market.sites[market.sites["status"] != "excluded"]
    points = np.vstack([market.customer_points, sites[list(market.axes)]])
    away = _from_middle(points, market)
    outer = np.sort(away)[len(away) * 2 // 3 :]
    jumps = np.flatnonzero((outer[1:] > _STRAY * outer[:-1]) & (outer[:-1] > 0))
    stray = away > outer[jumps[0]] if len(jumps) and len(away) > 4 else np.zeros(len(away), dtype=np.bool_)
    if market.geographic and np.abs(points).max() > 5:
        stray |= ~points.any(axis=1)
    parts = np.split(stray, [len(market.customers)])
    for what, table, found in zip(("customer", "site"), (market.customers, sites), parts, strict=True):
        if found.any():
            cause = f"The map has {counted(found.sum(), what)} far from all the rest"
            remedy = "Check the coordinates: a geocoder that finds no match writes 0, 0 or a namesake."
            yield Problem(cause, remedy, values=tuple(table["id"][found].tolist()))


def _repeated_customers(market: Market) -> Iterator[Problem]:
    customers = market.customers
    if NAME not in customers or market.axes is None:
        return
    again = customers[customers.duplicated([NAME, *market.axes]) & customers[NAME].notna()]
    if len(again):
        cause = (
            "Customers are listed more than once, with the same name and position, and all their rows count"
        )
        yield Problem(
            cause, "Keep one row each, unless they are parts of a whole.", values=tuple(again[NAME])
        )


def _unused_size(market: Market) -> Iterator[Problem]:
    sites = market.sites
    if sites["attractiveness"].nunique() > 1:
        return
    for name in (name for name in sites if re.search(_SIZE, name)):
        if pd.to_numeric(sites[name].astype("str").str.extract(r"^(\d+)")[0]).nunique() > 1:
            cause = f"Every site is equally attractive, though the column {quoted(name)} looks like its size"
            yield Problem(cause, "To use it, choose it as sites.attractiveness when reading the table.")
            return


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
    wayless = np.isinf(nearest)  # by road, `stranded` names these with the cause
    lost = customers[np.where(wayless, market.travel is None, nearest > widened(reach))]
    if lost["demand"].any():
        share = lost["demand"].sum() / customers["demand"].sum()
        cause = f"No site reaches {counted(len(lost), 'customer')}, with {percent(share)} of the demand"
        listed = wayless.any() and market.travel is None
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
