"""Branch-and-cut through gurobipy's lazy constraints."""

import math
from typing import Any

import gurobipy as gp
import numpy as np
from gurobipy import GRB

from solvers.arrays import Floats
from solvers.engines.callbacks import RELATIVE_GAP, Callbacks
from solvers.engines.formulation import Formulation, Solved
from solvers.engines.master import Cut, Master
from solvers.errors import LicenceProblem, Unresolved
from solvers.run import Run

_FEASIBILITY = 1e-7
_SETTINGS = {
    "LazyConstraints": 1,
    "PreCrush": 1,
    "Threads": 1,
    "MIPGap": RELATIVE_GAP,
    "MIPGapAbs": _FEASIBILITY,
    "FeasibilityTol": _FEASIBILITY,
    "IntFeasTol": 1e-9,
    "OptimalityTol": 1e-8,
}
_LIMITS = (
    GRB.TIME_LIMIT,
    GRB.NODE_LIMIT,
    GRB.ITERATION_LIMIT,
    GRB.SOLUTION_LIMIT,
    GRB.WORK_LIMIT,
    GRB.MEM_LIMIT,
    GRB.USER_OBJ_LIMIT,
)
"""The user's gurobi.env may set any of these."""
_REMEDY = "Use the method auto, scip or search, which need no licence, or install a full Gurobi licence."


def solve(formulation: Formulation, run: Run) -> Solved:
    """Solve the master by Gurobi. Raises `LicenceProblem` if the licence does not serve."""
    run.check()
    try:
        # An Env is not thread-safe, so each solve has its own.
        with _quiet_environment() as environment, gp.Model(env=environment) as model:
            return _Tree(model, formulation, run).explore()
    except gp.GurobiError as error:
        if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
            master = formulation.master
            size = f"{master.size:,} variables and {len(master.rows):,} constraints"
            raise LicenceProblem(
                f"The Gurobi licence is too small for this model of {size}", _REMEDY
            ) from None
        if error.errno == GRB.Error.OUT_OF_MEMORY:
            raise MemoryError from None
        raise


def _quiet_environment() -> gp.Env:
    try:
        return gp.Env(params={"OutputFlag": 0})
    except gp.GurobiError as error:
        reason = str(error).strip().rstrip(".")
        raise LicenceProblem(f"The Gurobi licence is missing or has expired ({reason})", _REMEDY) from None


def _load(model: gp.Model, master: Master) -> list[gp.Var]:
    kinds = [GRB.INTEGER if whole else GRB.CONTINUOUS for whole in master.integer]
    columns = zip(master.lower, master.upper, master.objective, kinds, strict=True)
    variables = [model.addVar(*column) for column in columns]
    if not any(master.integer):
        model.addVar(vtype=GRB.BINARY)  # a plain LP would never call back
    for row in master.rows:
        activity = gp.LinExpr(row.coefficients.tolist(), [variables[column] for column in row.columns])
        if row.lower == row.upper:
            model.addLConstr(activity, GRB.EQUAL, row.upper)
            continue
        if row.upper < math.inf:
            model.addLConstr(activity, GRB.LESS_EQUAL, row.upper)
        if row.lower > -math.inf:
            model.addLConstr(activity, GRB.GREATER_EQUAL, row.lower)
    model.ModelSense = GRB.MINIMIZE if master.minimise else GRB.MAXIMIZE
    model.ObjCon = master.offset / master.unit
    model.update()
    if any(master.priority):
        model.setAttr("BranchPriority", variables, master.priority)
    return variables


