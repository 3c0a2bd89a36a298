"""What lies under the points: land, the user's polygons, capture regions and longer trips."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
import shapely
from shapely import Geometry

from foresite.core.market import Market
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.figures import theme
from foresite.figures.map.cell_layers import has_cells
from foresite.figures.map.customer_layers import MOST_MARKS, share_ramp
from foresite.figures.picture import Bounds, Shapes, Style
from foresite.figures.text.tables import serving_firms
from foresite.geo.outlines import land_in
from foresite.geo.polygons import edge_of, shapes_of, span_of
from foresite.geo.regions import capture_regions, share_regions
from foresite.geo.sheet import Sheet, latitude_at, mercator

_MOST_SHAPES = 10_000
_DETAIL = 8_000
"""Outlines are kept to one part in this many of their layer's width."""


@lru_cache(maxsize=16)
def land_layer(window: Bounds) -> Shapes:
    """The bundled coastlines and borders within the window."""
    west, east = np.clip(window[::2], -540, 540)
    south, north = np.clip([latitude_at(height) for height in window[1::2]], -85, 85)
    land = land_in(west, south, east, north) if west < east and south < north else shapely.MultiPolygon()
    style = Style(fill=theme.LAND, line=theme.BORDER, width=0.8)
    return Shapes(key="land", style=style, geometries=[shapely.transform(land, mercator)])


@lru_cache(maxsize=2)
def shape_layers(market: Market, sheet: Sheet) -> tuple[Shapes, ...]:
    """The market's own edge, and the polygons that customers and sites came as."""
    edge = [sheet.place_area(area) for area in edge_of(market)]
    tables = (market.customers[: 0 if has_cells(market) else _MOST_SHAPES], market.sites)
    shapes = [
        sheet.place_area(each) for table in tables for each in shapes_of(table, geographic=market.geographic)
    ]
    thin = Style(line=theme.MUTED, width=0.5, line_opacity=0.45)
    layers = (
        Shapes(key="ground", style=Style(fill=theme.GROUND), geometries=_thinned(edge)),
        Shapes(key="edge", style=replace(thin, width=0.9), geometries=_thinned(edge)),
        Shapes(key="shapes", style=thin, switch="Shapes", geometries=_thinned(shapes)),
    )
    return tuple(layer for layer in layers if layer.geometries)


def region_layers(scenario: Scenario, result: Result, sheet: Sheet) -> list[Shapes]:
    """Where demand is split, the shading is our share and the regions are only outlined."""

    def layer(key: str, style: Style, areas: list[Geometry]) -> Shapes:
        return Shapes(
            key=key,
            style=style,
            switch="Regions",
            geometries=_thinned([sheet.place_area(area) for area in areas]),
        )

    split, layers = scenario.traits.choice == "split", []
    shaded = has_cells(scenario.market)  # the cells have their own colours
    if split and not shaded:
        for band, area in share_regions(scenario, result, len(theme.SHARE_RAMP)).items():
            layers.append(layer(f"shade-{band}", Style(fill=share_ramp(result)[band], opacity=0.5), [area]))
    regions = capture_regions(scenario, result)
    firms = dict(zip(scenario.market.site_ids, serving_firms(scenario, result), strict=True))
    for firm, colour in {"both": theme.MUTED, **theme.FIRM_COLOURS}.items():
        if areas := [area for site, area in regions.items() if firms[site] == firm]:
            fill = 0.05 if shaded or scenario.traits.choice == "network" else 0.15
            style = Style("" if split else colour, fill, colour, 0.7 if shaded else 1.1, line_opacity=0.6)
            layers.append(layer(f"{firm}-regions", style, areas))
    return layers


def trip_layers(market: Market, result: Result, sheet: Sheet) -> list[Shapes]:
    """A line from each customer that lost its site to the one that it must now use; the largest, if many."""
    allocation = result.allocation
    if allocation.served_before is None:
        return []
    now = np.array(allocation.served_by)
    moved = np.flatnonzero((now != allocation.served_before) & (now >= 0))
    moved = moved[np.argsort(-market.customers["demand"].to_numpy()[moved], kind="stable")][: MOST_MARKS // 5]
    if not len(moved):
        return []
    ends = np.stack(
        [sheet.place(market.customer_points[moved]), sheet.place(market.site_points[now[moved]])], axis=1
    )
    style = Style(line=theme.FOLLOWER, width=1.2, line_opacity=0.6)
    lines = [shapely.multilinestrings(shapely.linestrings(ends))]
    return [
        Shapes(key="trips", style=style, legend="Their new trip", switch="Longer trips", geometries=lines)
    ]


def _thinned(areas: list[Geometry]) -> list[Geometry]:
    if not areas:
        return []
    return list(shapely.simplify(areas, span_of(shapely.total_bounds(areas).reshape(2, 2)) / _DETAIL))
