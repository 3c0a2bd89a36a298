"""Where to open sites when a rival will react. The names in `__all__` are the whole public API."""

from pkgutil import resolve_name as _resolve_name
from typing import TYPE_CHECKING, Any

from foresite.core import shadowing as _shadowing  # noqa: F401  # before anything imports `solvers`
from foresite.core.errors import ForesiteError, InputError, MethodError, NoPlan, Problem
from foresite.core.market import Market, Units
from foresite.core.result import Progress, Result
from foresite.core.rules import Closures, Limit, Spacing
from foresite.core.scenario import Scenario
from foresite.core.solving import evaluate, solve
from foresite.files.reading import read_market
from foresite.files.scenarios import load, save

if TYPE_CHECKING:
    from foresite.analysis.comparison import compare
    from foresite.analysis.cross_check import cross_check
    from foresite.analysis.explain import explain
    from foresite.analysis.foresight import foresight
    from foresite.analysis.next_best import next_best
    from foresite.analysis.sweeps.sweep import sweep
    from foresite.datasets.examples import example
    from foresite.datasets.generators import generate
    from foresite.exports.export import export
    from foresite.figures.map.market_map import market_map
    from foresite.workspace.storage.store import Workspace

__version__ = "0.1.0"

# Imported on first use, so that a plain solve does not wait for Plotly or the GIS libraries.
_MODULE_OF = {
    "Workspace": "workspace.storage.store",
    "compare": "analysis.comparison",
    "cross_check": "analysis.cross_check",
    "example": "datasets.examples",
    "explain": "analysis.explain",
    "export": "exports.export",
    "foresight": "analysis.foresight",
    "generate": "datasets.generators",
    "market_map": "figures.map.market_map",
    "next_best": "analysis.next_best",
    "sweep": "analysis.sweeps.sweep",
}

__all__ = [
    "Closures",
    "ForesiteError",
    "InputError",
    "Limit",
    "Market",
    "MethodError",
    "NoPlan",
    "Problem",
    "Progress",
    "Result",
    "Scenario",
    "Spacing",
    "Units",
    "Workspace",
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
    "read_market",
    "save",
    "solve",
    "sweep",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'foresite' has no attribute {name!r}")
    return _resolve_name(f"foresite.{_MODULE_OF[name]}:{name}")
