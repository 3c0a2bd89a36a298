"""Branch-and-cut through a SCIP constraint handler."""

import ctypes
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_HEURTIMING, SCIP_PARAMSETTING, SCIP_RESULT, Branchrule, Conshdlr, Expr, Heur, Model
from pyscipopt.scip import ExprCons, Term

from solvers.arrays import Floats
from solvers.engines.callbacks import RELATIVE_GAP, Callbacks
from solvers.engines.formulation import Formulation, Solved
from solvers.engines.master import Cut, Master
from solvers.errors import Unresolved
from solvers.run import Run

_FEASIBILITIES = (1.001e-7, 1e-6)
"""The next is tried if the LP solver cannot hold this one.

In trouble SCIP asks its LP solver for a thousandth of it, and below 1e-10 that complains on standard error.
"""
_SETTINGS = {
    "limits/gap": RELATIVE_GAP,
    "limits/absgap": 1e-7,
    "misc/catchctrlc": False,
}
# Each of these would reason from the rows that exist as if they were the whole problem.
_WITH_LAZY_ROWS: dict[str, Any] = {
    "misc/usesymmetry": 0,
    "constraints/components/maxprerounds": 0,
    "constraints/components/propfreq": -1,
    "presolving/maxrestarts": 0,
    "estimation/restarts/restartpolicy": "n",
}
_AFTER_ALL_OTHERS = -9_000_000
_solves: list[None] = []
"""One entry for each solve under way: they nest, and run in threads."""


def solve(formulation: Formulation, run: Run) -> Solved:
    """Solve the master by SCIP. Raises `Unresolved` if its numbers defeat the LP solver."""
    bound = run.record.bound
    for feasibility in _FEASIBILITIES:
        run.check()
        model = Model()
        model.hideOutput()
        try:
            with _without_error_lines():
                return _Tree(model, formulation, run, feasibility).explore()
        except Exception as error:  # pyscipopt has no classes of its own
            if not str(error).startswith("SCIP: "):
                raise
            run.record.bound = bound  # what it proved on the way is in doubt
        finally:
            model.freeProb()
    raise Unresolved


@contextmanager
def _without_error_lines() -> Iterator[None]:
    """SCIP prints errors itself, even with its output hidden, and pyscipopt has no switch for that."""
    try:
        library = ctypes.CDLL(pyscipopt.scip.__file__)
        library.SCIPmessageSetErrorPrinting(None, None)
    except (OSError, AttributeError):  # Windows does not look into the libraries that a module links to
        yield
        return
    _solves.append(None)
    try:
        yield
    finally:
        _solves.pop()
        if not _solves:
            library.SCIPmessageSetErrorPrintingDefault()


def _load(model: Model, master: Master, run: Run) -> list[Any]:
    variables = []
    for lower, upper, objective, whole, priority in zip(
        master.lower, master.upper, master.objective, master.integer, master.priority, strict=True
    ):
        kind = "C" if not whole else "B" if lower >= 0 and upper <= 1 else "I"
        variables.append(model.addVar(vtype=kind, lb=_side(lower), ub=_side(upper), obj=objective))
        if priority:
            model.chgVarBranchPriority(variables[-1], priority)
    terms = [Term(variable) for variable in variables]
    for row in master.rows:
        run.check()
        activity = Expr(dict(zip((terms[c] for c in row.columns), row.coefficients.tolist(), strict=True)))
        model.addCons(ExprCons(activity, _side(row.lower), _side(row.upper)))
    model.addObjoffset(master.offset / master.unit)
    if not master.minimise:
        model.setMaximize()
    return variables


def _side(limit: float) -> float | None:
    return limit if math.isfinite(limit) else None


