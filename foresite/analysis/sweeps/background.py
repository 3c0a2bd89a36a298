"""A sweep that goes on while its page is refreshed or left."""

import logging
import threading

from foresite.analysis.sweeps.sweep import Sweeper
from foresite.core.errors import ForesiteError
from foresite.workspace.workers.job_queue import JobQueue


class BackgroundSweep:
    """Its thread only hands out cells and saves them; workers solve. It can be started again to resume."""

    def __init__(self, sweeper: Sweeper) -> None:
        self.sweeper = sweeper
        self.error: ForesiteError | None = None
        self._busy = threading.Lock()
        self._cancel = threading.Event()

    @property
    def running(self) -> bool:
        """Whether cells are being solved."""
        return self._busy.locked()

    def start(self, queue: JobQueue, scheduler: str | None) -> None:
        """Solve the cells that have no plan yet. Does nothing if it is running."""
        if self._busy.acquire(blocking=False):
            self.error = None
            self._cancel.clear()
            threading.Thread(
                target=self._run, args=(queue, scheduler), name="foresite-sweep", daemon=True
            ).start()

    def cancel(self) -> None:
        """Stop soon. Finished cells are kept."""
        self._cancel.set()

    def _run(self, queue: JobQueue, scheduler: str | None) -> None:
        try:
            self.sweeper.run(queue, scheduler, self._cancel.is_set)
        except ForesiteError as error:
            self.error = error
        except Exception:
            logging.getLogger(__name__).exception("A sweep failed")
            self.error = ForesiteError(
                "The sweep stopped unexpectedly. Finished cells are kept: run it again."
            )
        finally:
            self._busy.release()
