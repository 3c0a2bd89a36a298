"""What the dashboard asks of its workers. Answers are saved as they come, even if no page is watching."""

import os
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any

import psutil

from foresite.core.errors import ForesiteError
from foresite.core.first_answer import precompiles
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.core.solving import evaluate, require_valid_settings
from foresite.workspace.errors import WorkspaceError
from foresite.workspace.jobs import Answer, Job, Priority, Task, solve_task
from foresite.workspace.records import Run, SolveSettings
from foresite.workspace.storage.store import Workspace
from foresite.workspace.workers.job_queue import JobQueue
from foresite.workspace.workers.precompile import Precompiler

_SOLVING_IN = "solving in process"
"""The memo that outlives a server stopped in mid-solve."""
_EVALUATION_SECONDS = 30.0
_FINISHED_JOBS_KEPT = 64


class Pool:
    """A job belongs to an owner, such as a scenario, who has one job of each kind at a time.

    Asking again returns the same job, so a page can ask on every rerun. Asking for
    something else abandons it.
    """

    def __init__(self, workspace: Workspace, size: int | None = None) -> None:
        self.queue = JobQueue(size)
        self.precompiler = Precompiler(self.queue)
        self._workspace = workspace
        self._lock = threading.RLock()
        self._jobs: dict[tuple[str, Callable[..., Any] | None], Job[Any]] = {}
        self._unsaved: dict[str, Run] = {}

    def warm_up(self) -> None:
        """Get workers ready, and start compiling in the background unless that is switched off."""
        self.queue.warm_up()
        if precompiles():
            self.precompiler.start()

    def close(self) -> None:
        """Stop all work, the compiling too."""
        self.queue.close()
        self.precompiler.stop()

    def solve(self, scenario_id: str, scenario: Scenario, settings: SolveSettings) -> Job[Result]:
        """The result becomes the scenario's latest run. Settings already solved return a finished job."""
        require_valid_settings(scenario.model, settings.method, settings.time_limit, settings.formulation)
        job = Job(
            solve_task(scenario, settings), Priority.SOLVE, partial(self._save_run, scenario_id, settings)
        )
        with self._lock:
            current = self._jobs.get((scenario_id, None))
            if current and current.under_way and current.task.asks_the_same_as(job.task):
                return current
            self._replace((scenario_id, None), job)
            if not self._answered_from_store(job):
                with suppress(WorkspaceError):  # a full disk must not keep the user from solving
                    self._workspace.remember(scenario_id, _SOLVING_IN, os.getpid())
                self.queue.submit(job)
        return job

    def latest_solve(self, scenario_id: str) -> Job[Result] | None:
        """Running or finished. One that an earlier server left unfinished comes back as failed."""
        with self._lock:
            if (scenario_id, None) not in self._jobs and self._was_interrupted(scenario_id):
                saved = self._workspace.open(scenario_id)
                job = self._jobs[scenario_id, None] = Job(solve_task(saved.scenario, saved.settings))
                job.claim()
                remedy = "The scenario and its earlier results are intact. Solve again."
                job.finish(error=ForesiteError(f"Foresite was stopped in the middle of this solve. {remedy}"))
            return self._jobs.get((scenario_id, None))

    def latest_run(self, scenario_id: str) -> Run | None:
        """Even if the disk had no room for it."""
        return self._unsaved.get(scenario_id) or self._workspace.latest_run(scenario_id)

    def evaluate(
        self, owner: str, scenario: Scenario, plan: Iterable[str], closed: Iterable[str] = ()
    ) -> Job[Result]:
        """The reply to a plan, which may be over budget or break rules. It goes ahead of all other work."""
        sites = {"plan": sorted(plan), "closed": sorted(closed)}
        arguments = {**sites, "allow_over_budget": True, "allow_broken_rules": True}
        task = Task(evaluate, scenario, arguments, _EVALUATION_SECONDS)
        return self._ask(owner, Job(task, Priority.EVALUATION))

    def analyse(self, analysis: Callable[..., Answer], run: Run, **options: Any) -> Job[Answer]:
        """`analysis(run.scenario, run.result, **options)` under the run's time limit."""
        return self.answer(run.id, _analysis_task(analysis, run, options))

    def stored(self, analysis: Callable[..., Answer], run: Run, **options: Any) -> Answer | None:
        """What `analyse` has already found, without starting any work."""
        return self._workspace.answers.find(_analysis_task(analysis, run, options))

    def answer(self, owner: str, task: Task[Answer]) -> Job[Answer]:
        """From the store if it is there, and into the store if not."""
        return self._ask(owner, Job(task, Priority.ANALYSIS, self._keep))

    def forget(self, job: Job[Any]) -> None:
        """Let a job that failed or was cancelled start afresh when it is next asked for."""
        with self._lock:
            self._jobs = {place: other for place, other in self._jobs.items() if other is not job}
        job.abandon()

    def abandon_solve(self, scenario_id: str) -> None:
        """For a scenario that is being deleted."""
        self._unsaved.pop(scenario_id, None)
        if job := self._jobs.get((scenario_id, None)):
            self.forget(job)

    def _ask(self, owner: str, job: Job[Answer]) -> Job[Answer]:
        place = (owner, job.task.function)
        with self._lock:
            current = self._jobs.get(place)
            if current and current.task.asks_the_same_as(job.task):
                return current
            self._replace(place, job)
            if not self._answered_from_store(job):
                self.queue.submit(job)
        return job

    def _replace(self, place: tuple[str, Any], job: Job[Any]) -> None:
        if (previous := self._jobs.pop(place, None)) and not previous.finished:
            previous.abandon()
        self._jobs[place] = job
        for old in [each for each, other in self._jobs.items() if other.finished][:-_FINISHED_JOBS_KEPT]:
            del self._jobs[old]

    def _answered_from_store(self, job: Job[Any]) -> bool:
        with suppress(WorkspaceError):
            if (answer := self._workspace.answers.find(job.task)) is not None and job.claim():
                job.finish(answer)
        return job.finished

    def _keep(self, job: Job[Any]) -> None:
        if job.is_worth_keeping:
            with suppress(WorkspaceError):  # it can be worked out again
                self._workspace.answers.keep(job.task, job.value)

    def _save_run(self, scenario_id: str, settings: SolveSettings, job: Job[Result]) -> None:
        self._keep(job)
        with self._lock:  # or a stale solve could become the latest run just as a newer one replaces it
            if job.abandoned:
                return
            with suppress(WorkspaceError):
                self._workspace.remember(scenario_id, _SOLVING_IN, None)
            if job.value is not None:
                run = self._unsaved[scenario_id] = Run.of(scenario_id, job.task.scenario, settings, job.value)
                self._workspace.save_run(run)
                self._unsaved.pop(scenario_id, None)

    def _was_interrupted(self, scenario_id: str) -> bool:
        process = self._workspace.recall(scenario_id, _SOLVING_IN)
        return process is not None and (process == os.getpid() or not psutil.pid_exists(process))


def _analysis_task(analysis: Callable[..., Answer], run: Run, options: dict[str, Any]) -> Task[Answer]:
    return Task(analysis, run.scenario, {"result": run.result, **options}, run.settings.time_limit)
