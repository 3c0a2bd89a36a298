"""Both engines on a problem that is no model of ours: pick 4 columns to maximise the smallest row sum."""

from itertools import combinations, product

import gurobipy
import numpy as np
import pyscipopt
import pytest

from solvers.arrays import sites_of
from solvers.engines import gurobi, scip
from solvers.engines.formulation import Formulation
from solvers.engines.master import Cut, Master
from solvers.errors import LicenceProblem, Unresolved
from solvers.methods import engine_named
from solvers.run import Record, Run
from solvers.solution import Solution

COLUMNS, PICKS = 14, 4
on_both_engines = pytest.mark.parametrize("engine", ["gurobi", "scip"])


def payoffs(seed=0, base=0):
    return base + np.random.default_rng(seed).uniform(0, 10, (30, COLUMNS))


def optimum(table):
    return max(table[:, list(picks)].sum(axis=1).min() for picks in combinations(range(COLUMNS), PICKS))


class MaxMin(Formulation):
    """The master's columns are all alike, so presolve or symmetry handling would wrongly fix them."""

    def __init__(self, table, run, on_check=lambda count: None, fractional=True):
        master = Master()
        picks = master.add_variables(COLUMNS, integer=True)
        master.add_variables(1, upper=table.max() * PICKS, objective=1)
        master.add_budget(picks, np.ones(COLUMNS), PICKS)
        super().__init__(master)
        self.table, self.run, self.on_check, self.fractional = table, run, on_check, fractional
        self.checked, self.separated_nodes = [], set()

    def worst_row(self, point):
        row = self.table[np.argmin(self.table @ point[:COLUMNS])]
        return [Cut(np.arange(COLUMNS + 1), np.append(-row, 1), 0.0)]

    def check(self, point):
        self.on_check(len(self.checked))
        self.checked.append(sites_of(point[:COLUMNS]))
        self.run.add_solution(Solution(self.checked[-1], (), (self.table @ point[:COLUMNS]).min()))
        return self.worst_row(point)

    def separate(self, point, node):
        self.separated_nodes.add(node.number)
        return self.worst_row(point) if self.fractional else ()

    def point_of(self, solution):
        return np.append(np.isin(np.arange(COLUMNS), solution.plan), solution.value)


def explore(engine, table, **options):
    run = Run(Record(minimise=False))
    problem = MaxMin(table, run, **options)
    return engine_named(engine)(problem, run), run, problem


