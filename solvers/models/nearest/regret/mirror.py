"""Lets methods that maximise all demand less the regret report to a run that minimises the regret."""

import copy
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

from solvers.arrays import Floats
from solvers.engines.formulation import Formulation, Node
from solvers.engines.master import Cut
from solvers.run import Record, Run
from solvers.solution import Solution


def flipped(found: Any, total: float) -> Any:
    """A solution or a bound with its value taken from `total`."""
    if isinstance(found, Solution):
        return replace(found, value=total - found.value)
    return None if found is None else total - found


def mirrored(run: Run, total: float) -> Run:
    """The same run, with every value taken from `total`."""
    mirror = run.subproblem()
    mirror.record = cast(Record, _MirroredRecord(run.record, total))
    return mirror


class _MirroredRecord:
    minimise = False
    better = Record.better
    _VALUED = ("best", "estimate", "bound")

    def __init__(self, record: Record, total: float) -> None:
        vars(self).update(_record=record, _total=total)

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._record, name)
        return flipped(found, self._total) if name in self._VALUED else found

    def __setattr__(self, name: str, found: Any) -> None:
        setattr(self._record, name, flipped(found, self._total) if name in self._VALUED else found)


class MirroredFormulation(Formulation):
    """The same variables and cuts, with the objective turned round."""

    def __init__(self, maximised: Formulation, total: float) -> None:
        self._maximised, self._total = maximised, total
        self.tuning = maximised.tuning
        master = copy.copy(maximised.master)
        master.minimise, master.offset = True, total - master.offset
        master.objective = [-coefficient for coefficient in master.objective]
        super().__init__(master)

    def check(self, point: Floats) -> Sequence[Cut]:
        return self._maximised.check(point)

    def separate(self, point: Floats, node: Node) -> Sequence[Cut]:
        return self._maximised.separate(point, node)

    def point_of(self, solution: Solution) -> Floats | None:
        return self._maximised.point_of(flipped(solution, self._total))
