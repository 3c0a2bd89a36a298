from contextlib import closing

import psutil
import pytest

from foresite import solve
from foresite.analysis.sweeps.grid import Grid
from foresite.analysis.sweeps.sweep import Sweeper, sweep
from foresite.workspace.records import SolveSettings
from foresite.workspace.storage.store import Workspace
from foresite.workspace.workers.job_queue import JobQueue
from tests.support.small_games import small_game
from tests.support.street import street
from tests.support.troubles import endless_scenario, fill_disk, has_ended


@pytest.fixture(scope="module")
def queue():
    with closing(JobQueue(size=1)) as queue:
        yield queue


def swept(queue, scenario, vary, workspace=None, stop_after=None):
    sweeper = Sweeper(Grid(scenario, vary), SolveSettings("search"), workspace)
    sweeper.run(queue, None, lambda: sweeper.so_far.finished_count == stop_after)
    return sweeper.so_far


def test_cells_equal_single_solves_and_no_worker_is_left(monkeypatch):
    monkeypatch.setenv("FORESITE_WORKERS", "2")
    scenario, reports, workers = small_game("worst-case", 0).scenario, [], set()
    others = set(psutil.Process().children())

    def note(finished, total):
        reports.append((finished, total))
        workers.update(set(psutil.Process().children()) - others)

    found = sweep(scenario, {"leader_budget": [3, 4, 5], "radius": [1, None]}, progress=note)
    assert [tuple(cell.values.values()) for cell in found.cells[:3]] == [(3, 1), (3, None), (4, 1)]
    for cell in found.cells:
        single = solve(scenario.with_parameters(**cell.values))
        assert cell.to_dict() == {
            **single.to_dict(),
            "parameters": cell.values,
            "seconds": cell.summary["seconds"],
        }
    assert reports == [(finished, 6) for finished in range(7)]
    assert workers
    assert all(map(has_ended, workers))


def test_the_safest_bets_come_first(queue):
    frequencies = swept(queue, street(), {"leader_budget": [0, 1, 2, 3]}).site_frequencies()
    assert list(frequencies.items())[:2] == [("park", 0.75), ("dock", 0.5)]


def test_a_failed_cell_does_not_sink_the_rest(queue):
    found = swept(queue, street().replace(pinned=["farm"]), {"leader_budget": [0, 1, 2]})
    assert [(cell.status, cell.objective) for cell in found.cells] == [
        ("failed", None),
        ("optimal", 8),
        ("optimal", 68),
    ]
    assert "the budget is 0" in found.cells[0].to_dict()["error"]
    assert found.site_frequencies() == {"farm": 1, "park": 0.5}


def test_a_stopped_sweep_resumes_with_the_cells_that_it_had(queue, tmp_path):
    vary = {"radius": range(3, 9)}
    stopped = swept(queue, street(), vary, Workspace(tmp_path), stop_after=2)
    assert [cell.status for cell in stopped.cells].count("unfinished") == 4
    resumed = swept(queue, street(), vary, Workspace(tmp_path))
    assert len(resumed.solved) == 6
    assert all(cell in resumed.cells for cell in stopped.solved)  # their solving times too


def test_a_cancel_stops_the_running_cell_and_frees_the_worker(queue):
    assert swept(queue, endless_scenario(), {"leader_budget": [0, 14, 15]}, stop_after=1).finished_count == 1
    assert swept(queue, street(), {"radius": [5]}).cells[0].objective == 60


def test_a_full_disk_loses_no_cell_and_is_reported(queue, tmp_path, monkeypatch):
    workspace = Workspace(tmp_path)
    fill_disk(monkeypatch)
    found = swept(queue, street(), {"radius": range(3, 20)}, workspace)
    assert len(found.solved) == 17
    assert "is full" in found.warning
