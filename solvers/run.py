"""One solve in progress: its clock, and the best plan and bound so far."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from solvers.arrays import Sites
from solvers.errors import Stopped
from solvers.jit.kernels import working_time
from solvers.solution import Solution

_WATCH_SECONDS = 0.02


@dataclass
class Record:
    """What a run has found. Values are in the model's own sense and units."""

    minimise: bool
    method: str = ""
    best: Solution | None = None
    """The best plan with an exact reply."""
    estimate: Solution | None = None
    """The latest plan without one; reported only if there is no `best`."""
    bound: float | None = None
    replies: dict[Sites, None] = field(default_factory=dict)
    """Replies worth keeping, oldest first: how a warm start feeds branch-and-cut."""
    nodes: int = 0
    lazy_cuts: int = 0
    notes: list[str] = field(default_factory=list)
    """Whole sentences for the user."""
    provable: bool = True
    """False once something that the problem itself rests on is unproven."""

    def better(self, value: float, than: float) -> bool:
        """In the sense of the objective."""
        return value < than if self.minimise else value > than


class Run:
    """Methods report to the run as they go and return nothing, so a stop loses nothing."""

    def __init__(
        self, record: Record, deadline: float = math.inf, cancelled: Callable[[], bool] = lambda: False
    ) -> None:
        self.record = record
        self.flag = np.zeros(1, dtype=np.int64)
        """Raised when the run must stop. Kernels poll it with `halted`."""
        self._notes = record.notes
        self._deadline = deadline
        self._cancelled = cancelled

    @property
    def best(self) -> Solution | None:
        """The incumbent: the best plan so far with an exact reply."""
        return self.record.best

    @property
    def remaining(self) -> float:
        """Seconds until the time limit."""
        return max(0.0, self._deadline - working_time())

    @property
    def stopped(self) -> bool:
        """Whether time is up or the user has cancelled."""
        return bool(self.flag[0])

    def check(self) -> None:
        """Raise `Stopped` if the run must stop. Long loops call this."""
        if self.stopped:
            raise Stopped

    def stop(self, reason: str) -> None:
        """End the run as its time limit would, and tell the user why."""
        self._notes.append(reason)
        self.flag[0] = 1

    def add_solution(self, solution: Solution) -> bool:
        """Record a feasible plan; true if it is the new incumbent."""
        record = self.record
        if not solution.exact:
            record.estimate = solution
            return False
        if record.best is not None and not record.better(solution.value, record.best.value):
            return False
        record.best = solution
        self.remember(solution.reply)
        return True

    def remember(self, reply: Sites) -> None:
        """Keep a reply for branch-and-cut to start from."""
        self.record.replies[reply] = None

    def update_bound(self, bound: float, error: float = 0.0) -> None:
        """Record the dual bound: no plan is better than `bound` by more than `error`.

        A finished search passes its incumbent's value, with what its pruning may have passed over.
        """
        record = self.record
        bound += -error if record.minimise else error
        if math.isfinite(bound) and (record.bound is None or record.better(record.bound, bound)):
            record.bound = float(bound)

    def subproblem(self, *, minimise: bool = False) -> "Run":
        """A run for a subproblem: the same clock, its own plans and bounds."""
        other = Run(Record(minimise), self._deadline, self._cancelled)
        other.flag, other._notes = self.flag, self._notes
        return other

    @contextmanager
    def limited(self, seconds: float) -> Iterator["Run"]:
        """A phase that also stops after `seconds`. `Stopped` inside it ends only the phase."""
        deadline = min(self._deadline, working_time() + seconds)
        phase = Run(self.record, deadline, lambda: self.stopped or self._cancelled())
        over = threading.Event()

        def watch() -> None:
            while not (phase._due() or over.wait(_WATCH_SECONDS)):
                pass

        phase._due()
        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield phase
        except Stopped:
            pass
        finally:
            over.set()
            watcher.join()
            self._due()

    # The first release's names.
    offer, prove, aside = add_solution, update_bound, subproblem

    def _due(self) -> bool:
        if self._cancelled() or working_time() >= self._deadline:
            self.flag[0] = 1
        return self.stopped
