"""The part of branch-and-cut that is the same on every engine."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from solvers.arrays import Floats
from solvers.engines.formulation import Formulation, Node
from solvers.engines.master import Cut
from solvers.run import Run
from solvers.solution import Solution

RELATIVE_GAP = 2e-7
"""Where an engine may stop: well inside the 1e-6 that "optimal" promises."""
ENGINE_ERROR = 1e-6
"""In a master's units: how far an engine's absolute tolerances may move its bound. It is added to it."""


class Callbacks:
    """Stands between an engine's callbacks and a formulation, and reports to the run."""

    def __init__(self, formulation: Formulation, run: Run, *, absolute: float, relative: float = 0.0) -> None:
        """A cut counts as violated only beyond the engine's own tolerance, or it would come back for ever."""
        self.formulation = formulation
        self.master = formulation.master
        self.run = run
        self.failure: BaseException | None = None
        self._absolute, self._relative = absolute, relative
        self._whole = np.flatnonzero(self.master.integer)
        self._rounds: Counter[int] = Counter()
        self._submitted: Solution | None = None
        self._earlier_nodes = run.record.nodes

    @property
    def must_stop(self) -> bool:
        return self.failure is not None or self.run.stopped

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Both engines swallow an exception raised in a callback, and may then claim an optimum."""
        try:
            yield
        except BaseException as error:
            self.failure = self.failure or error

    def raise_failure(self) -> None:
        if self.failure is not None:
            raise self.failure

    def is_whole(self, point: Floats) -> bool:
        values = point[self._whole]
        return bool(np.all(np.abs(values - np.round(values)) < 1e-6))

    def rounded(self, point: Floats) -> Floats:
        whole = point.copy()
        whole[self._whole] = np.round(point[self._whole])
        return whole

    def check(self, point: Floats) -> list[Cut]:
        return self._violated(self.formulation.check(self.rounded(point)), point)

    def separate(self, point: Floats, node: int, bound: float, incumbent: float | None) -> list[Cut]:
        gap = math.inf if incumbent is None else abs(bound - incumbent) / max(abs(incumbent), 1e-9)
        where = Node(node, self._rounds[node], gap)
        self._rounds = Counter({node: where.round + 1})
        return self._violated(self.formulation.separate(point, where), point)

    def point_to_submit(self) -> Floats | None:
        """The run's best plan as a master point, once for each new best."""
        if self.run.best is None or self.run.best is self._submitted:
            return None
        self._submitted = self.run.best
        return self.formulation.point_of(self.run.best)

    def report(self, bound: float, nodes: float) -> None:
        """`bound` is the engine's, offset included."""
        record = self.run.record
        record.nodes = self._earlier_nodes + int(nodes)
        if self.failure is not None or record.minimise != self.master.minimise:
            return
        sign = -1 if record.minimise else 1
        value = self.master.unit * (bound + sign * ENGINE_ERROR)
        # Cuts may remove plans that were already checked, so the master bounds only the others.
        if (best := record.best) is not None and record.better(
            best.value + sign * self.master.step * (1 - 1e-6), value
        ):
            value = best.value
        self.run.update_bound(value)

    def report_exhausted(self, nodes: float) -> None:
        """The master has no point left, so no plan beats those that were checked."""
        best = self.run.best
        worst = math.inf if self.master.minimise else -math.inf
        self.report(worst if best is None else best.value / self.master.unit, nodes)

    def _violated(self, cuts: Sequence[Cut], point: Floats) -> list[Cut]:
        return [
            cut for cut in cuts if cut.violation(point) > self._absolute + self._relative * abs(cut.upper)
        ]
