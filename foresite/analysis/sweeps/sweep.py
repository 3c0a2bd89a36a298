"""Solving a scenario for every combination of one or two parameters' values."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import closing, suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from foresite.analysis.sweeps.cells import Answered, Cell, Sweep
from foresite.analysis.sweeps.grid import Grid
from foresite.analysis.time_budget import never
from foresite.core.errors import MethodError
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.core.solving import require_valid_settings
from foresite.workspace.errors import WorkspaceError
from foresite.workspace.jobs import Job, Priority, Task, solve_task
from foresite.workspace.records import SolveSettings
from foresite.workspace.storage.store import Workspace
from foresite.workspace.workers.job_queue import JobQueue

_POLL_SECONDS = 0.05


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Iterable[Any]],
    method: str = "auto",
    time_limit: float | None = None,
    *,
    formulation: str | None = None,
    scheduler: str | None = None,
    workspace: Workspace | None = None,
    progress: Callable[[int, int], None] = lambda _finished, _total: None,
    cancelled: Callable[[], bool] = never,
) -> Sweep:
    """On this machine's cores, or on the Dask cluster at the address `scheduler`.

    The time limit is each cell's. With a workspace, finished cells are kept there and are not solved again.
    A cancel returns the cells finished so far.
    """
    sweeper = Sweeper(Grid(scenario, vary), SolveSettings(method, formulation, time_limit), workspace)
    total = len(sweeper.grid.points)
    with closing(JobQueue()) as queue:
        sweeper.run(queue, scheduler, cancelled, lambda: progress(sweeper.so_far.finished_count, total))
    return sweeper.so_far


class Sweeper:
    """A sweep in the making. It starts with the cells that the workspace has, and can be read as it runs."""

    def __init__(self, grid: Grid, settings: SolveSettings, workspace: Workspace | None) -> None:
        require_valid_settings(
            grid.scenario.model, settings.method, settings.time_limit, settings.formulation
        )
        self.grid = grid
        self.settings = settings
        self.tasks = [self._task(index) for index in range(len(grid.points))]
        self._workspace = workspace
        self._warning = ""
        self._cells = [self._stored_cell(index) for index in range(len(self.tasks))]

    @property
    def so_far(self) -> Sweep:
        """The cells as they stand now."""
        return Sweep(self.grid, list(self._cells), self._warning)

    def is_for(self, grid: Grid, settings: SolveSettings) -> bool:
        """Whether this is the sweep that the grid and the settings describe."""
        ours, theirs = (
            (each.scenario_at(0).fingerprint, each.scenario.market, each.scenario.rules, [*each.vary.items()])
            for each in (self.grid, grid)
        )
        return ours == theirs and settings == self.settings

    def run(
        self,
        queue: JobQueue,
        scheduler: str | None,
        cancelled: Callable[[], bool],
        on_change: Callable[[], None] = lambda: None,
    ) -> None:
        """Solve every cell that has no plan yet. `queue` serves if there is no scheduler."""
        lacking = {index: task for index, task in enumerate(self.tasks) if not self._cells[index].summary}
        for index in lacking:
            self._cells[index] = Cell(self.grid.points[index])
        on_change()
        if not lacking:
            return
        answers = (
            _on_cluster(scheduler, lacking, cancelled) if scheduler else _on_cores(queue, lacking, cancelled)
        )
        with closing(answers):
            for index, answer in answers:
                self._record(index, answer)
                on_change()

    def _task(self, index: int) -> Task[Any]:
        """Its answer's `to_dict()` becomes the cell's summary."""
        return solve_task(self.grid.scenario_at(index), self.settings)

    def _stored_cell(self, index: int) -> Cell:
        result = self._workspace.answers.find(self.tasks[index]) if self._workspace else None
        return Cell(self.grid.points[index], result and result.to_dict())

    def _record(self, index: int, answer: Result | str) -> None:
        if isinstance(answer, str):
            self._cells[index] = Cell(self.grid.points[index], error=answer)
            return
        try:
            if self._workspace:
                self._workspace.answers.keep(self.tasks[index], answer)
        except WorkspaceError as error:
            self._warning = str(error)
        self._cells[index] = Cell(self.grid.points[index], answer.to_dict())


def _on_cores(queue: JobQueue, tasks: Mapping[int, Task[Result]], cancelled: Callable[[], bool]) -> Answered:
    """Only a few jobs wait at a time, so that two sweeps share the workers."""
    waiting = iter(tasks.items())
    finished: SimpleQueue[Job[Result]] = SimpleQueue()
    submitted: dict[Job[Result], int] = {}
    try:
        while not (cancelled() or queue.closed):
            for index, task in islice(waiting, queue.size + 1 - len(submitted)):
                job = Job(task, Priority.BATCH, finished.put)
                submitted[job] = index
                queue.submit(job)
            if not submitted:
                return
            with suppress(Empty):
                job = finished.get(timeout=_POLL_SECONDS)
                if not job.cancel_requested:
                    yield submitted.pop(job), job.value or str(job.error)
    finally:
        for job in submitted:
            job.abandon()


def _on_cluster(address: str, tasks: Mapping[int, Task[Result]], cancelled: Callable[[], bool]) -> Answered:
    try:
        from foresite.analysis.sweeps.cluster import solve_on_cluster
    except ImportError:
        raise MethodError(
            "A sweep on a cluster needs Dask. Install Foresite with its `cluster` extra."
        ) from None
    return solve_on_cluster(address, tasks, cancelled)
