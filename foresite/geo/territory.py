"""The ground that a market covers, and the cell of it that lies nearest to each point."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from foresite.core.errors import InputError, Problem
from foresite.core.market import Market
from foresite.geo.outlines import land_in
from foresite.geo.polygons import edge_of, polygons_of, shapes_of, span_of, valid
from foresite.geo.projection import plane_around
from foresite.geo.sheet import Sheet
from solvers.arrays import Bools, Floats, Ints

NO_COORDINATES = Problem(
    "This market has a distance table but no coordinates, so there is no map",
    "Give every customer and site x and y, or lon and lat.",
)
_WIDEST_COAST_KM = 6_000
"""A larger market is mostly sea."""
_ASHORE = 0.8
"""If fewer of its customers lie within the bundled coastline, that is too rough for a market."""
_MOST_SHAPES = 5_000
_SAME_POINT = 1e-7
"""Of the market's span. Closer points share a cell, since a Voronoi diagram cannot part them reliably."""


class Territory:
    """Everything here is in the local plane, until `restored`."""

    def __init__(self, market: Market) -> None:
        if market.axes is None:
            raise InputError(NO_COORDINATES)
        self.market = market
        self._points = np.vstack([market.customer_points, market.site_points])
        self.plane = plane_around(self._points, geographic=market.geographic)
        self._all = self.plane.forward(self._points)
        self.customers, self.sites = np.split(self._all, [len(market.customers)])
        self.span = span_of(self._all) or 1.0

    @cached_property
    def outline(self) -> Geometry:
        """The market's own edge, else its customers' shapes, else the land around its points.

        It always holds every customer.
        """
        return self._holding_customers(self._edge or self._shapes)

    @cached_property
    def ground(self) -> Geometry:
        """The outline, but without the gaps between the customers' shapes, which roads run through."""
        return self._holding_customers(self._edge) if self._shapes else self.outline

    @cached_property
    def _edge(self) -> list[Geometry]:
        return [self.plane.project(area) for area in edge_of(self.market)]

    @cached_property
    def _land(self) -> Geometry | None:
        network = self.market.travel.network if self.market.travel else None
        return None if network is None or network.land is None else self.plane.project(network.land)

    def on_land(self, area: Geometry) -> Geometry:
        """The area within the coast of the market's roads, if they have one."""
        return area if self._land is None else valid(area & self._land)

    def _holding_customers(self, given: list[Geometry]) -> Geometry:
        area = self.on_land(valid(shapely.union_all(given)) if given else self._surroundings())
        shapely.prepare(area)
        outside = self.customers[~shapely.intersects_xy(area, self.customers)]
        if len(outside) > len(self.customers) / 2:
            return self._hull
        islands = shapely.buffer(shapely.points(outside), self.span / 200, quad_segs=4)
        return valid(shapely.union_all([area, *islands]))

    @cached_property
    def _shapes(self) -> list[Geometry]:
        """The customers' polygons, if each has one."""
        customers = self.market.customers
        shapes = (
            shapes_of(customers, geographic=self.market.geographic) if len(customers) <= _MOST_SHAPES else []
        )
        return [self.plane.project(shape) for shape in shapes] if len(shapes) == len(customers) else []

    @cached_property
    def _hull(self) -> Geometry:
        spacing = self.span / np.sqrt(max(1, len(self.customers)))
        margin = np.clip(0.6 * spacing, 0.03 * self.span, 0.15 * self.span)
        return shapely.multipoints(self._all).convex_hull.buffer(margin)

    def _surroundings(self) -> Geometry:
        if self._land is not None or not (self.market.geographic and self.span < _WIDEST_COAST_KM):
            return self._hull
        lon, lat = Sheet.of(self.market).place(self._points)[:, 0], self._points[:, 1]
        pad = 0.3 * max(np.ptp(lon), np.ptp(lat), 0.1)
        land = land_in(lon.min() - pad, max(-89, lat.min() - pad), lon.max() + pad, min(89, lat.max() + pad))
        pieces = np.array([self.plane.project(piece) for piece in polygons_of(land)], dtype=object)
        settled, _ = shapely.STRtree(shapely.points(self._all)).query(pieces, "dwithin", self.span / 100)
        # Neighbouring countries are simplified apart, which leaves slivers between them to close.
        seam = self.span / 600
        joined = shapely.union_all(shapely.buffer(pieces[np.unique(settled)], seam, quad_segs=2))
        ashore = valid(joined.buffer(-seam, 2).simplify(seam / 3) & self._hull)
        inside = shapely.intersects_xy(ashore, self.customers)
        return ashore if inside.sum() >= _ASHORE * len(inside) else self._hull

    def cells(self, points: Floats, covering: Geometry | None = None) -> tuple[Any, Ints]:
        """The Voronoi cells of the distinct points, uncut, and the cell of each point.

        Together they cover the outline, or the area given.
        """
        rounded = np.round(points / (self.span * _SAME_POINT))
        _, first, cell_of = np.unique(rounded, axis=0, return_index=True, return_inverse=True)
        frame = (self.outline if covering is None else covering).envelope.buffer(
            self.span, join_style="mitre"
        )
        if len(first) == 1:
            return np.array([frame]), cell_of
        # Whole numbers keep the diagram exact where four points lie on one circle, as on a grid.
        scale = self.span * _SAME_POINT
        diagram = shapely.voronoi_polygons(
            shapely.multipoints(rounded[first]),
            extend_to=shapely.transform(frame, lambda corners: corners / scale),
            ordered=True,
        )
        return shapely.transform(shapely.get_parts(diagram), lambda corners: corners * scale), cell_of

    @cached_property
    def customer_cells(self) -> tuple[Any, Ints]:
        """The customers' own polygons, or else their Voronoi cells, and which is whose."""
        if self._shapes:
            return np.array(self._shapes, dtype=object), np.arange(len(self._shapes))
        return self.cells(self.customers)

    def dissolved(self, groups: Ints) -> dict[int, Geometry]:
        """The customers' cells merged by group, without group −1. A shared cell follows the most demand."""
        cells, cell_of = self.customer_cells
        by_demand = np.argsort(self.market.customers["demand"].to_numpy(), kind="stable")
        group_of_cell = np.full(len(cells), -1)
        group_of_cell[cell_of[by_demand]] = groups[by_demand]
        return {
            int(group): valid(self._merged(cells, group_of_cell == group) & self.outline)
            for group in np.unique(group_of_cell[group_of_cell >= 0])
        }

    def _merged(self, cells: Any, chosen: Bools) -> Geometry:
        return shapely.union_all(shapely.make_valid(cells[chosen])) if self._shapes else merged(cells[chosen])

    def restored(self, areas: dict[int, Geometry]) -> dict[int, Geometry]:
        """In the market's own coordinates, without the empty ones."""
        back = {key: self.plane.restore(area) for key, area in areas.items()}
        return {key: area for key, area in back.items() if not area.is_empty}


def merged(cells: Any) -> Geometry:
    """Voronoi cells as one area."""
    try:
        return valid(shapely.coverage_union_all(cells))
    except shapely.errors.GEOSException:  # rounding made two cells overlap, which only this union allows
        return shapely.union_all(shapely.make_valid(cells))


@lru_cache(maxsize=2)
def territory_of(market: Market) -> Territory:
    """Trying plan after plan on one market reuses its outline and cells."""
    return Territory(market)
