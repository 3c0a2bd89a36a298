"""One time limit, spread over the many solves of an analysis."""

from collections.abc import Callable

from solvers.jit.kernels import working_time


def never() -> bool:
    """The default for `cancelled`."""
    return False


class TimeBudget:
    """Counts from when it is made, and leaves out time spent compiling."""

    def __init__(self, time_limit: float | None, cancelled: Callable[[], bool]) -> None:
        self.cancelled = cancelled
        self._deadline = None if time_limit is None else working_time() + time_limit

    def share(self, steps_left: int) -> float | None:
        """The time limit for the next step. What a step does not use passes to the others."""
        return None if self._deadline is None else max(0.0, self._deadline - working_time()) / steps_left

    @property
    def spent(self) -> bool:
        """Whether the time is up, or the work was cancelled."""
        return self.cancelled() or self.share(1) == 0
