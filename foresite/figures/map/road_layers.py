"""A market by road on the map: its coast and roads as the basemap, and bands of travel time."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
import shapely

from foresite.core.market import Market
from foresite.core.travel.network import Network, shape_of
from foresite.figures import theme
from foresite.figures.map.area_layers import land_layer
from foresite.figures.picture import Bounds, Marks, Overlay, Shapes, Style
from foresite.geo.basemap import land_with, roads_in
from foresite.geo.sheet import Sheet

_STYLES = {
    "rivers": Style(line="#b9cedd", width=1.6),
    "ferries": Style(line="#a9bdcc", width=0.7),
    "streets": Style(line="#8d8a80", width=0.6, line_opacity=0.35),
    "main": Style(line="#8d8a80", width=1.2, line_opacity=0.6),
}
_BAND_RAMP = ("#00a05a", "#2db563", "#66c96a", "#9bd870", "#c8e27a", "#e8e88c")
"""Green, which is neither firm's colour."""


def on_basemap(market: Market, areas: list[Shapes | Marks], window: Bounds) -> list[Shapes | Marks]:
    """The land, then the areas, then the market's roads, which the areas would hide."""
    network = market.travel.network if market.travel else None
    if network is None:
        return [*([land_layer(window)] if market.geographic else []), *areas]
    land, *roads = _basemap(network, Sheet.of(market), window)
    return [land, *(area for area in areas if area.key != "ground"), *roads]


def road_credit(market: Market) -> str:
    """Whose roads the map shows, or its minutes come from."""
    return market.travel.credit if market.travel else ""


@lru_cache(maxsize=8)
def band_layers(market: Market, site: str, limits: tuple[float, ...]) -> Overlay:
    """The bands, from the outermost, and a ring around the site."""
    from foresite.geo.road_cells import band_areas  # SciPy's graphs are slow to import

    sheet, (row,) = Sheet.of(market), market.site_rows([site])
    areas = band_areas(market, row, limits)
    colours = [_BAND_RAMP[band * len(_BAND_RAMP) // len(limits)] for band in range(len(limits))]
    layers = (
        Shapes(
            key=f"band-{band}",
            style=Style(colour, 0.5, colour, 1),
            legend=f"Within {limit:g} min",
            geometries=[sheet.place_area(area)],
        )
        for band, (limit, area, colour) in enumerate(zip(limits, areas, colours, strict=True))
        if not area.is_empty
    )
    point = sheet.place(market.site_points[[row]])
    ring = Style(line=theme.INK, width=2.5)
    marked = Marks(key="band-site", style=ring, legend="The site", points=point, sizes=np.array([30.0]))
    return *tuple(layers)[::-1], marked


@lru_cache(maxsize=8)
def _basemap(network: Network, sheet: Sheet, window: Bounds) -> tuple[Shapes, ...]:
    rough = land_layer(window)
    land = land_with(network, sheet, rough.geometries[0], window)
    lines = roads_in(network, sheet, window)
    if (rivers := shape_of(network.rivers)) is not None:
        lines["rivers"] = shapely.clip_by_rect(shapely.transform(rivers, sheet.place), *window)
    return (
        replace(rough, geometries=[land], style=replace(rough.style, fill=theme.GROUND)),
        *(
            Shapes(key=f"basemap-{name}", style=style, geometries=[lines[name]])
            for name, style in _STYLES.items()
            if name in lines and not lines[name].is_empty
        ),
    )
