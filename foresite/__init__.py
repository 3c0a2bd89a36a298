"""Where to open sites when a rival will react. These names are the whole public API."""

from foresite.errors import ForesiteError, InputError, MethodError, Problem
from foresite.files.scenarios import load
from foresite.market import Market, Units
from foresite.result import Progress, Result
from foresite.scenario import Scenario
from foresite.solving import evaluate, solve

__all__ = [
    "ForesiteError",
    "InputError",
    "Market",
    "MethodError",
    "Problem",
    "Progress",
    "Result",
    "Scenario",
    "Units",
    "evaluate",
    "load",
    "solve",
]
