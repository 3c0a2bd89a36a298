"""Choosing a method and running it on a game."""

import math
from contextlib import suppress
from pkgutil import resolve_name
from typing import Any

from solvers.audit import gap_of
from solvers.engines.formulation import Engine
from solvers.errors import LicenceProblem, MethodUnavailable
from solvers.game import Game
from solvers.published import PublishedMethod
from solvers.run import Run
from solvers.tolerances import OPTIMAL_WITHIN

METHODS = ("auto", "gurobi", "scip", "search", "heuristic")


def engine_named(name: str) -> Engine:
    """Imported on first use, so that neither library is needed for the other methods."""
    try:
        return resolve_name(f"solvers.engines.{name}:solve")
    except ImportError as error:
        refusal = LicenceProblem if name == "gurobi" else MethodUnavailable
        raise refusal(f"{error.name} is not installed: install it with pip, or use another method") from None


def run_method(game: Game[Any], method: str, published: PublishedMethod | None, run: Run) -> None:
    """Leaves the name of what actually ran in `run.record.method`."""
    record = run.record
    record.method = method if method != "auto" else "gurobi" if published else game.fastest_method()
    if record.method == "search":
        game.search(run)
    elif record.method == "heuristic":
        game.heuristic(run)
    else:
        if published is None:
            game.warm_start(run)
        try:
            _branch_and_cut(game, published, run)
        except LicenceProblem as problem:
            if method != "auto":
                raise
            record.notes.append(f"{problem.cause}, so the open solver SCIP ran instead.")
            record.method = "scip"
            _branch_and_cut(game, published, run)


def _branch_and_cut(game: Game[Any], published: PublishedMethod | None, run: Run) -> None:
    run.check()
    engine = engine_named(run.record.method)
    if published is not None:
        published(game, engine, run)
        return
    if (extended := game.extended_formulation(run)) is not None:
        for _ in range(2):
            with suppress(LicenceProblem):
                if not engine(extended, run).finished or _is_proven(game, run):
                    return
                break
            extended.master.aggregate()  # so it may fit the licence; if not, the compact one may
    unit = math.inf
    while (formulation := game.formulation(run)).master.unit < unit / 2:
        unit = formulation.master.unit
        if not engine(formulation, run).finished or _is_proven(game, run):
            return


def _is_proven(game: Game[Any], run: Run) -> bool:
    best, bound = run.best, run.record.bound
    return best is not None and bound is not None and gap_of(game, best.value, bound) <= OPTIMAL_WITHIN
