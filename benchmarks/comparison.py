"""Our method against the published formulations, in processor time and in this process."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from statistics import median_low
from unittest.mock import patch

from numba.core import event

import foresite
from benchmarks.measure import Measurement, publishable_method, require_agreement
from benchmarks.rows import Row
from foresite.core.solving import formulations_for
from solvers.engines import scip
from solvers.engines.formulation import Formulation, Solved
from solvers.run import Run

_REPEATS = 3
"""Our own times are hundredths of a second, so each is a median."""


def compare(row: Row) -> Measurement:
    """Our default method, and each baseline under each setting."""
    method = publishable_method(row.scenario(None))
    repeats = [_timed(row, method, row.limit) for _ in range(_REPEATS)]
    ours = {**repeats[0], "seconds": median_low(each["seconds"] for each in repeats)}
    ours["baselines"], limit, order = {}, row.limit, _baselines(row.model)
    for formulation, extras in list(order):
        with _own_cuts_and_heuristics(extras):
            baseline = _timed(row, "scip", limit, formulation)
        ours["baselines"][f"{formulation}, {'on' if extras else 'off'}"] = baseline
        require_agreement(row, ours, baseline)
        # Only the fastest counts, so the next need not run for longer, and on the next row it goes first.
        if baseline["status"] == "optimal" and baseline["seconds"] < limit:
            limit = baseline["seconds"]
            order.insert(0, order.pop(order.index((formulation, extras))))
    return ours


@cache
def _baselines(model: str) -> list[tuple[str, bool]]:
    return [(formulation, extras) for extras in (False, True) for formulation in formulations_for(model)]


def _timed(row: Row, method: str, limit: float, formulation: str | None = None) -> Measurement:
    """A solve during which a kernel was compiled or loaded is made again."""
    scenario = row.scenario(None)
    with event.install_recorder("numba:compiler_lock") as compiler:
        started = time.process_time()
        result = foresite.solve(
            scenario, method, formulation=formulation, cancelled=lambda: time.process_time() - started > limit
        )
        seconds = time.process_time() - started
    if compiler.buffer:
        return _timed(row, method, limit, formulation)
    return {
        **result.model_dump(include={"method", "status", "objective", "exact", "bound"}),
        "seconds": round(seconds, 4),
        "minimise": scenario.traits.minimise,
    }


@contextmanager
def _own_cuts_and_heuristics(on: bool) -> Iterator[None]:
    """For the outermost program. Those solved inside its callbacks measure faster without."""
    solve = scip.solve
    running: list[Formulation] = []

    def tuned(formulation: Formulation, run: Run) -> Solved:
        formulation.tuning = replace(formulation.tuning, own_cuts_and_heuristics=on and not running)
        running.append(formulation)
        try:
            return solve(formulation, run)
        finally:
            running.pop()

    with patch.object(scip, "solve", tuned):
        yield
