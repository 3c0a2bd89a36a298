"""Customers that are the cells of a grid, drawn as cells; and the opportunity map."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from foresite.analysis.opportunity import opportunity
from foresite.core.market import Market
from foresite.core.market.columns import CELL, SHAPE
from foresite.core.numbers import amount, number
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.figures import theme
from foresite.figures.map.customer_layers import customer_fates
from foresite.figures.picture import Marks, Overlay, Shapes, Style
from foresite.geo.polygons import read_areas
from foresite.geo.sheet import Sheet
from solvers.arrays import Floats, Ints

_MOST_CELLS = 10_000
"""More are drawn as crowds of points."""
_OPACITIES = (0.12, 0.25, 0.42, 0.62)
"""From the emptiest cells to the fullest."""
_GAIN_RAMP = ("#f1f5e4", "#cfe6b0", "#8fcb8a", "#3fa06a", "#0b6a47")
"""Green, which is neither firm's colour."""
_UNSEEN = Style(fill=theme.PAPER, opacity=0.0)


def has_cells(market: Market) -> bool:
    """Whether the customers are drawn as cells."""
    return _cells(market) is not None


@lru_cache(maxsize=2)
def _cells(market: Market) -> Any:
    """On the sheet. A customer that was drawn or moved has none."""
    customers = market.customers
    if not {CELL, SHAPE} <= set(customers) or len(customers) > _MOST_CELLS:
        return None
    shaped, sheet = (customers[CELL].notna() & customers[SHAPE].notna()).to_numpy(), Sheet.of(market)
    areas = read_areas(customers[SHAPE][shaped], geographic=market.geographic)
    if not areas or len(areas) < shaped.sum():
        return None
    cells = np.full(len(customers), None)
    cells[shaped] = shapely.transform(areas, sheet.place)
    return cells


def cell_layers(scenario: Scenario, result: Result | None) -> list[Shapes]:
    """Darker where there is more demand, in the colour of who gets it."""
    market, cells = scenario.market, _cells(scenario.market)
    if cells is None:
        return []
    fates, fate_of = customer_fates(scenario, result)
    demand = market.customers["demand"].to_numpy()
    steps = _steps(demand)
    level_of = np.digitize(demand, steps)
    if result is not None and scenario.traits.choice == "split":
        level_of[:] = len(_OPACITIES) - 1  # the colour's depth already means our share
    layers = []
    for index, fate in enumerate(fates):
        colour = theme.UNSERVED if fate.key == "unserved" else fate.style.fill
        for level, opacity in enumerate(_OPACITIES):
            if len(shapes := cells[(fate_of == index) & (level_of == level) & shapely.is_geometry(cells)]):
                legend = "" if result else _band(steps, level, market.units.demand if level == 3 else "")
                style = Style(colour, opacity, theme.PAPER, 0.4, line_opacity=0.5)
                key = f"cells-{fate.key}-{level}"
                layers.append(
                    Shapes(key=key, style=style, legend=legend, switch="Customers", geometries=shapes)
                )
        if result is not None and (fate_of == index).any() and layers:
            layers[-1] = replace(layers[-1], legend=fate.label)
    return layers


def behind_cells(marks: list[Marks], market: Market) -> list[Marks]:
    """A cell keeps an unseen mark, for its tooltip and for clicks. A customer without one stays a disc."""
    if (cells := _cells(market)) is None:
        return marks
    bare = set(market.customers["id"][~shapely.is_geometry(cells)].tolist())
    layers = []
    for layer in marks:
        layers.append(replace(layer, style=_UNSEEN, legend="", sizes=np.full(len(layer.sizes), 9.0)))
        if (seen := np.array([each in bare for each in layer.ids])).any():
            discs = {"points": layer.points[seen], "sizes": layer.sizes[seen]}
            layers.append(Marks(key=f"{layer.key}-discs", style=layer.style, switch="Customers", **discs))
    return layers


@lru_cache(maxsize=2)
def opportunity_layers(scenario: Scenario) -> Overlay:
    """Cells, or discs where the customers are points, in equal bands of the gain."""
    market, gains = scenario.market, opportunity(scenario)["gain"].to_numpy()
    cells, points = _cells(market), Sheet.of(market).place(market.customer_points)
    top = max(float(gains.max()), 0.0) or 1.0
    steps = np.array([float(f"{top * band / len(_GAIN_RAMP):.2g}") for band in range(1, len(_GAIN_RAMP))])
    band_of: Ints = np.digitize(gains, steps)
    layers: list[Shapes | Marks] = []
    for band, colour in enumerate(_GAIN_RAMP):
        if not (chosen := band_of == band).any():
            continue
        legend = _band(steps, band, "")
        if band == band_of.max():
            legend = f"One more site wins {legend} {market.units.demand}".rstrip()
        shared: dict[str, Any] = {"key": f"opportunity-{band}", "legend": legend, "hides_demand": True}
        style = Style(colour, 0.85, theme.PAPER, 0.4)
        if cells is not None:
            layers.append(
                Shapes(**shared, style=style, geometries=cells[chosen & shapely.is_geometry(cells)])
            )
        else:
            layers.append(
                Marks(**shared, style=style, points=points[chosen], sizes=np.full(chosen.sum(), 13.0))
            )
    tips = [f"One more site here wins {amount(gain, 'demand', market.units)}" for gain in gains]
    shown = np.argsort(-gains, kind="stable")[:_MOST_CELLS]
    hover: dict[str, Any] = {
        "points": points[shown],
        "sizes": np.full(len(shown), 9.0),
        "tooltips": [tips[row] for row in shown],
    }
    return *layers, Marks(key="opportunity-tips", style=_UNSEEN, **hover)


def _steps(demand: Floats) -> Floats:
    """Round numbers below which live about a tenth, a third and two thirds of the people."""
    ordered = np.sort(demand)
    shares = ordered.cumsum() / (ordered.sum() or 1)
    steps = ordered[np.searchsorted(shares, (0.08, 0.3, 0.65)).clip(max=len(ordered) - 1)]
    return np.array([float(f"{step:.2g}") for step in steps])


def _band(steps: Floats, band: int, unit: str) -> str:
    if band == 0:
        return f"under {number(steps[0])}"
    if band == len(steps):
        return f"{number(steps[-1])} or more {unit}".rstrip()
    return f"{number(steps[band - 1])}–{number(steps[band])}"
