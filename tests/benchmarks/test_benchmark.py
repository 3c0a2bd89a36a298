import json
import shutil
from dataclasses import replace

import pytest

from benchmarks import __main__ as command
from benchmarks import against, measure, report
from benchmarks.comparison import compare
from benchmarks.ratios import Time, fastest_baseline, mean_ratio, ratio_range
from benchmarks.rows import BASELINE_LIMIT, ROWS, SIDE_BY_SIDE, Row
from solvers.engines import scip
from solvers.models import MODELS

TINY = Row("ratio", "worst-case", "grid", {"side": 3}, {"leader_budget": 10})


def test_every_generated_row_builds_and_has_its_own_name():
    assert len({row.key for row in ROWS}) == len(ROWS)
    assert all(row.scenario(None).model == row.model for row in [*ROWS, *SIDE_BY_SIDE] if not row.is_public)


def test_a_baseline_runs_under_both_settings(monkeypatch):
    settings, solve = set(), scip.solve

    def noting(formulation, run):
        settings.add((type(formulation).__name__, formulation.tuning.own_cuts_and_heuristics))
        return solve(formulation, run)

    monkeypatch.setattr(scip, "solve", noting)
    measured = compare(TINY)
    assert set(measured["baselines"]) == {"assignment, off", "assignment, on"}
    assert measured["baselines"][fastest_baseline(measured)[0]]["objective"] == measured["objective"]
    assert {("_Assignment", True), ("_Assignment", False)} <= settings
    assert ("Choice", True) not in settings


def test_a_baseline_that_is_stopped_counts_as_the_limit():
    measured = compare(replace(TINY, settings={"side": 7}, limit=0.0))
    assert fastest_baseline(measured) == ("", Time(BASELINE_LIMIT, stopped=True))


def test_a_mean_that_includes_a_stopped_baseline_is_a_lower_bound():
    pairs = [(Time(0.1, False), Time(30, True)), (Time(1, False), Time(3, False))]
    assert (mean_ratio(pairs), mean_ratio(pairs[1:]), ratio_range(pairs)) == (
        "≥ 30×",
        "3.0×",
        "3.0× to ≥ 300×",
    )


def test_values_that_disagree_stop_the_benchmark():
    ours = {"minimise": False, "exact": True, "objective": 10, "bound": 10}
    with pytest.raises(SystemExit, match="beats the bound"):
        measure.require_agreement(ROWS[0], ours, {**ours, "objective": 9, "bound": 9})


def test_one_section_is_measured_again_and_the_others_are_kept(tmp_path, monkeypatch):
    earlier = json.loads(command.RESULTS.read_bytes())
    monkeypatch.setattr(command, "RESULTS", shutil.copyfile(command.RESULTS, tmp_path / "results.json"))
    monkeypatch.setattr(command, "write_report", lambda _results: None)
    monkeypatch.setitem(command.WITHOUT_ROWS, "waiting", lambda: {"A click": 1.0})
    command.main(["waiting"])
    later = json.loads(command.RESULTS.read_bytes())
    assert {key for key in earlier | later if earlier.get(key) != later.get(key)} == {
        "waiting",
        "waiting: how",
    }


@pytest.mark.parametrize("file", report.PAGES, ids=lambda file: file.stem)
def test_the_page_shows_the_kept_results_and_no_gurobi_time(file):
    page = file.read_text(encoding="utf-8")
    assert report.with_tables(page, json.loads(command.RESULTS.read_bytes())) == page
    assert "gurobi" not in command.RESULTS.read_text()


def test_the_side_by_side_rows_cover_every_model_of_the_first_release():
    assert {row.model for row in SIDE_BY_SIDE} == set(MODELS) - {"median"}


def test_another_checkout_that_proves_another_value_is_caught(tmp_path, monkeypatch, capsys):
    (tmp_path / "foresite.py").write_text(
        "from types import SimpleNamespace\n"
        "load = str\n"
        "solve = lambda *_, **__: SimpleNamespace(status='optimal', objective=-1)\n"
    )
    monkeypatch.setattr(against, "SIDE_BY_SIDE", [TINY])
    assert against.main([str(tmp_path)]) == 1
    assert "DIFFERENT" in capsys.readouterr().out
    assert against.main([str(against.ROOT)]) == 0
    assert "worst-case by search: geometric mean" in capsys.readouterr().out
