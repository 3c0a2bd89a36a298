"""A piece of work for a worker, and the handle through which it is watched."""

import math
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import Any, Generic, Literal, TypeVar, get_type_hints

from foresite.core.errors import ForesiteError
from foresite.core.result import Progress, Result
from foresite.core.scenario import Scenario
from foresite.core.solving import solve
from foresite.workspace.records import SolveSettings, digest

Answer = TypeVar("Answer")
State = Literal["queued", "running", "done", "cancelled", "failed"]

PATIENCE_SECONDS = 1.5
"""How long a worker may take to answer a cancel before it is killed."""
_PATIENCE_WHEN_ABANDONED = 10.0
"""Nobody waits for an abandoned job, and a warm worker is worth keeping."""
_REVISED = {"foresight": "foresight, with the p-median plan"}
"""Functions that now answer otherwise than in an earlier release, whose stored answers are passed over."""


class Priority(IntEnum):
    """Lower goes first."""

    EVALUATION = 0
    SOLVE = 1
    ANALYSIS = 2
    BATCH = 3


@dataclass(frozen=True)
class Task(Generic[Answer]):
    """The call `function(scenario, **arguments, time_limit=..., cancelled=...)`."""

    function: Callable[..., Answer]
    scenario: Scenario
    arguments: Mapping[str, Any] = field(default_factory=dict)
    time_limit: float | None = None

    @cached_property
    def key(self) -> str:
        """Equal for tasks that differ at most in their time limit."""
        name = self.function.__name__
        return digest(_REVISED.get(name, name), self.scenario.fingerprint, self.arguments)

    @property
    def answer_type(self) -> Any:
        """What the function returns, which says how to store its answer."""
        return get_type_hints(self.function)["return"]

    def asks_the_same_as(self, other: "Task[Any]") -> bool:
        """Whether one job can answer both."""
        return (self.key, self.time_limit) == (other.key, other.time_limit)


def solve_task(scenario: Scenario, settings: SolveSettings) -> Task[Result]:
    """The task of solving a scenario with these settings."""
    arguments = {"method": settings.method, "formulation": settings.formulation}
    return Task(solve, scenario, arguments, settings.time_limit)


class Job(Generic[Answer]):
    """Safe to read from any thread. A solve that answers a cancel is `done`, with its best plan so far."""

    def __init__(
        self,
        task: Task[Answer],
        priority: Priority = Priority.SOLVE,
        on_finish: Callable[["Job[Answer]"], None] = lambda _job: None,
    ) -> None:
        self.task = task
        self.priority = priority
        self.state: State = "queued"
        self.progress: Progress | None = None
        self.value: Answer | None = None
        self.error: ForesiteError | None = None
        """Why a finished job has no value; or, beside a value, why that could not be saved."""
        self.abandoned = False
        self.kill_at = math.inf
        """On `time.monotonic`'s clock: when a worker that has not answered the cancel is killed."""
        self._on_finish = on_finish
        self._claim = threading.Lock()
        self._over = threading.Event()

    @property
    def finished(self) -> bool:
        """Whether it has ended, well or not."""
        return self._over.is_set()

    @property
    def cancel_requested(self) -> bool:
        """Whether it has been asked to stop."""
        return self.kill_at < math.inf

    @property
    def under_way(self) -> bool:
        """Whether it waits or runs, and has not been asked to stop."""
        return not (self.finished or self.cancel_requested)

    @property
    def is_worth_keeping(self) -> bool:
        """For `on_finish`: whether a worker has just given an answer that no cancel cut short."""
        return self.state == "running" and self.value is not None and not self.cancel_requested

    def wait(self, seconds: float | None = None) -> bool:
        """Whether it finished within that time."""
        return self._over.wait(seconds)

    def cancel(self) -> None:
        """Ask it to stop. A worker that does not answer in time is killed."""
        self._stop(PATIENCE_SECONDS)

    def abandon(self) -> None:
        """Cancel a job whose answer is no longer wanted."""
        self.abandoned = True
        self._stop(_PATIENCE_WHEN_ABANDONED)

    def claim(self) -> bool:
        """True for the one caller who takes it off the queue, and who must then `finish` it."""
        return self._claim.acquire(blocking=False)

    def finish(self, value: Answer | None = None, error: ForesiteError | None = None) -> None:
        """`on_finish` runs first, so whoever sees the job finished also finds it saved."""
        self.value, self.error = value, error
        try:
            self._on_finish(self)
        except ForesiteError as fault:
            self.error = error or fault
        finally:
            if value is None and self.cancel_requested:
                self.state = "cancelled"
            else:
                self.state = "failed" if error else "done"
            self._over.set()

    def _stop(self, patience: float) -> None:
        self.kill_at = min(self.kill_at, time.monotonic() + patience)
        if self.claim():
            self.finish(error=ForesiteError("Cancelled before it started."))
