"""The values that a workspace keeps."""

import hashlib
import json
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from foresite.core.result import Result
from foresite.core.scenario import Scenario

OWN_PLAN = "evaluate"
"""The method of a run that holds the user's own plan. Its scenario bears the plan's name."""


@dataclass(frozen=True)
class SolveSettings:
    """How to solve, as opposed to what. The names are those of `solve`'s arguments."""

    method: str = "auto"
    formulation: str | None = None
    time_limit: float | None = 60.0


@dataclass(frozen=True)
class Saved:
    """A scenario as it stands in the workspace. Every save raises `revision` by one."""

    id: str
    revision: int
    scenario: Scenario
    settings: SolveSettings


@dataclass(frozen=True)
class Run:
    """A finished solve, with the scenario as it was then."""

    scenario_id: str
    scenario: Scenario
    settings: SolveSettings
    result: Result
    id: str

    @classmethod
    def of(cls, scenario_id: str, scenario: Scenario, settings: SolveSettings, result: Result) -> "Run":
        """The id follows from the content, so an answer that comes back from the store is no new run."""
        return cls(scenario_id, scenario, settings, result, digest(scenario_id, result)[:16])


@dataclass(frozen=True)
class ScenarioEntry:
    """A line in the list of scenarios, read without opening the market."""

    id: str
    name: str
    model: str
    customers: int
    sites: int
    runs: int
    saved_at: datetime


@dataclass(frozen=True)
class RunEntry:
    """A line in the list of runs, read without opening the market or the result."""

    id: str
    scenario_id: str
    scenario_name: str
    model: str
    parameters: dict[str, Any]
    objective: float
    saved_at: datetime
    own_plan: str = ""
    """The name of a plan of the user's own; empty for a solve."""


without_market = Scenario.without_market


def digest(*facts: Any) -> str:
    """A key for facts that are JSON values or results."""
    text = json.dumps(facts, sort_keys=True, default=lambda result: [result.fingerprint, result.to_dict()])
    return hashlib.sha256(text.encode()).hexdigest()[:32]
