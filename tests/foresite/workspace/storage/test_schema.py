"""Earlier versions wrote the files under kept/. Add one for each new format, and never rewrite one."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import foresite
from foresite.workspace.errors import WorkspaceError
from foresite.workspace.storage import schema
from foresite.workspace.storage.store import FILE_NAME, Workspace
from tests.support.street import street

KEPT = Path(__file__).with_name("kept")
ADD_COLUMN = "ALTER TABLE runs ADD COLUMN author TEXT"


def version(workspace):
    with closing(sqlite3.connect(workspace.folder / FILE_NAME)) as connection:
        return connection.execute("PRAGMA user_version").fetchone()[0]


@pytest.mark.parametrize("number", range(1, len(schema.MIGRATIONS) + 1))
def test_a_workspace_of_every_format_opens_with_its_runs(tmp_path, number):
    shutil.copy(KEPT / f"workspace-{number}.sqlite", tmp_path / FILE_NAME)
    workspace = Workspace(tmp_path)
    assert {entry.name for entry in workspace.scenarios()} == {"The street", "Harbour"}
    for entry in workspace.scenarios():
        scenario, run = workspace.open(entry.id).scenario, workspace.latest_run(entry.id)
        assert run.result.fingerprint == scenario.fingerprint
        assert foresite.solve(scenario, "search").objective == run.result.objective


def test_a_scenario_file_of_the_first_format_opens_and_solves():
    scenario = foresite.load(KEPT / "scenario-1.json")
    assert (scenario.name, scenario.market.units.distance, scenario.banned) == ("Harbour", "min", ("hill",))
    result = foresite.solve(scenario, "search")
    assert (result.leader_sites, result.objective) == (["007"], 70)


def test_an_older_workspace_is_migrated_with_its_content(workspace, monkeypatch):
    saved, before = workspace.create(street()), version(workspace)
    monkeypatch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, (ADD_COLUMN,)])
    assert Workspace(workspace.folder).open(saved.id) == saved
    assert version(workspace) == before + 1


def test_a_migration_that_fails_changes_nothing(workspace, monkeypatch):
    before = (workspace.folder / FILE_NAME).read_bytes()
    monkeypatch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, (ADD_COLUMN, "NOT SQL")])
    with pytest.raises(WorkspaceError):
        Workspace(workspace.folder)
    assert (workspace.folder / FILE_NAME).read_bytes() == before


def test_a_newer_workspace_is_refused_and_left_alone(workspace):
    file = workspace.folder / FILE_NAME
    with closing(sqlite3.connect(file)) as connection:
        connection.execute("PRAGMA user_version = 99")
    before = file.read_bytes()
    for use in (lambda: Workspace(workspace.folder), lambda: workspace.create(street())):
        with pytest.raises(WorkspaceError, match="made by a newer version"):
            use()
    assert file.read_bytes() == before
