"""Areas by travel time: the ground is cut into the cells of spots on its roads, and each spot is timed."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import shapely
from shapely import Geometry

from foresite.core.errors import InputError, Problem, quoted
from foresite.core.market import Market
from foresite.core.travel import Travel
from foresite.core.travel.network import FERRY
from foresite.core.travel.snapping import Spots
from foresite.core.travel.travel import OFF_ROAD_KMH
from foresite.geo.polygons import polygons_of, valid
from foresite.geo.territory import Territory, merged, territory_of
from solvers.arrays import Floats, Ints, widened

_SPOTS = 9_000
_MOST_GRID_POINTS = 150_000
_ROADLESS_MINUTES = 2
"""Ground that is farther than this from a road belongs to no area."""
_MOST_BANDS = 6
_LONGEST_MINUTES = 1_440


class RoadCells:
    """The cells of spots on the roads in an area of the territory's plane, after those of `others`."""

    def __init__(self, territory: Territory, travel: Travel, area: Geometry, others: Floats) -> None:
        west, south, east, north = area.bounds
        step = np.sqrt(max(area.area / _SPOTS, (east - west) * (north - south) / _MOST_GRID_POINTS))
        steps = (np.arange(low - step, high + 2 * step, step) for low, high in ((west, east), (south, north)))
        grid = np.stack(np.meshgrid(*steps), axis=-1).reshape(-1, 2)
        grid = grid[shapely.intersects_xy(area.simplify(step / 2).buffer(1.5 * step, 2), grid)]
        reach = max(step, OFF_ROAD_KMH[travel.mode] * _ROADLESS_MINUTES / 60)
        spots = travel.graph.snap(territory.plane.backward(grid), reach)
        roadless = grid[spots.gap > 2 * reach]  # their cells end half way to the road
        spots = spots[spots.gap <= reach]
        self.spots = Spots(spots.edge, spots.share, np.zeros(len(spots)), spots.lon_lat)
        points = np.vstack([others, territory.plane.forward(spots.lon_lat), roadless])
        self._cells, cell_of = territory.cells(points, area)
        self._cell_of, self._area = cell_of[: len(points) - len(roadless)], area

    def dissolved(self, groups: Ints) -> dict[int, Geometry]:
        """The cells merged by group, given for `others` and then the spots. The first in a cell counts."""
        group_of_cell = np.full(len(self._cells), -1)
        group_of_cell[self._cell_of[::-1]] = groups[::-1]
        return {
            int(group): valid(merged(self._cells[group_of_cell == group]) & self._area)
            for group in np.unique(group_of_cell[group_of_cell >= 0])
        }


def road_regions(market: Market, trading: Ints, served_by: Ints, radius: float | None) -> dict[int, Geometry]:
    """By site row, in the territory's plane. Each customer has a cell too, so that none is contradicted."""
    assert market.travel is not None
    cells, by_demand = _market_cells(market)
    # Of several sites at one point, the one that wins the customers owns the region.
    won = np.bincount(served_by[served_by >= 0], minlength=len(market.site_ids))
    trading = trading[np.argsort(-won[trading], kind="stable")]
    trading = trading[np.unique(market.site_points[trading], axis=0, return_index=True)[1]]
    minutes, nearest = market.travel.nearest(cells.spots, market.site_points[trading])
    within = (nearest >= 0) & (minutes <= widened(np.inf if radius is None else radius))
    return cells.dissolved(np.concatenate([served_by[by_demand], np.where(within, trading[nearest], -1)]))


@lru_cache(maxsize=2)
def _market_cells(market: Market) -> tuple[RoadCells, Ints]:
    assert market.travel is not None
    territory = territory_of(market)
    by_demand = np.argsort(-market.customers["demand"].to_numpy(), kind="stable")
    return RoadCells(territory, market.travel, territory.ground, territory.customers[by_demand]), by_demand


def band_limits(minutes: Sequence[float]) -> tuple[float, ...]:
    """Checked, and in rising order."""
    try:
        limits = tuple(sorted({float(each) for each in ([minutes] if isinstance(minutes, str) else minutes)}))
    except (TypeError, ValueError):
        limits = ()
    if not 0 < len(limits) <= _MOST_BANDS or not all(0 < each <= _LONGEST_MINUTES for each in limits):
        remedy = f"Give up to {_MOST_BANDS} numbers of minutes above 0, such as 5, 10, 15."
        raise InputError(Problem(f"The bands cannot be {quoted(minutes)}", remedy))
    return limits


@lru_cache(maxsize=8)
def band_areas(market: Market, site: int, limits: tuple[float, ...]) -> list[Geometry]:
    """From where the site is reached within the first limit, between that and the second, and so on."""
    travel = market.travel
    if travel is None or not travel.network_key:
        raise InputError(Problem("Bands of travel time need a file of roads", "Give the market one."))
    territory, point = territory_of(market), market.site_points[[site]]
    area = territory.on_land(_reached(territory, travel, point, limits[-1]))
    if area.is_empty:
        return [shapely.Polygon()] * len(limits)
    cells = RoadCells(territory, travel, area, np.empty((0, 2)))
    band = np.searchsorted(limits, travel.nearest(cells.spots, point)[0])
    areas = territory.restored(cells.dissolved(np.where(band < len(limits), band, -1)))
    return [shapely.MultiPolygon(polygons_of(areas.get(each))) for each in range(len(limits))]


def _reached(territory: Territory, travel: Travel, point: Floats, minutes: float) -> Geometry:
    """Holds every road from part of which the point is reached in time."""
    network = travel.graph.network
    edges = np.flatnonzero(~network.of_kinds(FERRY))
    reached = np.zeros(len(network.sizes), dtype=np.bool_)
    own = travel.spots(point)
    reached[own.edge] = own.gap <= travel.snap_km
    for end in (0.0, 1.0):
        ends = Spots(edges, np.full(len(edges), end), np.zeros(len(edges)), np.zeros((len(edges), 2)))
        reached[edges] |= travel.nearest(ends, point)[0] <= minutes
    points = territory.plane.forward(network.points[np.repeat(reached, network.sizes)])
    if not len(points):
        return shapely.Polygon()
    margin = OFF_ROAD_KMH[travel.mode] * _ROADLESS_MINUTES / 60
    return shapely.linestrings(points).convex_hull.buffer(margin, 4)
