"""Filling the compiler's cache in the background, by solving a small market with every model."""

import threading
from collections.abc import Callable
from contextlib import suppress

import numpy as np
import pandas as pd

from foresite.core.market import Market
from foresite.core.result import Progress, Result
from foresite.core.scenario import Scenario
from foresite.core.solving import solve
from foresite.workspace.errors import WorkerLost
from foresite.workspace.jobs import Job, Priority, Task
from foresite.workspace.workers.job_queue import JobQueue
from foresite.workspace.workers.process import Worker
from solvers.models import MODELS

_IN_ORDER = dict.fromkeys([next(iter(MODELS)), "median", *MODELS])
STEPS = [(model, method) for method in ("auto", "gurobi", "heuristic") for model in _IN_ORDER]
"""The default method comes first. Within it the default model, then the one that it is compared with."""


class Precompiler:
    """Has a process of its own at low priority, so a user's solve never waits behind it."""

    def __init__(self, queue: JobQueue) -> None:
        self.steps_done = 0
        self._queue = queue
        self._job: Job[Result] | None = None
        self._has_compiled = False
        self._thread = threading.Thread(target=self._work, name="foresite-precompile", daemon=True)

    def start(self) -> None:
        """Begin in the background, and return at once."""
        self._thread.start()

    def stop(self) -> None:
        """Cancel the step that is running."""
        if self._job:
            self._job.cancel()

    @property
    def active(self) -> bool:
        """Whether it is compiling, and not just finding that the cache is already full."""
        progress = self._job.progress if self._job else None
        self._has_compiled |= progress is not None and progress.compiling
        return self._has_compiled and self._thread.is_alive()

    @property
    def share_done(self) -> float:
        """From 0 to 1."""
        return self.steps_done / len(STEPS)

    def _work(self) -> None:
        with suppress(WorkerLost):  # each solve then compiles what it needs
            worker = Worker()
            worker.lower_priority()
            worker.wait_until_ready()
            try:
                self._rehearse_on(worker)
            finally:
                worker.kill()

    def _rehearse_on(self, worker: Worker) -> None:
        scenario = Scenario.suggested(_small_market())
        for model, method in STEPS:
            if self._queue.closed or not worker.alive:
                return
            task = Task(rehearse, scenario, {"model": model, "method": method}, time_limit=1.0)
            self._job = Job(task)
            worker.perform(self._job)
            if self.steps_done == 0:
                self._queue.submit(Job(task, Priority.BATCH))  # loads the kernels where they will be used
            self.steps_done += 1


def rehearse(
    scenario: Scenario,
    model: str,
    method: str,
    time_limit: float | None,
    progress: Callable[[Progress], None],
    cancelled: Callable[[], bool],
) -> Result:
    """Takes the model by name, so that the worker imports it and the server need not."""
    suited = Scenario.suggested(scenario.market, model)
    return solve(suited, method, time_limit, progress=progress, cancelled=cancelled)


def _small_market() -> Market:
    draw = np.random.default_rng(0)
    customers, sites = (
        pd.DataFrame(draw.uniform(0, 100, (count, 2)), columns=["x", "y"]) for count in (40, 12)
    )
    sites.loc[0, ["firm", "status"]] = "follower", "open"
    return Market(customers.assign(demand=draw.integers(1, 100, len(customers))), sites)
