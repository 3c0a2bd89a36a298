import json

import pytest

from benchmarks import measure, report
from benchmarks.__main__ import RESULTS
from benchmarks.rows import ROWS, Row


def test_every_generated_row_builds_and_has_its_own_name():
    assert len({row.key for row in ROWS}) == len(ROWS)
    assert all(row.scenario(None).model == row.model for row in ROWS if not row.is_public)


def test_a_row_is_measured_against_its_baseline(monkeypatch):
    monkeypatch.setattr(measure, "_apart", lambda function, *arguments: function(*arguments))
    measured = measure.measure(Row("ratio", "worst-case", "grid", {"side": 3}, {"leader_budget": 10}), None)
    assert measured["baselines"]["assignment"]["method"] == "scip"
    assert measured["baselines"]["assignment"]["objective"] == measured["objective"]


def test_values_that_disagree_stop_the_benchmark():
    ours = {"minimise": False, "exact": True, "objective": 10, "bound": 10}
    with pytest.raises(SystemExit, match="beats the bound"):
        measure._require_agreement(ROWS[0], ours, {**ours, "objective": 9, "bound": 9})


def test_the_page_shows_the_kept_results_and_no_gurobi_time():
    page = report.PAGE.read_text(encoding="utf-8")
    assert report.with_tables(page, json.loads(RESULTS.read_bytes())) == page
    assert "gurobi" not in RESULTS.read_text()
