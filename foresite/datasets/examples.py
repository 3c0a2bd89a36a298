"""The bundled examples: two real cities, and one for each model."""

import gzip
import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from foresite.core.errors import InputError, Problem, nearest_name, quoted
from foresite.core.locations import DATA
from foresite.core.scenario import DEFAULT_MODEL, Scenario

if TYPE_CHECKING:
    from foresite.analysis.foresight import Foresight

FOLDER = DATA / "examples"
INDEX_FILE = FOLDER / "index.json"
CITIES = ("coquimbo", "helsinki")
"""These hold their roads, so their files are compressed."""
FRONT_PAGE = "coquimbo"
FRONT_PAGE_FILE = FOLDER / "front-page-solution.json"


@dataclass(frozen=True)
class Example:
    title: str
    sentence: str
    model: str
    method: str
    """What the dashboard starts with: Gurobi wherever it proves the example quickly on a new computer."""


EXAMPLES = {name: Example(**entry) for name, entry in json.loads(INDEX_FILE.read_bytes()).items()}


@cache
def example(name: str = DEFAULT_MODEL) -> Scenario:
    """The bundled scenario of the model with this name, or the city `coquimbo` or `helsinki`."""
    if name not in EXAMPLES:
        raise InputError(Problem(f"There is no example named {quoted(name)}", nearest_name(name, EXAMPLES)))
    data = file_of(name).read_bytes()
    return Scenario.from_dict(json.loads(gzip.decompress(data) if name in CITIES else data))


def file_of(name: str) -> Path:
    """Where the example is kept."""
    return FOLDER / f"{name}.json{'.gz' if name in CITIES else ''}"


@cache
def front_page_foresight() -> "Foresight":
    """Solved when the examples were built, so that the front page need not wait for a solver to compile."""
    from foresite.analysis.foresight import Foresight

    return Foresight.model_validate_json(FRONT_PAGE_FILE.read_bytes())
