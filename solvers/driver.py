"""One solve from start to finish: run the method, check what it found, and say what is proven."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from solvers import audit
from solvers.arrays import Sites
from solvers.game import Game
from solvers.jit.kernels import working_time
from solvers.methods import run_method
from solvers.published import PublishedMethod
from solvers.run import Record, Run
from solvers.solution import Outcome, Solution
from solvers.tolerances import OPTIMAL_WITHIN

Status = Literal["optimal", "time_limit", "cancelled", "feasible"]

_GRACE_SECONDS = 0.5
"""What the final check may take after a cancel, or beyond a very short limit."""
_CHECK_SHARE, _LONGEST_CHECK = 0.05, 3.0
"""The end of a time limit that is kept back for the final check."""
_LAST_PART = 1 / 3
"""Of that: for the check to notice that it must stop, and for applying the model's rules."""
_UNRESOLVED = (
    "This market's numbers span too many powers of ten for this method to prove the plan best. Try another "
    "method, or look for stray values, such as a huge distance that stands for no route."
)


@dataclass(frozen=True, eq=False)
class Answer:
    """A checked solution, and what is proven about it."""

    status: Status
    solution: Solution
    outcome: Outcome
    bound: float | None
    gap: float | None
    seconds: float

    verdict = property(lambda self: self.solution, doc="The first release's name for `solution`.")


class Attempt:
    """A game against the clock. Its record can be read from another thread while it runs."""

    def __init__(self, game: Game[Any], time_limit: float | None, cancelled: Callable[[], bool]) -> None:
        self.game = game
        self.record = Record(game.traits.minimise)
        self._limit = math.inf if time_limit is None else time_limit
        self._cancelled = cancelled
        self._started = working_time()

    @property
    def seconds(self) -> float:
        """Since the start, without the time spent compiling."""
        return working_time() - self._started

    def solve(self, method: str, published: PublishedMethod | None) -> Answer:
        """Run the method, or the published formulation on that engine, and check its plan."""
        game, record = self.game, self.record
        kept_back = min(_CHECK_SHARE * self._limit, _LONGEST_CHECK)
        with Run(record, cancelled=self._cancelled).limited(self._limit - kept_back) as run:
            game.prepare(run)
            audit.first_plan(game)
            run_method(game, method, published, run)
        interrupted = run.stopped or run.remaining == 0
        claim = record.best or record.estimate or Solution(audit.first_plan(game), (), math.nan, exact=False)
        grace_ends = working_time() + _GRACE_SECONDS
        checking = Run(
            record, cancelled=lambda: working_time() > grace_ends and self._cancelled()
        ).subproblem()
        left = self._limit - _LAST_PART * kept_back - self.seconds
        with checking.limited(max(left, _GRACE_SECONDS)) as check:
            solution = audit.re_evaluated(game, claim, check)
        return self._answer(solution, interrupted)

    def evaluate(self, choose: Callable[[Game[Any]], Sites]) -> Answer:
        """`choose` names the plan once the game is prepared: only then is it known what may be in it."""
        self.record.method = "evaluate"
        with Run(self.record, cancelled=self._cancelled).limited(self._limit) as run:
            self.game.prepare(run)
            solution = self.game.evaluate(choose(self.game), run)
        self.record.bound = None
        return self._answer(solution, interrupted=not solution.exact)

    def _answer(self, solution: Solution, interrupted: bool) -> Answer:
        game, record = self.game, self.record
        outcome = audit.checked_outcome(game, solution)
        bound, gap = record.bound if record.provable else None, None
        if bound is not None and solution.exact:
            bound = audit.checked_bound(game, outcome.value, bound)
            gap = None if bound is None else audit.gap_of(game, outcome.value, bound)
        status: Status = "feasible"
        if gap is not None and gap <= OPTIMAL_WITHIN:
            status = "optimal"
        elif interrupted:
            status = "cancelled" if self._cancelled() else "time_limit"
        elif record.provable and record.method not in ("heuristic", "evaluate"):
            record.notes.append(_UNRESOLVED)
        return Answer(status, solution, outcome, bound, gap, self.seconds)
