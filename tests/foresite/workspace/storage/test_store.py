import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import pandas as pd
import pytest

from foresite import Market, Scenario, Units, solve
from foresite.workspace.errors import NotFound, StaleRevision
from foresite.workspace.jobs import solve_task
from foresite.workspace.records import Run, SolveSettings
from foresite.workspace.storage import answers
from foresite.workspace.storage.store import FILE_NAME, Workspace
from tests.support.brute_nearest import random_game
from tests.support.street import street

SETTINGS = SolveSettings("search", None, 5)


def rows_in(workspace, table):
    with closing(sqlite3.connect(workspace.folder / FILE_NAME)) as connection:
        return connection.execute(f"SELECT count(*) FROM {table}").fetchone()[0]


def saved_run(workspace, scenario_id, scenario):
    run = Run.of(scenario_id, scenario, SETTINGS, solve(scenario, "search"))
    workspace.save_run(run)
    return run


def unusual_markets():
    towns = [
        {"id": "007", "name": "Žďár", "lon": 179.5, "lat": -17, "open since": 1990, "note": None, "big": True}
    ]
    yield Market(towns, towns, units=Units("people", money="k€"), outline="POLYGON ((0 0, 1 0, 0 1, 0 0))")
    yield Market([{"id": "a"}], [{"id": "s"}, {"id": "t"}], [{"customer": "a", "site": "t", "distance": 2}])
    yield Market.empty(geographic=True)
    yield Market.empty(geographic=False)
    yield Market(towns, [])


@pytest.mark.parametrize(
    "scenario",
    [Scenario.from_dict(random_game("stackelberg", seed)) for seed in range(8)]
    + [Scenario.suggested(market, name="'); DROP TABLE scenarios; --") for market in unusual_markets()]
    + [street().replace(pinned=["park"], banned=["mall"], notes="Invented.")],
)
def test_a_scenario_comes_back_as_it_was_after_a_restart(workspace, scenario):
    saved = workspace.create(scenario, SETTINGS)
    reopened = Workspace(workspace.folder).open(saved.id)
    assert reopened == saved
    assert reopened.scenario.fingerprint == scenario.fingerprint
    pd.testing.assert_frame_equal(reopened.scenario.market.customers, scenario.market.customers)


def test_the_folder_is_a_setting(tmp_path, monkeypatch):
    monkeypatch.setenv("FORESITE_HOME", str(tmp_path / "deep" / "down"))
    Workspace().create(street())
    assert (tmp_path / "deep" / "down" / FILE_NAME).exists()


def test_a_market_is_stored_once_and_only_while_something_uses_it(workspace):
    saved = workspace.create(street())
    copy = workspace.duplicate(saved.id)
    saved = workspace.save(saved.id, street(leader_budget=2), SETTINGS, saved.revision)
    assert rows_in(workspace, "markets") == 1
    for scale in (2, 3):
        saved = workspace.save(saved.id, street(scale), SETTINGS, saved.revision)
    assert rows_in(workspace, "markets") == 2
    workspace.delete(copy.id)
    assert rows_in(workspace, "markets") == 1


def test_of_several_saves_from_one_revision_exactly_one_wins(workspace):
    saved = workspace.create(street())

    def save(budget):
        try:
            return Workspace(workspace.folder).save(
                saved.id, street(leader_budget=budget), SETTINGS, saved.revision
            )
        except StaleRevision:
            return None

    with ThreadPoolExecutor(5) as tabs:
        (winner,) = filter(None, tabs.map(save, range(5)))
    assert workspace.open(saved.id) == winner


def test_a_run_keeps_the_scenario_that_it_solved(workspace):
    saved = workspace.create(street())
    first = saved_run(workspace, saved.id, street())
    second = saved_run(workspace, saved.id, street(leader_budget=2))
    workspace.save(saved.id, street(scale=2).replace(name="Later"), SETTINGS, saved.revision)
    reopened = Workspace(workspace.folder)
    assert (reopened.run(first.id), reopened.latest_run(saved.id)) == (first, second)
    assert [(each.scenario_name, each.objective) for each in reopened.runs()] == [
        ("Later", 90),
        ("Later", 60),
    ]


def test_saving_a_run_again_only_makes_it_the_latest(workspace):
    saved = workspace.create(street())
    first = saved_run(workspace, saved.id, street())
    saved_run(workspace, saved.id, street(leader_budget=2))
    workspace.save_run(first)
    assert (workspace.latest_run(saved.id), len(workspace.runs())) == (first, 2)


def test_rename_and_duplicate(workspace):
    saved = workspace.create(street())
    run = saved_run(workspace, saved.id, street())
    workspace.rename(saved.id, "High street")
    copy = workspace.duplicate(saved.id)
    listed = [(each.name, each.customers, each.sites, each.runs) for each in workspace.scenarios()]
    assert listed == [("Copy of High street", 4, 5, 1), ("High street", 4, 5, 1)]
    assert workspace.latest_run(copy.id).result == run.result


def test_deleting_leaves_nothing_of_the_scenario(workspace):
    saved = workspace.create(street())
    run = saved_run(workspace, saved.id, street())
    workspace.answers.keep(solve_task(street(), SETTINGS), run.result)
    workspace.remember(saved.id, "topic", [1])
    assert workspace.recall(saved.id, "topic") == [1]
    workspace.delete(saved.id)
    assert not any(
        rows_in(workspace, table) for table in ("markets", "scenarios", "runs", "memos", "answers")
    )
    for too_late in (lambda: workspace.open(saved.id), lambda: workspace.save_run(run)):
        with pytest.raises(NotFound):
            too_late()


@pytest.mark.parametrize(
    ("status", "asked", "found"),
    [
        ("optimal", replace(SETTINGS, time_limit=None), True),
        ("optimal", replace(SETTINGS, method="scip"), False),
        ("time_limit", SETTINGS, True),
        ("time_limit", replace(SETTINGS, time_limit=6), False),
    ],
)
def test_an_answer_is_reused_unless_more_time_or_another_method_is_asked_for(workspace, status, asked, found):
    result = solve(street(), "search").model_copy(update={"status": status})
    workspace.answers.keep(solve_task(street(), SETTINGS), result)
    assert workspace.answers.find(solve_task(street().replace(name="Other"), asked)) == (
        result if found else None
    )
    assert workspace.answers.find(solve_task(street(radius=6), asked)) is None


def test_the_oldest_answers_make_room(workspace, monkeypatch):
    monkeypatch.setattr(answers, "MOST_BYTES", 2000)
    tasks, result = (
        [solve_task(street(radius=radius), SETTINGS) for radius in range(10)],
        solve(street(), "search"),
    )
    for task in tasks:
        workspace.answers.keep(task, result)
    assert (workspace.answers.find(tasks[0]), workspace.answers.find(tasks[-1])) == (None, result)
