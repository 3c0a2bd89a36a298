"""Warm workers, and the jobs that wait for one."""

import os
import threading
from collections.abc import Callable
from typing import Any

import psutil

from foresite.core.errors import InputError, Problem, quoted
from foresite.workspace.errors import WorkerLost
from foresite.workspace.jobs import Job
from foresite.workspace.workers.process import Worker
from foresite.workspace.workers.protocol import Reply

_KEPT_WARM = 3
"""Idle workers beyond these end, and give their memory back."""


def default_size() -> int:
    """FORESITE_WORKERS, or else one for each core that this process may use."""
    if given := os.environ.get("FORESITE_WORKERS", "").strip():
        if not given.isdecimal() or int(given) < 1:
            raise InputError(
                Problem(f"FORESITE_WORKERS cannot be {quoted(given)}", "Use a whole number from 1.")
            )
        return int(given)
    cores = psutil.cpu_count(logical=False) or os.cpu_count() or 1
    return min(cores, len(os.sched_getaffinity(0))) if hasattr(os, "sched_getaffinity") else cores


class JobQueue:
    """Runs `size` jobs at once, by priority and then in order of arrival.

    One more may run if it is more urgent than a running one, so that a click never waits for a sweep.
    """

    def __init__(self, size: int | None = None) -> None:
        self.size = size or default_size()
        self.closed = False
        self._lock = threading.Lock()
        self._waiting: list[Job[Any]] = []
        self._running: dict[Worker, Job[Any]] = {}
        self._idle: list[Worker] = []
        self._starting = 0

    def warm_up(self) -> None:
        """Start a worker before the first job needs one."""
        with self._lock:
            self._start_worker()

    def submit(self, job: Job[Any]) -> None:
        """Queue the job behind those that are at least as urgent."""
        with self._lock:
            self._waiting.append(job)
            self._waiting.sort(key=lambda each: each.priority)
            self._dispatch()
        if self.closed:
            job.abandon()

    def ahead_of(self, job: Job[Any]) -> int:
        """How many jobs must finish before there is room for this one."""
        with self._lock:
            waiting = [each for each in self._waiting if not each.finished]
            if job not in waiting:
                return 0
            before = [*self._running.values(), *waiting[: waiting.index(job)]]
            return 0 if self._has_room(job, before) else len(before) - self.size + 1

    def close(self) -> None:
        """Stop every job and every worker."""
        with self._lock:
            self.closed = True
            jobs, workers = [*self._waiting, *self._running.values()], [*self._idle, *self._running]
        for job in jobs:
            job.abandon()
        for worker in workers:
            worker.kill()

    def _has_room(self, job: Job[Any], running: list[Job[Any]]) -> bool:
        overtakes = any(job.priority < other.priority for other in running)
        return len(running) < self.size + overtakes

    def _dispatch(self) -> None:
        """Called under the lock whenever a job arrives or a worker comes free."""
        if self.closed:
            return
        self._idle = [worker for worker in self._idle if worker.alive]
        self._waiting = [job for job in self._waiting if not job.cancel_requested]
        lacking: list[Job[Any]] = []
        for job in list(self._waiting):
            if not self._has_room(job, [*self._running.values(), *lacking]):
                break
            if not self._idle:
                lacking.append(job)
            elif job.claim():
                worker = self._idle.pop()  # the one used last has the most in its caches
                self._waiting.remove(job)
                self._running[worker], job.state = job, "running"
                _in_background(self._perform, worker, job)
        for _ in range(len(lacking) - self._starting):
            self._start_worker()
        while len(self._idle) > _KEPT_WARM:
            _in_background(self._idle.pop(0).kill)

    def _perform(self, worker: Worker, job: Job[Any]) -> None:
        reply = Reply(error=WorkerLost("The work could not be handed to a worker. Saved work is intact."))
        try:
            reply = worker.perform(job)
        except BaseException:
            worker.kill()
            raise
        finally:
            with self._lock:
                del self._running[worker]
                self._idle.append(worker)
                self._dispatch()
            job.finish(reply.value, reply.error)

    def _start_worker(self) -> None:
        self._starting += 1
        _in_background(self._welcome_worker)

    def _welcome_worker(self) -> None:
        try:
            worker = Worker()
            worker.wait_until_ready()
        except WorkerLost as error:
            self._fail_next_job(error)
            return
        with self._lock:
            self._starting -= 1
            self._idle.append(worker)
            self._dispatch()
        if self.closed:
            worker.kill()

    def _fail_next_job(self, error: WorkerLost) -> None:
        """Each failed start costs one job, so that starting again and again comes to an end."""
        with self._lock:
            self._starting -= 1
            job = self._waiting.pop(0) if self._waiting else None
            self._dispatch()
        if job is not None and job.claim():
            job.finish(error=error)


def _in_background(function: Callable[..., None], *arguments: Any) -> None:
    threading.Thread(target=function, args=arguments, name="foresite-queue", daemon=True).start()
