"""A map as layers on a flat sheet. Plotly and the PNG painter both draw from this."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from shapely import Geometry

from solvers.arrays import Floats

Bounds = tuple[float, float, float, float]
"""West, south, east, north."""

Switch = Literal["", "Regions", "Customers", "Candidates", "Shapes", "Longer trips", "Spacing", "Labels"]
"""The layer switch that hides a layer; empty if it always shows."""


@dataclass(frozen=True)
class Style:
    """How a layer is filled and outlined."""

    fill: str = ""
    opacity: float = 1.0
    line: str = ""
    width: float = 0.0
    line_opacity: float = 1.0
    symbol: str = "circle"


@dataclass(frozen=True, eq=False, kw_only=True)
class Layer:
    """Things that share a style and a line in the legend."""

    key: str
    style: Style
    legend: str = ""
    switch: Switch = ""
    hides_demand: bool = False
    """Whether, in an overlay, it takes the place of the customers' own marks."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Shapes(Layer):
    """Polygons or lines."""

    geometries: Sequence[Geometry]


@dataclass(frozen=True, eq=False, kw_only=True)
class Marks(Layer):
    """A layer of points."""

    points: Floats
    sizes: Floats
    """In pixels."""
    tooltips: Sequence[str] = ()
    """In Plotly's markup, with the user's text escaped."""
    kind: Literal["", "site", "customer"] = ""
    ids: Sequence[str] = ()
    """What a click on each mark means; empty for a mark that stands for several customers."""
    brands: Sequence[str] = ()
    """The switch that hides each mark by itself; empty where there is none."""

    @property
    def is_trading(self) -> bool:
        """Whether these are sites that cannot be switched off, as candidates can."""
        return self.kind == "site" and not self.switch

    @property
    def legend_size(self) -> float:
        """The symbol's size in the legend, in pixels."""
        return 11.0 if self.kind == "customer" else min(14.0, 0.85 * float(self.sizes.max()) + 1)


Overlay = tuple[Shapes | Marks, ...]
"""Layers that one view adds to the map, under the customers and sites."""


@dataclass(frozen=True)
class Label:
    """A site's name, beside it."""

    text: str
    x: float
    y: float
    side: str
    """Plotly's text position."""
    clearance: float
    """Pixels between the point and the text."""
    colour: str
    least_zoom: float
    """The pixels to a unit of the sheet from which it touches nothing more important."""
    site: str = ""
    """The id, for a renderer that has no font for the name."""


@dataclass(frozen=True, eq=False)
class Picture:
    """A whole map, for the browser or Pillow to draw."""

    layers: Sequence[Shapes | Marks]
    labels: Sequence[Label]
    extent: Bounds
    geographic: bool
    background: str
    note: str = ""
    credit: str = ""
    """For the bundled data, where the picture leaves the dashboard."""
    ground_unit: float = 1.0
    """The length on the ground of one unit of the sheet, at the middle of the map."""
    unit: str = ""

    @property
    def legend(self) -> list[Shapes | Marks]:
        """Trading sites first, then from the top layer down."""
        named = [layer for layer in reversed(self.layers) if layer.legend]
        return sorted(named, key=lambda layer: not (isinstance(layer, Marks) and layer.is_trading))

    def zoom_to_fit(self, width: float, height: float) -> float:
        """The pixels to a unit of the sheet at which the extent just fits."""
        west, south, east, north = self.extent
        return min(width / (east - west), height / (north - south))