class _Tree:
    def __init__(self, model: Model, formulation: Formulation, run: Run, feasibility: float) -> None:
        self.model = model
        self.callbacks = Callbacks(formulation, run, absolute=10 * feasibility, relative=2 * feasibility)
        self.variables = _load(model, formulation.master, run)
        self.submitting = False
        if not formulation.tuning.own_cuts_and_heuristics:
            model.setHeuristics(SCIP_PARAMSETTING.OFF)
            model.setSeparating(SCIP_PARAMSETTING.OFF)
            model.setParam("separating/poolfreq", 1)
        model.setParams({**_SETTINGS, "numerics/feastol": feasibility})
        kind = type(formulation)
        if kind.check is not Formulation.check or kind.separate is not Formulation.separate:
            model.setParams(_WITH_LAZY_ROWS)
            priorities: dict[str, Any] = {
                "enfopriority": _AFTER_ALL_OTHERS,
                "chckpriority": _AFTER_ALL_OTHERS,
            }
            model.includeConshdlr(_LazyRows(self), "lazy", "", sepafreq=1, needscons=False, **priorities)
        timing = SCIP_HEURTIMING.BEFORENODE | SCIP_HEURTIMING.DURINGLPLOOP
        model.includeHeur(_BestPlan(self), "checked", "", "Y", timingmask=timing)
        if len(formulation.master.bisected):
            model.includeBranchrule(_Bisection(self), "bisection", "", 10**7, -1, 1.0)
        model.setParams(dict(formulation.tuning.scip))

    def explore(self) -> Solved:
        model, callbacks = self.model, self.callbacks
        with self._interrupted_on_stop():
            status = self._optimise()
            # SCIP's clock, unlike the run's, goes on while a kernel compiles.
            while status == "timelimit" and callbacks.run.remaining > 0 and not callbacks.must_stop:
                status = self._optimise()
        callbacks.raise_failure()
        point = callbacks.rounded(self.point(model.getBestSol())) if model.getNSols() else None
        if callbacks.run.stopped or status in (
            "timelimit",
            "nodelimit",
            "sollimit",
            "primallimit",
            "duallimit",
        ):
            return Solved(point, finished=False)
        if status in ("optimal", "gaplimit"):
            self.report()
        elif status in ("infeasible", "inforunbd"):
            callbacks.report_exhausted(model.getNNodes())
        elif status == "memlimit":
            raise MemoryError
        else:
            raise Unresolved
        return Solved(point, finished=True)

    def _optimise(self) -> str:
        # Only the time limit reaches into a long LP; an interrupt waits for its end.
        limit = self.model.getSolvingTime() + self.callbacks.run.remaining + 0.05
        self.model.setParam("limits/time", min(limit, 1e20))
        self.model.optimizeNogil()
        return self.model.getStatus()

    @contextmanager
    def _interrupted_on_stop(self) -> Iterator[None]:
        over = threading.Event()

        def watch() -> None:
            while not over.wait(0.05):
                if self.callbacks.must_stop and self.model.getStageName() in ("PRESOLVING", "SOLVING"):
                    self.model.interruptSolve()

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            over.set()
            watcher.join()

    def point(self, solution: Any = None) -> Floats:
        return np.array([self.model.getSolVal(solution, variable) for variable in self.variables])

    def report(self) -> None:
        bound = self.model.getDualbound()
        if not self.callbacks.must_stop and not self.model.isInfinity(abs(bound)):
            self.callbacks.report(bound, self.model.getNNodes())


