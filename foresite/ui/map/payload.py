"""What the browser needs to draw a Picture."""

import os
from typing import Any

from foresite.figures.map.market_map import figure_of
from foresite.figures.map.symbols import CORNERS
from foresite.figures.picture import Marks, Picture, Shapes

_STREET_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_STREET_CREDIT = "© OpenStreetMap contributors"
_CREDIT_LINK = "https://www.openstreetmap.org/copyright"


def drawing_of(picture: Picture) -> dict[str, Any]:
    """The figure, its extent and its legend, as JSON values."""
    figure = figure_of(picture)
    del figure["layout"]["template"]  # only Python knows templates by name
    return {
        "figure": figure,
        "extent": picture.extent,
        "geographic": picture.geographic,
        "legend": [_legend_entry(layer) for layer in picture.legend],
        "note": picture.note,
        "credit": picture.credit,
        "scale": {"length": picture.ground_unit, "unit": picture.unit},
    }


def tile_source() -> dict[str, str] | None:
    """FORESITE_TILES is "off" or another server's URL template, which FORESITE_TILES_CREDIT credits."""
    setting = os.environ.get("FORESITE_TILES", "").strip()
    if not setting:
        return {"url": _STREET_TILES, "credit": _STREET_CREDIT, "link": _CREDIT_LINK}
    if "{z}" not in setting:
        return None
    return {"url": setting, "credit": os.environ.get("FORESITE_TILES_CREDIT", _STREET_CREDIT)}


def _legend_entry(layer: Shapes | Marks) -> dict[str, Any]:
    style = layer.style
    strip = [(-7, -5), (7, -5), (7, 5), (-7, 5)] if style.fill else [(-8, 0), (8, 0)]
    corners = CORNERS[style.symbol] * layer.legend_size / 2 if isinstance(layer, Marks) else strip
    return {
        "label": layer.legend,
        "switch": layer.switch,
        "swatch": {
            "points": " ".join(f"{x:.2f},{y:.2f}" for x, y in corners),
            "fill": style.fill or "none",
            "fill-opacity": style.opacity,
            "stroke": style.line,
            "stroke-width": min(style.width, 2),
        },
    }
