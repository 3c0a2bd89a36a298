"""Long work on the command line: a progress bar, and a Ctrl-C that keeps what was found."""

import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from foresite.cli.printing import remark
from foresite.core.numbers import number, percent
from foresite.core.result import Progress

T = TypeVar("T")
_QUIET_SECONDS = 1.0
_LOG_SECONDS = 10.0


class Watch:
    """What running work reports to, and asks whether to stop."""

    def __init__(self, time_limit: float | None = None) -> None:
        self._time_limit = time_limit
        self._stop = threading.Event()
        self.cancelled = self._stop.is_set
        self.text = "Working"
        self.share: float | None = None

    def on_solve(self, progress: Progress) -> None:
        best = "best" if progress.exact else "best about"
        facts = [
            f"{best} {number(progress.objective)}" if progress.objective is not None else "no plan yet",
            *([f"bound {number(progress.bound)}"] if progress.bound is not None else []),
            *([f"gap {percent(progress.gap)}"] if progress.gap is not None else []),
        ]
        self.text = "Compiling the solver, once" if progress.compiling else f"Solving: {', '.join(facts)}"
        self.share = progress.seconds / self._time_limit if self._time_limit else None

    def on_sweep(self, finished: int, total: int) -> None:
        self.text, self.share = f"Sweeping: {finished} of {total} cells", finished / total

    def until_done(self, work: Callable[[], T]) -> T:
        """The work gets its own thread: only the main one hears Ctrl-C, and kernels do not yield."""
        outcome: Future[T] = Future()

        def run() -> None:
            try:
                outcome.set_result(work())
            except BaseException as error:
                outcome.set_exception(error)

        before = signal.signal(signal.SIGINT, self._interrupt)
        try:
            threading.Thread(target=run, daemon=True).start()
            if not wait([outcome], _QUIET_SECONDS).done:
                self._show_until(outcome)
        finally:
            signal.signal(signal.SIGINT, before)
        return outcome.result()

    def _interrupt(self, *_signal: Any) -> None:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        self._stop.set()

    def _show_until(self, outcome: Future[Any]) -> None:
        from rich import progress as bars  # quick solves need not pay for the import
        from rich.console import Console

        console = Console(stderr=True)
        columns = (bars.TextColumn("{task.description}"), bars.BarColumn(), bars.TimeElapsedColumn())
        logged = -_LOG_SECONDS
        with bars.Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
            task = bar.add_task(self.text, total=None)
            while not outcome.done():
                text = "Stopping; Ctrl-C again quits at once" if self.cancelled() else self.text
                bar.update(
                    task, description=text, completed=self.share, total=None if self.share is None else 1
                )
                if not console.is_terminal and time.monotonic() > logged + _LOG_SECONDS:
                    logged = time.monotonic()
                    remark(text)
                wait([outcome], 0.1)