@on_both_engines
@pytest.mark.parametrize("fractional", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_lazy_cuts_prove_the_optimum(engine, fractional, seed):
    table = payoffs(seed)
    solved, run, _ = explore(engine, table, fractional=fractional)
    assert solved.finished
    assert run.best.value == pytest.approx(optimum(table))
    assert run.record.bound == pytest.approx(optimum(table))
    assert solved.point[-1] == pytest.approx(optimum(table))
    assert run.record.lazy_cuts > 0


@on_both_engines
def test_fractional_points_are_separated_below_the_root(engine):
    assert len(explore(engine, payoffs())[2].separated_nodes) > 1


@on_both_engines
def test_the_gap_is_tighter_than_the_engines_default(engine):
    table = payoffs(base=20_000)
    _, run, _ = explore(engine, table)
    assert run.best.value == pytest.approx(optimum(table), rel=1e-6)
    assert run.record.bound == pytest.approx(optimum(table), rel=1e-6)


@on_both_engines
def test_an_exception_in_a_callback_is_raised_afterwards(engine):
    def fail(count):
        if count == 2:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        explore(engine, payoffs(), on_check=fail, fractional=False)


@on_both_engines
def test_a_stop_inside_a_check_keeps_only_checked_plans_and_a_true_bound(engine):
    table, run = payoffs(), Run(Record(minimise=False))

    def stop(count):
        run.flag[0] = count >= 4

    problem = MaxMin(table, run, on_check=stop, fractional=False)
    solved = engine_named(engine)(problem, run)
    assert not solved.finished
    assert run.best.plan in problem.checked
    assert solved.point is None or solved.point[-1] <= (table @ solved.point[:COLUMNS]).min() + 1e-6
    assert run.record.bound is None or run.record.bound >= optimum(table) - 1e-6


@on_both_engines
def test_solving_a_formulation_again_checks_again(engine):
    _, run, problem = explore(engine, payoffs(), fractional=False)
    before = len(problem.checked)
    assert engine_named(engine)(problem, run).finished
    assert len(problem.checked) > before


@on_both_engines
def test_a_master_without_whole_variables_still_gets_its_cuts(engine):
    class Capped(Formulation):
        def check(self, point):
            return [Cut(np.array([0]), np.array([1.0]), 0.25)]

    master, run = Master(unit=2, offset=10), Run(Record(minimise=False))
    master.add_variables(1, objective=1)
    assert engine_named(engine)(Capped(master), run).point == pytest.approx([0.25])
    assert run.record.bound == pytest.approx(10.5)


@on_both_engines
def test_an_exhausted_master_proves_the_best_plan(engine):
    master, run = Master(), Run(Record(minimise=False))
    master.add_row(master.add_variables(2, integer=True), 1, lower=3)
    run.add_solution(Solution((), (), 7.0))
    assert engine_named(engine)(Formulation(master), run).point is None
    assert run.record.bound == pytest.approx(7.0, rel=2e-7)


def test_each_gurobi_solve_has_its_own_environment_and_closes_it(monkeypatch, capfd):
    opened, open_one = [], gurobi._quiet_environment
    monkeypatch.setattr(gurobi, "_quiet_environment", lambda: opened.append(open_one()) or opened[-1])
    explore("gurobi", payoffs())
    explore("gurobi", payoffs())
    assert opened[0] is not opened[1]
    with pytest.raises(gurobipy.GurobiError):
        gurobipy.Model(env=opened[0])
    assert capfd.readouterr().out == ""


def test_a_licence_that_cannot_be_read_is_explained(monkeypatch, tmp_path):
    (tmp_path / "gurobi.lic").write_text("TYPE=ACADEMIC\nEXPIRATION=2001-01-01\n")
    monkeypatch.setenv("GRB_LICENSE_FILE", str(tmp_path / "gurobi.lic"))
    with pytest.raises(LicenceProblem, match=r"missing or has expired.*auto, scip or search"):
        explore("gurobi", payoffs())


def test_a_point_that_gurobi_keeps_despite_its_lazy_cut_is_cut_off_again(monkeypatch):
    add, batches = gurobi._Tree._add, []

    def losing_the_first_batch(tree, cuts, *, lazy):
        batches.append(cuts)
        add(tree, cuts if len(batches) > 1 else [], lazy=lazy)

    monkeypatch.setattr(gurobi._Tree, "_add", losing_the_first_batch)
    _, run, _ = explore("gurobi", payoffs(), fractional=False)
    assert batches[0]
    assert run.best.value == pytest.approx(run.record.bound) == optimum(payoffs())


def test_scip_starts_again_when_its_lp_solver_fails(monkeypatch):
    optimise, failures = scip._Tree._optimise, [1]

    def failing(tree):
        if failures[0]:
            failures[0] -= 1
            raise Exception("SCIP: error in LP solver!")
        return optimise(tree)

    monkeypatch.setattr(scip._Tree, "_optimise", failing)
    assert explore("scip", payoffs())[1].record.bound == pytest.approx(optimum(payoffs()))
    failures[0] = 3
    with pytest.raises(Unresolved):
        explore("scip", payoffs())


def test_scip_prints_no_error_lines_of_its_own_while_it_solves(capfd):
    def misuse():
        with pytest.raises(KeyError):
            pyscipopt.Model().setBoolParam("no/such/parameter", True)

    explore("scip", payoffs(), on_check=lambda count: count or misuse())
    assert capfd.readouterr().err == ""
    misuse()
    assert "ERROR" in capfd.readouterr().err


@pytest.mark.parametrize("setting", ["TimeLimit 0", "NodeLimit 0", "SolutionLimit 1"])
def test_a_limit_in_the_users_gurobi_env_stops_the_run_and_keeps_the_plan(setting, tmp_path, monkeypatch):
    (tmp_path / "gurobi.env").write_text(setting + "\n")
    monkeypatch.chdir(tmp_path)
    run = Run(Record(minimise=False))
    run.add_solution(Solution((0, 1, 2, 3), (), payoffs()[:, :4].sum(axis=1).min()))
    assert not gurobi.solve(MaxMin(payoffs(), run), run).finished
    assert run.stopped
    assert run.best is not None
    assert "gurobi.env" in run.record.notes[0]


def test_a_cutoff_in_the_users_gurobi_env_hides_no_plan(tmp_path, monkeypatch):
    (tmp_path / "gurobi.env").write_text("Cutoff 1000\n")
    monkeypatch.chdir(tmp_path)
    assert explore("gurobi", payoffs())[1].best.value == pytest.approx(optimum(payoffs()))


def test_aggregated_rows_admit_the_same_whole_points():
    master = Master()
    binary, other = master.add_variables(2, integer=True)
    shares = master.add_variables(2)
    for smaller in (*shares, other):
        master.add_row([smaller, binary], [1.0, -1.0], upper=0.0)

    def admitted():
        points = np.array(list(product([0, 1], [0, 1], [0, 0.5, 1], [0, 0.5, 1])))
        return [
            all(point[row.columns] @ row.coefficients <= row.upper for row in master.rows) for point in points
        ]

    before = admitted()
    master.aggregate()
    assert (len(master.rows), admitted()) == (2, before)
