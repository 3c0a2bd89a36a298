"""The bundled examples, one a model."""

import json
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from foresite.core.errors import InputError, Problem, nearest_name, quoted
from foresite.core.locations import DATA
from foresite.core.scenario import Scenario

if TYPE_CHECKING:
    from foresite.analysis.foresight import Foresight

FOLDER = DATA / "examples"
INDEX_FILE = FOLDER / "index.json"
FRONT_PAGE = "worst-case"
FRONT_PAGE_FILE = FOLDER / "front-page-solution.json"


@dataclass(frozen=True)
class Example:
    title: str
    sentence: str
    method: str
    """What the dashboard starts with: Gurobi wherever it proves the example within a few seconds."""


EXAMPLES = {name: Example(**entry) for name, entry in json.loads(INDEX_FILE.read_bytes()).items()}


@cache
def example(name: str = FRONT_PAGE) -> Scenario:
    """The bundled scenario of the model with this name."""
    if name not in EXAMPLES:
        raise InputError(Problem(f"There is no example named {quoted(name)}", nearest_name(name, EXAMPLES)))
    return Scenario.from_dict(json.loads((FOLDER / f"{name}.json").read_bytes()))


@cache
def front_page_foresight() -> "Foresight":
    """Solved when the examples were built, so that the front page need not wait for a solver to compile."""
    from foresite.analysis.foresight import Foresight

    return Foresight.model_validate_json(FRONT_PAGE_FILE.read_bytes())
