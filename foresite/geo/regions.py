"""Capture regions: where a customer would go to each trading site."""

import numpy as np
import shapely
from shapely import Geometry

from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.geo.polygons import valid
from foresite.geo.territory import Territory, territory_of
from solvers.arrays import Ints

_ON_THE_EDGE = 1e-6
"""Of the market's span. A customer this near a region's edge, as in a tie, agrees with either side."""
_MOST_PATCHES = 100


def capture_regions(scenario: Scenario, result: Result) -> dict[str, Geometry]:
    """By site id, in the market's coordinates. None holds a customer that the result gives to another."""
    territory = territory_of(scenario.market)
    served_by = np.array(result.allocation.served_by, dtype=np.int64)
    regions = None
    market, trading = scenario.market, _trading(scenario, result)
    if _goes_to_the_nearest(scenario) and len(trading):
        radius = scenario.parameters.get("radius")
        if market.distances is None:
            regions = _reconciled(territory, _site_cells(territory, trading, served_by, radius), served_by)
        elif market.travel is not None and market.travel.network is not None:
            from foresite.geo.road_cells import road_regions  # SciPy's graphs are slow to import

            regions = road_regions(market, trading, served_by, radius)
    if regions is None:
        regions = territory.dissolved(served_by)
    return {scenario.market.site_ids[row]: area for row, area in territory.restored(regions).items()}


def is_contested(result: Result) -> bool:
    """Whether the rival gets anything."""
    return any(result.allocation.follower_share)


def share_bands(result: Result, count: int) -> Ints:
    """For each customer, which of `count` equal bands our share falls in; −1 if neither firm gets any.

    Against a rival it is our share of what the two firms get, so that the middle means level.
    """
    allocation = result.allocation
    share = np.array(allocation.leader_share)
    if is_contested(result):
        share /= np.maximum(share + allocation.follower_share, 1e-300)
    bands = np.minimum((share * count).astype(np.int64), count - 1)
    return np.where(np.array(allocation.served_by) >= 0, bands, -1)


def share_regions(scenario: Scenario, result: Result, count: int) -> dict[int, Geometry]:
    """The area of each of `count` bands of our share, in the market's coordinates."""
    territory = territory_of(scenario.market)
    return territory.restored(territory.dissolved(share_bands(result, count)))


def _goes_to_the_nearest(scenario: Scenario) -> bool:
    market, choice = scenario.market, scenario.traits.choice
    own_radii = (
        choice != "network" and "radius" in market.customers and market.customers["radius"].notna().any()
    )
    own_ranks = market.distances is not None and "rank" in market.distances
    return choice != "split" and not own_radii and not own_ranks


def _trading(scenario: Scenario, result: Result) -> Ints:
    lost = result.follower_sites if scenario.traits.choice == "network" else ()
    sites = (each.site for each in result.holdings if each.site not in lost)
    return np.array(scenario.market.site_rows(sites), dtype=np.int64)


def _site_cells(
    territory: Territory, rows: Ints, served_by: Ints, radius: float | None
) -> dict[int, Geometry]:
    market = territory.market
    cells, cell_of = territory.cells(territory.sites[rows])
    # Of several sites at one point, the one that wins the customers owns the cell.
    won = np.bincount(served_by[served_by >= 0], minlength=len(market.site_ids))[rows]
    owners = {cell_of[index]: int(rows[index]) for index in np.argsort(won, kind="stable")}
    points, regions = market.site_points, {}
    for cell, row in owners.items():
        area = valid(cells[cell])
        if radius is not None and radius < 4 * territory.span:
            area = valid(area & valid(territory.plane.disc(points[row], radius)))
        regions[row] = valid(area & territory.outline)
    return regions


def _reconciled(
    territory: Territory, regions: dict[int, Geometry], served_by: Ints
) -> dict[int, Geometry] | None:
    """Projecting a globe bends the borders a little, so a customer near one can land on the wrong side.

    Each such customer gets a small patch of its own site's region. None if there are too many to mend.
    """
    points, slack = shapely.points(territory.customers), territory.span * _ON_THE_EDGE
    tree = shapely.STRtree(points)
    at_home = served_by < 0
    for row, area in regions.items():
        near = tree.query(area, "dwithin", distance=slack)
        at_home[near[served_by[near] == row]] = True
        at_home[near[served_by[near] < 0]] = False
    strays = np.flatnonzero(~at_home)
    if len(strays) > _MOST_PATCHES:
        return None
    edges = shapely.union_all([area.boundary for area in regions.values()]) if len(strays) else None
    for customer in strays:
        point, own = points[customer], int(served_by[customer])
        patch = point.buffer(_patch_radius(point, edges, tree, slack), quad_segs=4)
        regions = {
            row: valid(area - patch) if area.intersects(patch) else area for row, area in regions.items()
        }
        if own >= 0:
            regions[own] = valid(regions[own] | patch if own in regions else patch)
    return regions


def _patch_radius(point: shapely.Point, edges: Geometry, customers: shapely.STRtree, slack: float) -> float:
    """Across the nearest border, but never as far as another customer."""
    _, gaps = customers.query_nearest(point, exclusive=True, return_distance=True)
    across = 0.0 if edges.is_empty else 2 * point.distance(edges)
    return min([across + 100 * slack, *(gaps / 2)])
