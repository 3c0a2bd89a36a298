"""Puts a scenario and its result together as a Picture."""

from dataclasses import replace

import numpy as np
import shapely

from foresite.core.distances import EARTH_RADIUS_KM
from foresite.core.errors import InputError
from foresite.core.market import Market
from foresite.core.result import Result
from foresite.core.rules.spacing import spacing_unit
from foresite.core.scenario import Scenario
from foresite.figures import theme
from foresite.figures.map.area_layers import region_layers, shape_layers, trip_layers
from foresite.figures.map.cell_layers import behind_cells, cell_layers, has_cells
from foresite.figures.map.customer_layers import MOST_MARKS, customer_layers
from foresite.figures.map.labels import site_labels
from foresite.figures.map.road_layers import on_basemap, road_credit
from foresite.figures.map.rule_layers import relocation_layers, spacing_layers
from foresite.figures.map.site_layers import site_layers
from foresite.figures.picture import Bounds, Marks, Overlay, Picture, Shapes
from foresite.figures.text.tables import require_result_to_fit
from foresite.geo.sheet import Sheet, latitude_at
from foresite.geo.territory import NO_COORDINATES
from solvers.arrays import Floats

_EMPTY_WORLD: Bounds = (-140.0, -55.0, 160.0, 80.0)
_EMPTY_PLANE: Bounds = (0.0, 0.0, 100.0, 100.0)


class Cartographer:
    """Works out once what no zoom changes. The land and crowds of customers are drawn for each window."""

    def __init__(self, scenario: Scenario, result: Result | None = None, overlay: Overlay = ()) -> None:
        market = scenario.market
        if market.axes is None:
            raise InputError(NO_COORDINATES)
        if result is not None:
            require_result_to_fit(scenario, result)
        self.scenario, self.result, self.overlay = scenario, result, overlay
        sheet = Sheet.of(market)
        self._customers, sites = sheet.place(market.customer_points), sheet.place(market.site_points)
        self.points = np.vstack([self._customers, sites])
        self._areas = list(shape_layers(market, sheet))
        self.extent = _extent(self.points, self._areas, market.geographic)
        if not len(self.points) and len(ground := _ground(market, overlay, sheet)):
            self.extent = _extent(ground, [], market.geographic)
        self._shows_demand = not any(layer.hides_demand for layer in overlay)
        self._areas += cell_layers(scenario, result) if self._shows_demand else []
        if result is not None:
            self._areas += region_layers(scenario, result, sheet) + trip_layers(market, result, sheet)
        self._areas += spacing_layers(scenario, result, sheet) + relocation_layers(scenario, result, sheet)
        self._sites = site_layers(scenario, result, sites)
        self._labels = site_labels(
            self._sites, market.site_labels, self.extent, with_candidates=result is None
        )

    @property
    def depends_on_window(self) -> bool:
        """Whether panning or zooming can call for a new picture."""
        return self.scenario.market.geographic or len(self._customers) > MOST_MARKS

    @property
    def whole_window(self) -> Bounds:
        """Holds what a frame of any usual shape shows when the market fills it."""
        west, south, east, north = self.extent
        x, y, reach = (west + east) / 2, (south + north) / 2, max(east - west, north - south)
        return x - 1.5 * reach, y - reach, x + 1.5 * reach, y + reach

    def picture(self, window: Bounds | None = None) -> Picture:
        """With the detail that suits `window`; by default the whole market."""
        window, geographic = window or self.whole_window, self.scenario.market.geographic
        customers = customer_layers(self.scenario, self.result, self._customers, window)
        gathered = any("" in layer.ids for layer in customers) and not has_cells(self.scenario.market)
        customers = behind_cells(customers, self.scenario.market) if self._shows_demand else []
        notes = ("Nearby customers are drawn as one" if gathered else "", road_credit(self.scenario.market))
        return Picture(
            layers=[
                *on_basemap(self.scenario.market, [*self._areas, *self.overlay], window),
                *_sharing_tooltips(customers, self._sites),
                *_sharing_tooltips(self._sites, customers),
            ],
            labels=self._labels,
            extent=self.extent,
            geographic=geographic,
            background=theme.SEA if geographic else theme.GROUND,
            note=". ".join(filter(None, notes)),
            credit=_credit(self.scenario),
            ground_unit=self._ground_unit(),
            unit=spacing_unit(self.scenario.market),
        )

    def _ground_unit(self) -> float:
        if not self.scenario.market.geographic:
            return 1.0
        latitude = latitude_at((self.extent[1] + self.extent[3]) / 2)
        return float(np.radians(EARTH_RADIUS_KM) * np.cos(np.radians(latitude)))


def _credit(scenario: Scenario) -> str:
    """The map's own note credits OpenStreetMap where the roads are its."""
    sources = {
        "Outlines: Natural Earth": scenario.market.geographic,
        "Towns: GeoNames (CC BY 4.0)": "GeoNames" in scenario.notes,
        "Stores © OpenStreetMap contributors": "OpenStreetMap" in scenario.notes
        and not road_credit(scenario.market),
    }
    return ". ".join(source for source, used in sources.items() if used)


def _ground(market: Market, overlay: Overlay, sheet: Sheet) -> Floats:
    """What a market without points is about: the overlay's shapes, or else most of its roads."""
    if shapes := [shape for layer in overlay if isinstance(layer, Shapes) for shape in layer.geometries]:
        return shapely.total_bounds(shapes).reshape(2, 2)
    if market.travel is None or (network := market.travel.network) is None:
        return np.empty((0, 2))
    return sheet.place(np.quantile(network.points, (0.002, 0.998), axis=0))  # a ferry may sail far away


def _extent(points: Floats, areas: list[Shapes], geographic: bool) -> Bounds:
    """Around the points, and around the market's polygons unless they reach far beyond them."""
    if not len(points):
        return _EMPTY_WORLD if geographic else _EMPTY_PLANE
    low, high = points.min(axis=0), points.max(axis=0)
    around_one_point = 0.05 if geographic else max(10.0, np.abs(high).max() * 1e-6)
    pad = 0.07 * (high - low).max() or around_one_point
    if areas:
        corners = shapely.total_bounds([shape for layer in areas for shape in layer.geometries]).reshape(2, 2)
        wider = np.minimum(low, corners[0]), np.maximum(high, corners[1])
        if (wider[1] - wider[0]).max() < 2 * (high - low).max():
            (low, high), pad = wider, 0.6 * pad
    west, south, east, north = map(float, np.concatenate([low - pad, high + pad]))
    return west, south, east, north


def _sharing_tooltips(layers: list[Marks], others: list[Marks]) -> list[Marks]:
    """Plotly shows one tooltip at a point, so a town that is also a site tells of both, the site first."""
    at = {
        tuple(point): tip
        for layer in others
        for point, tip in zip(layer.points.tolist(), layer.tooltips, strict=False)
    }

    def shared(layer: Marks, point: list[float], own: str) -> str:
        other = at.get(tuple(point))
        if other is None:
            return own
        return "<br> <br>".join((own, other) if layer.kind == "site" else (other, own))

    return [
        replace(
            layer,
            tooltips=[
                shared(layer, *mark) for mark in zip(layer.points.tolist(), layer.tooltips, strict=False)
            ],
        )
        for layer in layers
    ]
