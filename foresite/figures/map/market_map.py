"""The map as a Plotly figure.

The globe is drawn in Web Mercator on plain axes, like the plane. Unlike Plotly's map traces, these need no
WebGL, keep their symbols and text without a network, and show when saved as HTML and opened from disk.
"""

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go
import shapely

from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.figures import theme
from foresite.figures.map.cartography import Cartographer
from foresite.figures.map.cell_layers import opportunity_layers
from foresite.figures.map.labels import FONT_SIZE
from foresite.figures.markup import escaped
from foresite.figures.picture import Layer, Marks, Picture, Shapes
from foresite.geo.polygons import polygons_of

_USUAL_SIZE = (800, 520)
_DIGITS = 6
"""The digits kept of an outline's corners, counted from the market's width."""


def market_map(scenario: Scenario, result: Result | None = None) -> go.Figure:
    """The market, and with a result the plan, the reply and who gets which customers."""
    return go.Figure(figure_of(Cartographer(scenario, result).picture()))


def opportunity_map(scenario: Scenario) -> go.Figure:
    """The market, shaded by what one more site of ours would win in each place, given today's stores."""
    return go.Figure(figure_of(Cartographer(scenario, overlay=opportunity_layers(scenario)).picture()))


def figure_of(picture: Picture) -> dict[str, Any]:
    """Plain lists and dicts, which go to the browser without Plotly's slow validation."""
    west, south, east, north = picture.extent
    decimals = max(4, _DIGITS - math.ceil(math.log10(east - west)))
    traces = [
        _marks(layer) if isinstance(layer, Marks) else _shapes(layer, decimals) for layer in picture.layers
    ]
    axis = {
        "visible": not picture.geographic,
        "zeroline": False,
        "gridcolor": theme.tint(theme.BORDER, 0.3),
        "ticklabelposition": "inside",
        "tickfont": {"size": 10, "color": theme.UNSERVED},
        "automargin": False,
        "nticks": 8,
    }
    layout = theme.chart_layout(
        xaxis={**axis, "range": [west, east], "side": "top"},
        yaxis={**axis, "range": [south, north], "scaleanchor": "x"},
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
        plot_bgcolor=picture.background,
        legend={"orientation": "h", "x": 0, "y": 0, "yanchor": "top", "traceorder": "reversed"},
        dragmode="pan",
        hovermode="closest",
        hoverdistance=8,
    )
    return {"data": [*traces, _labels(picture)], "layout": layout}


def _trace(layer: Layer, **meta: Any) -> dict[str, Any]:
    return {
        "type": "scatter",
        "uid": layer.key,
        "name": layer.legend or layer.key,
        "showlegend": bool(layer.legend),
        "hoverinfo": "skip",
        "meta": {"switch": layer.switch, **meta},
    }


def _marks(layer: Marks) -> dict[str, Any]:
    style = layer.style
    return {
        **_trace(layer, kind=layer.kind, brands=list(layer.brands)),
        "mode": "markers",
        "x": layer.points[:, 0].tolist(),
        "y": layer.points[:, 1].tolist(),
        "customdata": list(layer.ids),
        "hovertext": list(layer.tooltips),
        "hoverinfo": "text" if layer.tooltips else "skip",
        "marker": {
            "symbol": style.symbol,
            "size": layer.sizes.round(1).tolist(),
            "opacity": 1,
            "color": theme.tint(style.fill, style.opacity) if style.fill else theme.tint(theme.PAPER, 0),
            "line": {"color": style.line, "width": style.width},
        },
    }


def _shapes(layer: Shapes, decimals: int) -> dict[str, Any]:
    """One path with gaps. Holes wind against their shells, which leaves them unfilled."""
    style = layer.style
    if polygons := polygons_of(layer.geometries):
        lines = shapely.get_rings(shapely.orient_polygons(polygons))
    else:
        lines = shapely.get_parts(layer.geometries)
    points, line_of = shapely.get_coordinates(lines, return_index=True)
    rounded = points.round(decimals).astype(object)
    x, y = np.insert(rounded, np.flatnonzero(np.diff(line_of)) + 1, np.array(None), axis=0).T.tolist()
    fill = {"fill": "toself", "fillcolor": theme.tint(style.fill, style.opacity)} if style.fill else {}
    line = {"color": theme.tint(style.line or theme.PAPER, style.line_opacity), "width": style.width}
    return {**_trace(layer), "mode": "lines", "x": x, "y": y, "line": line, **fill}


def _labels(picture: Picture) -> dict[str, Any]:
    """Unseen markers keep each text clear of its site. The dashboard picks from `customdata` as it zooms."""
    labels, zoom = picture.labels, picture.zoom_to_fit(*_USUAL_SIZE)
    marks = (layer for layer in picture.layers if isinstance(layer, Marks))
    brands = {site: brand for layer in marks for site, brand in zip(layer.ids, layer.brands, strict=False)}
    return {
        "type": "scatter",
        "uid": "labels",
        "name": "labels",
        "showlegend": False,
        "hoverinfo": "skip",
        "meta": {
            "switch": "Labels" if labels else "",
            "brands": [brands.get(label.site, "") for label in labels],
        },
        "mode": "markers+text",
        "x": [float(label.x) for label in labels],
        "y": [float(label.y) for label in labels],
        "text": [escaped(label.text) if label.least_zoom <= zoom else "" for label in labels],
        "customdata": [[escaped(label.text), label.least_zoom] for label in labels],
        "textposition": [label.side for label in labels],
        "textfont": {
            "size": FONT_SIZE,
            "weight": 600,
            "color": [label.colour for label in labels],
            "shadow": ", ".join([f"0 0 3px {theme.PAPER}"] * 4),
        },
        "marker": {"size": [round(1.5 * float(label.clearance), 1) for label in labels], "opacity": 0},
    }
