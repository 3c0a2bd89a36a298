"""The literature's formulations, by model and name. They are the benchmark's baselines."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any

from solvers.engines.formulation import Engine
from solvers.run import Run

PublishedMethod = Callable[[Any, Engine, Run], None]
"""Takes the model's prepared game, and reports plans and bounds to the run."""

FORMULATIONS = {
    "worst-case": {"assignment": "worst_case_assignment:solve"},
    "stackelberg": {"assignment": "stackelberg_assignment:solve"},
    "fortification": {
        "assignment": "fortification_assignment:solve",
        "enumeration": "fortification_enumeration:solve",
    },
    "limited-choice": {
        "outer-approximation": "limited_choice_outer:solve",
        "benders": "limited_choice_benders:solve",
        "hybrid": "limited_choice_hybrid:solve",
    },
}


def published_method(model: str, formulation: str) -> PublishedMethod:
    return resolve_name(f"{__name__}.{FORMULATIONS[model][formulation]}")