class _LazyRows(Conshdlr):
    """Once the run must stop, every point is refused: nothing unchecked may become the incumbent."""

    def __init__(self, tree: _Tree) -> None:
        self.tree = tree
        self.callbacks = tree.callbacks
        self.columns: list[Any] = []

    def consinitsol(self, _constraints: Any) -> None:
        self.columns = [self.model.getTransformedVar(variable) for variable in self.tree.variables]

    def conslock(self, _constraint: Any, kind: Any, positive: int, negative: int) -> None:
        """Presolve sees only the rows that exist, so it must not move any variable either way."""
        for variable in self.tree.variables:
            transformed = self.model.getTransformedVar(variable)
            self.model.addVarLocksType(transformed, kind, positive + negative, positive + negative)

    def conscheck(self, _constraints: Any, solution: Any, *_flags: Any) -> dict[str, Any]:
        accepted = self.tree.submitting or self.model.getStageName() == "SOLVED" or self._accepts(solution)
        return {"result": SCIP_RESULT.FEASIBLE if accepted else SCIP_RESULT.INFEASIBLE}

    def consenfops(self, *_arguments: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.FEASIBLE if self._accepts(None) else SCIP_RESULT.SOLVELP}

    def consenfolp(self, *_arguments: Any) -> dict[str, Any]:
        if not self.callbacks.must_stop:
            with self.callbacks.guarded():
                return self._add(self.callbacks.check(self.tree.point()), otherwise=SCIP_RESULT.FEASIBLE)
        self.model.interruptSolve()
        return {"result": SCIP_RESULT.CUTOFF}

    def conssepalp(self, *_arguments: Any) -> dict[str, Any]:
        model = self.model
        if not self.callbacks.must_stop:
            with self.callbacks.guarded():
                incumbent = model.getPrimalbound() if model.getNSols() else None
                node = model.getNNodes() - 1
                cuts = self.callbacks.separate(self.tree.point(), node, model.getDualbound(), incumbent)
                return self._add(cuts, otherwise=SCIP_RESULT.DIDNOTFIND)
        return {"result": SCIP_RESULT.DIDNOTRUN}

    def _accepts(self, solution: Any) -> bool:
        if not self.callbacks.must_stop:
            with self.callbacks.guarded():
                point = self.tree.point(solution)
                return self.callbacks.is_whole(point) and not self.callbacks.check(point)
        return False

    def _add(self, cuts: list[Cut], *, otherwise: Any) -> dict[str, Any]:
        model, impossible = self.model, False
        for cut in cuts:
            row = model.createEmptyRowUnspec("lazy", lhs=None, rhs=cut.upper, local=False, removable=True)
            model.cacheRowExtensions(row)
            for column, coefficient in zip(cut.columns.tolist(), cut.coefficients.tolist(), strict=True):
                model.addVarToRow(row, self.columns[column], coefficient)
            model.flushRowExtensions(row)
            impossible |= model.addCut(row, forcecut=True)
            model.addPoolCut(row)
            model.releaseRow(row)
        self.callbacks.run.record.lazy_cuts += len(cuts)
        return {"result": SCIP_RESULT.CUTOFF if impossible else SCIP_RESULT.SEPARATED if cuts else otherwise}


class _BestPlan(Heur):
    """Hands SCIP the run's best plan, and the run SCIP's bound."""

    def __init__(self, tree: _Tree) -> None:
        self.tree = tree

    def heurexec(self, *_arguments: Any) -> dict[str, Any]:
        tree, stored = self.tree, False
        with tree.callbacks.guarded():
            tree.report()
            if (point := tree.callbacks.point_to_submit()) is not None:
                solution = self.model.createOrigSol(self)
                for variable, value in zip(tree.variables, point.tolist(), strict=True):
                    self.model.setSolVal(solution, variable, value)
                tree.submitting = True
                stored = self.model.trySol(solution, printreason=False)
                tree.submitting = False
        return {"result": SCIP_RESULT.FOUNDSOL if stored else SCIP_RESULT.DIDNOTFIND}


class _Bisection(Branchrule):
    """Branches on the middle one of the master's `bisected` binaries that are free, even if it is whole."""

    def __init__(self, tree: _Tree) -> None:
        self.tree = tree

    def branchexeclp(self, *_arguments: Any) -> dict[str, Any]:
        model, variables = self.model, self.tree.variables
        binaries = (
            model.getTransformedVar(variables[column]) for column in self.tree.callbacks.master.bisected
        )
        free = [each for each in binaries if each.isActive() and each.getLbLocal() + 0.5 < each.getUbLocal()]
        if not free:
            return {"result": SCIP_RESULT.DIDNOTRUN}
        model.branchVar(free[len(free) // 2])
        return {"result": SCIP_RESULT.BRANCHED}

    def branchexecps(self, *_arguments: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.DIDNOTRUN}
