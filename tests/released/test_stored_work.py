"""What the first release stored still opens whole. `make_fixtures.py` tells how the files were made."""

import json
import shutil
from pathlib import Path

import foresite
from foresite.workspace.jobs import solve_task
from foresite.workspace.records import SolveSettings

HERE = Path(__file__).parent


def test_a_format_1_file_opens_solves_and_is_written_back_unchanged(tmp_path):
    scenario = foresite.load(HERE / "format-1.json")
    assert foresite.solve(scenario).objective == 130
    foresite.save(scenario, tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_bytes()) == json.loads(
        (HERE / "format-1.json").read_bytes()
    )


def test_a_workspace_of_schema_1_opens_whole(tmp_path):
    shutil.copy(HERE / "workspace.sqlite", tmp_path)
    workspace, scenario = foresite.Workspace(tmp_path), foresite.load(HERE / "format-1.json")
    saved = {entry.model: workspace.open(entry.id) for entry in workspace.scenarios()}
    assert len(saved) == 7
    assert all(each.scenario.market == scenario.market for each in saved.values())
    first = saved["worst-case"]
    assert (first.scenario, first.settings) == (scenario, SolveSettings("search", None, 30.0))
    assert workspace.recall(first.id, "plan") == ["b"]
    result = workspace.latest_run(first.id).result
    assert (result.objective, result.status, result.closed_sites) == (130, "optimal", [])
    cells = [solve_task(scenario.with_parameters(follower_budget=rival), SolveSettings()) for rival in (0, 1)]
    assert all(workspace.answers.find(cell).status == "optimal" for cell in cells)
    assert workspace.notice == ""
