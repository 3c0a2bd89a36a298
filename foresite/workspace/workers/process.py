"""The server's handle on one worker process."""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

import psutil

from foresite.workspace.errors import MEMORY_REMEDY, WorkerLost
from foresite.workspace.jobs import Job
from foresite.workspace.records import without_market
from foresite.workspace.workers.protocol import CANCEL, READY, Reply, Request, received, send

_POLL_SECONDS = 0.02
_GONE = object()
_KILLED = -9


class Worker:
    """Building one starts the process; `wait_until_ready` must come before `perform`."""

    def __init__(self) -> None:
        self._inbox: SimpleQueue[Any] = SimpleQueue()
        self._market_fingerprint = ""
        threading.Thread(target=self._attend, name="foresite-worker", daemon=True).start()
        started = self._inbox.get()
        if isinstance(started, OSError):
            raise WorkerLost(f"A worker process could not be started: {started.strerror}.")
        self._process: subprocess.Popen[bytes] = started

    @property
    def alive(self) -> bool:
        """Whether the process still runs."""
        return self._process.poll() is None

    def wait_until_ready(self) -> None:
        """Block until the process has started up. Raises `WorkerLost` if it ends instead."""
        if self._inbox.get() != READY:
            raise WorkerLost(
                "A worker process ended as it started. The terminal that runs Foresite may say why."
            )

    def lower_priority(self) -> None:
        """Let other processes go first, where the system allows it."""
        with suppress(psutil.Error):
            psutil.Process(self._process.pid).nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 5))

    def perform(self, job: Job[Any]) -> Reply:
        """Relay the job's progress and its cancel until the worker answers, dies or has to be killed."""
        self._send(self._request_for(job))
        cancel_sent = False
        while time.monotonic() < job.kill_at or not self._inbox.empty():
            if job.cancel_requested and not cancel_sent:
                self._send(CANCEL)
                cancel_sent = True
            try:
                message = self._inbox.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
            if message is _GONE:
                return Reply(error=WorkerLost(_cause_of_death(self._process.wait()) + _last_seen(job)))
            if isinstance(message, Reply):
                return message
            job.progress = message
        self.kill()
        if job.progress and job.progress.compiling:
            return Reply(error=WorkerLost("Cancelled while the solver was being compiled." + _last_seen(job)))
        return Reply(
            error=WorkerLost("The solver did not answer the cancel, so it was stopped." + _last_seen(job))
        )

    def kill(self) -> None:
        """End the process at once."""
        self._process.kill()
        self._process.wait()

    def _request_for(self, job: Job[Any]) -> Request:
        task, market = job.task, job.task.scenario.market
        known, self._market_fingerprint = market.fingerprint == self._market_fingerprint, market.fingerprint
        arguments = {**task.arguments, "time_limit": task.time_limit}
        return Request(task.function, None if known else market, without_market(task.scenario), arguments)

    def _send(self, message: Any) -> None:
        assert self._process.stdin is not None
        with suppress(OSError, ValueError):  # the worker is gone, and the inbox will say so
            send(self._process.stdin, message)

    def _attend(self) -> None:
        """Linux ties the worker's life to the thread that starts it, so that thread reads to the end."""
        try:
            process = _start()
        except OSError as error:
            self._inbox.put(error)
            return
        self._inbox.put(process)
        assert process.stdout is not None
        try:
            with suppress(OSError), process:
                for message in received(process.stdout):
                    self._inbox.put(message)
        finally:
            self._inbox.put(_GONE)


def _start() -> "subprocess.Popen[bytes]":
    """In a process group of its own, so that Ctrl-C reaches only the server."""
    import_path = [*filter(None, sys.path), str(Path(__file__).parents[3])]
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "foresite.workspace.workers.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(import_path)},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _cause_of_death(exit_code: int) -> str:
    if exit_code == _KILLED:
        cause = "The solver's process was killed, perhaps for lack of memory."
        return f"{cause} Saved work is intact. {MEMORY_REMEDY}"
    return f"The solver's process ended unexpectedly (code {exit_code}). Saved work is intact. Try again."


def _last_seen(job: Job[Any]) -> str:
    if job.progress is None or not job.progress.leader_sites:
        return ""
    labels = job.task.scenario.market.site_labels
    return f" Its best plan so far was: {', '.join(labels[site] for site in job.progress.leader_sites)}."
