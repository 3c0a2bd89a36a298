"""Candidate sites for those who have none: where the demand is, on land, by a road, apart from each other."""

from collections.abc import Callable
from numbers import Integral

import numpy as np
import pandas as pd
import shapely

from foresite.core import limits
from foresite.core.distances import distance_matrix
from foresite.core.errors import InputError, Problem, quoted, warn
from foresite.core.market import Market, editing
from foresite.core.market.columns import NAME
from foresite.core.numbers import counted
from foresite.geo.outlines import land_in
from foresite.geo.polygons import edge_of
from foresite.geo.samples import gathered
from solvers.arrays import Bools, Floats

PROPOSED = "proposed-"
"""Starts the id of every proposed site."""
_POOL = 1_500
"""Demand is gathered to at most this many places, which are the places considered."""
_BY_THE_ROAD_KM = 0.5
_NAMED_WITHIN_KM = 3


def propose_candidates(
    market: Market,
    count: int = 40,
    *,
    spacing: float | None = None,
    places: pd.DataFrame | None = None,
    on_note: Callable[[str], object] | None = None,
) -> Market:
    """The market with `count` candidates that either firm may open, in place of those proposed earlier.

    Each in turn is the place that most shortens the customers' way to a candidate. They stand at least
    `spacing` apart in a straight line (by default a share of the market's size), and on a road if the market
    has roads. `places`, with name, lon and lat, gives each the name of the nearest.
    """
    if isinstance(count, bool) or not isinstance(count, Integral) or not 0 <= count <= limits.SITES:
        cause = f"The number of candidates cannot be {quoted(count)}"
        raise InputError(Problem(cause, f"Give a whole number up to {limits.SITES:,}."))
    if market.axes is None or (market.distances is not None and market.travel is None):
        remedy = "Use coordinates, with roads or straight lines."
        raise InputError(Problem("A distance table has no distances to proposed sites", remedy))
    if not market.customers["demand"].any():
        raise InputError(Problem("There is no demand to propose sites for", "Add the people first."))
    sites = market.sites[~market.sites["id"].str.startswith(PROPOSED)]
    people, weights = gathered(market, max(_POOL, count))
    pool = _usable(market, people, weights)
    given = sites.loc[sites["status"].isin(["candidate", "required"]), list(market.axes)].to_numpy()
    chosen = pool[_spread(pool, people, weights, given, count, spacing, market.geographic)]
    if len(chosen) < count:
        cause = f"There is room for only {counted(len(chosen), 'candidate')} where people live"
        (on_note or warn)(f"{cause}. Use smaller cells{', or less spacing' if spacing else ''}.")
    rows = [
        {"id": f"{PROPOSED}{at}", NAME: name, **editing.position(market, *point)}
        for at, (point, name) in enumerate(zip(chosen, _names(chosen, places), strict=True), 1)
    ]
    return editing.add_rows(market.replace(sites=sites), "sites", rows)


def _usable(market: Market, points: Floats, weights: Floats) -> Floats:
    """A bundled coastline is rough and an outline may be too, so either counts only if most people fit it."""
    if market.travel is not None and (network := market.travel.network) is not None:
        points, gaps = market.travel.nearest_road(points)
        kept = gaps <= max(_BY_THE_ROAD_KM, np.median(gaps))
        grounds = [network.land]
    else:
        kept, low, high = np.ones(len(points), dtype=np.bool_), points.min(axis=0), points.max(axis=0)
        grounds = [land_in(*(low - 0.05), *(high + 0.05))] if market.geographic else []
    for ground in filter(None, [*grounds, *edge_of(market)]):
        inside: Bools = shapely.intersects_xy(ground, points)
        kept &= inside | (weights[inside].sum() < 0.7 * weights.sum())
    return np.unique(points[kept].round(6), axis=0)


def _spread(
    pool: Floats,
    people: Floats,
    weights: Floats,
    given: Floats,
    count: int,
    spacing: float | None,
    geographic: bool,
) -> list[int]:
    """Greedy for the p-median of the distance's square root, which leans towards the dense places."""
    ways = distance_matrix(pool, people, geographic=geographic)
    least = (
        spacing
        if spacing is not None
        else float((ways @ weights).min()) / weights.sum() / np.sqrt(count or 1)
    )
    costs = np.sqrt(ways, dtype=np.float32)
    best = np.sqrt(distance_matrix(given, people, geographic=geographic).min(axis=0, initial=ways.max()))
    room = distance_matrix(given, pool, geographic=geographic).min(axis=0, initial=np.inf)
    chosen: list[int] = []
    while len(chosen) < count and room.max() > 0:
        if spacing is None:
            least = min(least, room.max())
        elif room.max() < least:
            break
        gains = np.maximum(best.astype(np.float32) - costs, 0) @ weights.astype(np.float32)
        chosen.append(row := int(np.where((room >= least) & (room > 0), gains, -1).argmax()))
        best = np.minimum(best, costs[row])
        room = np.minimum(room, distance_matrix(pool[[row]], pool, geographic=geographic)[0])
    return chosen


def nearest_names(points: Floats, places: pd.DataFrame | None) -> list[str | None]:
    """Of the place that is nearest to each longitude and latitude; None if none is near."""
    if places is None or not len(places):
        return [None] * len(points)
    spots, names = places[["lon", "lat"]].to_numpy(), places[NAME].tolist()
    ways = (distance_matrix(point[None], spots, geographic=True)[0] for point in points)
    return [names[way.argmin()] if way.min() <= _NAMED_WITHIN_KM else None for way in ways]


def _names(points: Floats, places: pd.DataFrame | None) -> list[str]:
    near = nearest_names(points, places)
    names = pd.Series([name or f"Site {at}" for at, name in enumerate(near, 1)], dtype="str")
    repeats = names.groupby(names).cumcount()
    return [
        f"{name} (site {repeat + 1})" if repeat else name for name, repeat in zip(names, repeats, strict=True)
    ]