class _Tree:
    def __init__(self, model: gp.Model, formulation: Formulation, run: Run) -> None:
        self.model = model
        self.callbacks = Callbacks(formulation, run, absolute=2 * _FEASIBILITY)
        self.variables = _load(model, formulation.master)
        self.accepted: Floats | None = None
        self.accepted_cost = math.inf
        tuning = formulation.tuning
        own = {} if tuning.own_cuts_and_heuristics else {"Cuts": 0, "Heuristics": 0}
        for name, value in {**_SETTINGS, **own, **tuning.gurobi}.items():
            model.setParam(name, value)
        model.setParam("Cutoff", model.getParamInfo("Cutoff")[-1])  # one in gurobi.env is for another model

    def explore(self) -> Solved:
        model, callbacks = self.model, self.callbacks
        if (start := callbacks.point_to_submit()) is not None:
            model.setAttr("Start", self.variables, start.tolist())
        self._optimise()
        if model.Status == GRB.INTERRUPTED and not callbacks.run.stopped:
            raise KeyboardInterrupt  # Gurobi takes Ctrl-C for itself while it runs
        if callbacks.run.stopped:
            # The incumbent may be a candidate that nobody checked, and the status rests on it.
            return Solved(self.accepted, finished=False)
        if model.Status == GRB.OPTIMAL:
            callbacks.report(model.ObjBound, model.NodeCount)
        elif model.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD):
            callbacks.report_exhausted(model.NodeCount)
        elif model.Status in _LIMITS:
            callbacks.run.stop("Gurobi stopped at a limit that your gurobi.env file sets.")
            return Solved(self.accepted, finished=False)
        else:
            raise Unresolved
        return Solved(self.accepted, finished=True)

    def _optimise(self) -> None:
        """Gurobi can end on a point that a lazy constraint has just cut off. The cuts then become rows."""
        model, callbacks = self.model, self.callbacks
        while True:
            model.optimize(self._called)
            callbacks.raise_failure()
            if model.Status != GRB.OPTIMAL or callbacks.run.stopped:
                return
            if model.ModelSense * model.ObjVal >= self.accepted_cost - _FEASIBILITY:
                return
            ignored = callbacks.check(np.array(model.getAttr("X", self.variables)))
            if not ignored:
                return
            for cut in ignored:
                model.addLConstr(self._activity(cut), GRB.LESS_EQUAL, cut.upper)

    def _called(self, model: gp.Model, where: int) -> None:
        if not self.callbacks.must_stop:
            with self.callbacks.guarded():
                if where == GRB.Callback.MIPSOL:
                    self._whole_point()
                elif where == GRB.Callback.MIPNODE:
                    self._node()
                elif where == GRB.Callback.MIP:
                    self._report(model.cbGet(GRB.Callback.MIP_OBJBND), model.cbGet(GRB.Callback.MIP_NODCNT))
        if self.callbacks.must_stop:
            model.terminate()

    def _whole_point(self) -> None:
        """Every candidate is checked, since a lazy constraint can be violated again later."""
        model = self.model
        point = np.array(model.cbGetSolution(self.variables))
        cuts = self.callbacks.check(point)
        self._add(cuts, lazy=True)
        cost = model.ModelSense * model.cbGet(GRB.Callback.MIPSOL_OBJ)
        if not cuts and cost < self.accepted_cost:
            self.accepted, self.accepted_cost = self.callbacks.rounded(point), cost

    def _node(self) -> None:
        model, callbacks = self.model, self.callbacks
        bound, nodes = model.cbGet(GRB.Callback.MIPNODE_OBJBND), model.cbGet(GRB.Callback.MIPNODE_NODCNT)
        self._report(bound, nodes)
        if model.cbGet(GRB.Callback.MIPNODE_STATUS) == GRB.OPTIMAL:
            incumbent = model.cbGet(GRB.Callback.MIPNODE_OBJBST)
            point = np.array(model.cbGetNodeRel(self.variables))
            cuts = callbacks.separate(point, int(nodes), bound, incumbent if _finite(incumbent) else None)
            self._add(cuts, lazy=callbacks.formulation.tuning.fractional_cuts_stay)
        if (best := callbacks.point_to_submit()) is not None:
            model.cbSetSolution(self.variables, best.tolist())

    def _add(self, cuts: list[Cut], *, lazy: bool) -> None:
        add: Any = self.model.cbLazy if lazy else self.model.cbCut
        for cut in cuts:
            add(self._activity(cut), GRB.LESS_EQUAL, cut.upper)
        if lazy:
            self.callbacks.run.record.lazy_cuts += len(cuts)

    def _activity(self, cut: Cut) -> gp.LinExpr:
        return gp.LinExpr(
            cut.coefficients.tolist(), [self.variables[column] for column in cut.columns.tolist()]
        )

    def _report(self, bound: float, nodes: float) -> None:
        if _finite(bound):
            self.callbacks.report(bound, nodes)


def _finite(value: float) -> bool:
    return abs(value) < GRB.INFINITY / 10
