"""Two relaxations that work side by side, on a core each."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import TypeVar

from solvers.models.choice.limited_choice.problem import Problem
from solvers.models.choice.limited_choice.relaxation import Relaxation
from solvers.run import Run

Task = TypeVar("Task")
Done = TypeVar("Done")

_PAIRS_WORTH_A_THREAD = 100_000


class RelaxationPair:
    """The two share nothing that changes, so the answers are the same however their threads interleave."""

    def __init__(self, problem: Problem, run: Run, other_thread: Executor) -> None:
        self.first, self._second = Relaxation(problem, run), Relaxation(problem, run)
        self._other_thread = other_thread
        self._threaded = len(problem.preferences.site) >= _PAIRS_WORTH_A_THREAD

    @property
    def work(self) -> int:
        return self.first.work + self._second.work

    def map(self, function: Callable[[Relaxation, Task], Done], tasks: Sequence[Task]) -> list[Done]:
        """For one task or two."""
        if len(tasks) < 2 or not self._threaded:
            return [function(self.first, task) for task in tasks]
        later = self._other_thread.submit(function, self._second, tasks[1])
        return [function(self.first, tasks[0]), later.result()]
