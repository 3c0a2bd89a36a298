"""Where to open sites when a rival will react. The names in `__all__` are the whole public API."""

from pkgutil import resolve_name as _resolve_name
from typing import TYPE_CHECKING, Any

from foresite.core import shadowing as _shadowing  # noqa: F401  # before anything imports `solvers`
from foresite.core.cautions import cautions
from foresite.core.cautions import with_cautions as _with_cautions
from foresite.core.errors import ForesiteError, ForesiteWarning, InputError, MethodError, NoPlan, Problem
from foresite.core.market import Market, Units
from foresite.core.market.brands import with_brands
from foresite.core.result import Progress, Result
from foresite.core.rules import Closures, Limit, Spacing
from foresite.core.scenario import Scenario
from foresite.core.solving import evaluate, solve
from foresite.core.store_formats import StoreFormat, with_formats
from foresite.core.travel import Travel
from foresite.core.version import __version__ as __version__
from foresite.files.reading import read_market
from foresite.files.scenarios import load, save

if TYPE_CHECKING:
    from foresite.analysis.brand_shares import brand_shares
    from foresite.analysis.bridge import bridge
    from foresite.analysis.comparison import compare
    from foresite.analysis.cross_check import cross_check
    from foresite.analysis.explain import explain
    from foresite.analysis.foresight import foresight
    from foresite.analysis.next_best import next_best
    from foresite.analysis.opening_order import opening_order
    from foresite.analysis.opportunity import opportunity
    from foresite.analysis.prices import prices
    from foresite.analysis.robustness import robustness
    from foresite.analysis.sweeps.sweep import sweep
    from foresite.analysis.target import cheapest_plan
    from foresite.analysis.today import todays_market
    from foresite.calibration.applying import apply_fit
    from foresite.calibration.fitting import Calibration, calibrate
    from foresite.datasets.examples import example
    from foresite.datasets.generators import generate
    from foresite.exports.bands import travel_bands
    from foresite.exports.export import export
    from foresite.figures.map.market_map import market_map, opportunity_map
    from foresite.geo.candidates import propose_candidates
    from foresite.roads.homes import read_homes
    from foresite.roads.reading import by_road, read_roads
    from foresite.roads.routers import Router, by_router
    from foresite.roads.stores import read_stores
    from foresite.workspace.storage.store import Workspace

solve, evaluate = _with_cautions(solve), _with_cautions(evaluate)

# Imported on first use, so that a plain solve does not wait for Plotly or the GIS libraries.
_MODULE_OF = {
    "Calibration": "calibration.fitting",
    "Router": "roads.routers",
    "Workspace": "workspace.storage.store",
    "apply_fit": "calibration.applying",
    "brand_shares": "analysis.brand_shares",
    "bridge": "analysis.bridge",
    "by_road": "roads.reading",
    "by_router": "roads.routers",
    "calibrate": "calibration.fitting",
    "cheapest_plan": "analysis.target",
    "compare": "analysis.comparison",
    "cross_check": "analysis.cross_check",
    "example": "datasets.examples",
    "explain": "analysis.explain",
    "export": "exports.export",
    "foresight": "analysis.foresight",
    "generate": "datasets.generators",
    "market_map": "figures.map.market_map",
    "next_best": "analysis.next_best",
    "opening_order": "analysis.opening_order",
    "opportunity": "analysis.opportunity",
    "opportunity_map": "figures.map.market_map",
    "prices": "analysis.prices",
    "propose_candidates": "geo.candidates",
    "read_homes": "roads.homes",
    "read_roads": "roads.reading",
    "read_stores": "roads.stores",
    "robustness": "analysis.robustness",
    "sweep": "analysis.sweeps.sweep",
    "todays_market": "analysis.today",
    "travel_bands": "exports.bands",
}

__all__ = [
    "Calibration",
    "Closures",
    "ForesiteError",
    "ForesiteWarning",
    "InputError",
    "Limit",
    "Market",
    "MethodError",
    "NoPlan",
    "Problem",
    "Progress",
    "Result",
    "Router",
    "Scenario",
    "Spacing",
    "StoreFormat",
    "Travel",
    "Units",
    "Workspace",
    "apply_fit",
    "brand_shares",
    "bridge",
    "by_road",
    "by_router",
    "calibrate",
    "cautions",
    "cheapest_plan",
    "compare",
    "cross_check",
    "evaluate",
    "example",
    "explain",
    "export",
    "foresight",
    "generate",
    "load",
    "market_map",
    "next_best",
    "opening_order",
    "opportunity",
    "opportunity_map",
    "prices",
    "propose_candidates",
    "read_homes",
    "read_market",
    "read_roads",
    "read_stores",
    "robustness",
    "save",
    "solve",
    "sweep",
    "todays_market",
    "travel_bands",
    "with_brands",
    "with_formats",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'foresite' has no attribute {name!r}")
    found = _resolve_name(f"foresite.{_MODULE_OF[name]}:{name}")
    return globals().setdefault(name, _with_cautions(found)) if name == "sweep" else found
