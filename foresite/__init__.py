"""Where to open sites when a rival will react. The names in `__all__` are the whole public API."""

from pkgutil import resolve_name as _resolve_name
from typing import TYPE_CHECKING, Any

from foresite.core import shadowing as _shadowing  # noqa: F401  # before anything imports `solvers`
from foresite.core.cautions import cautions
from foresite.core.cautions import with_cautions as _with_cautions
from foresite.core.errors import ForesiteError, ForesiteWarning, InputError, MethodError, NoPlan, Problem
from foresite.core.market import Market, Units
from foresite.core.result import Progress, Result
from foresite.core.rules import Closures, Limit, Spacing
from foresite.core.scenario import Scenario
from foresite.core.solving import evaluate, solve
from foresite.core.store_formats import StoreFormat, with_formats
from foresite.core.travel import Travel
from foresite.files.reading import read_market
from foresite.files.scenarios import load, save

if TYPE_CHECKING:
    from foresite.analysis.comparison import compare
    from foresite.analysis.cross_check import cross_check
    from foresite.analysis.explain import explain
    from foresite.analysis.foresight import foresight
    from foresite.analysis.next_best import next_best
    from foresite.analysis.opening_order import opening_order
    from foresite.analysis.sweeps.sweep import sweep
    from foresite.analysis.target import cheapest_plan
    from foresite.datasets.examples import example
    from foresite.datasets.generators import generate
    from foresite.exports.bands import travel_bands
    from foresite.exports.export import export
    from foresite.figures.map.market_map import market_map
    from foresite.roads.reading import by_road, read_roads
    from foresite.roads.routers import Router, by_router
    from foresite.roads.stores import read_stores
    from foresite.workspace.storage.store import Workspace

__version__ = "0.1.0"

solve, evaluate = _with_cautions(solve), _with_cautions(evaluate)

# Imported on first use, so that a plain solve does not wait for Plotly or the GIS libraries.
_MODULE_OF = {
    "Router": "roads.routers",
    "Workspace": "workspace.storage.store",
    "by_road": "roads.reading",
    "by_router": "roads.routers",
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
    "read_roads": "roads.reading",
    "read_stores": "roads.stores",
    "sweep": "analysis.sweeps.sweep",
    "travel_bands": "exports.bands",
}

__all__ = [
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
    "by_road",
    "by_router",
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
    "read_market",
    "read_roads",
    "read_stores",
    "save",
    "solve",
    "sweep",
    "travel_bands",
    "with_formats",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'foresite' has no attribute {name!r}")
    found = _resolve_name(f"foresite.{_MODULE_OF[name]}:{name}")
    return globals().setdefault(name, _with_cautions(found)) if name == "sweep" else found
