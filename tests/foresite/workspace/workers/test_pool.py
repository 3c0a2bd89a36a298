import subprocess
import sys
from contextlib import closing

import psutil
import pytest

from foresite import evaluate
from foresite.analysis.foresight import foresight
from foresite.core.locations import ROOT
from foresite.workspace.records import SolveSettings
from foresite.workspace.storage.store import Workspace
from foresite.workspace.workers import precompile
from foresite.workspace.workers.pool import Pool
from tests.support.street import street
from tests.support.troubles import endless_scenario, fill_disk, finished, has_ended, wait_until

SETTINGS = SolveSettings("search", None, None)

SERVER = """
import sys
from foresite.workspace.jobs import Task
from foresite.workspace.workers.pool import Pool
from foresite.workspace.storage.store import Workspace
from tests.support import troubles

workspace = Workspace(sys.argv[1])
pool, saved = Pool(workspace, size=2), workspace.open(sys.argv[2])
jobs = [pool.solve(saved.id, saved.scenario, saved.settings)]
if sys.platform == "linux":
    jobs.append(pool.answer("tab", Task(troubles.ignore_cancel, saved.scenario)))
troubles.wait_until(lambda: all(job.progress for job in jobs))
print("solving", flush=True)
sys.stdin.read()
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return Workspace(tmp_path_factory.mktemp("home"))


@pytest.fixture(scope="module")
def pool(home):
    with closing(Pool(home, size=1)) as pool:
        yield pool


def solving_endlessly(pool, home):
    saved = home.create(endless_scenario())
    job = pool.solve(saved.id, saved.scenario, SETTINGS)
    wait_until(lambda: job.progress and job.progress.objective and job.progress.exact)
    return saved, job


def test_five_browsers_get_their_own_answers_saved_with_nobody_watching(pool, home):
    saved = [home.create(street(scale)) for scale in range(1, 6)]
    for each in saved:
        pool.solve(each.id, each.scenario, SETTINGS)
    wait_until(lambda: all(home.runs(each.id) for each in saved))
    assert [home.latest_run(each.id).result.objective for each in saved] == [60, 120, 180, 240, 300]


def test_settings_already_solved_come_back_without_a_worker(pool, home):
    saved = home.create(street())
    first, _ = (finished(pool.solve(saved.id, street(radius=radius), SETTINGS)) for radius in (6, 7))
    with closing(Pool(Workspace(home.folder))) as restarted:
        again = restarted.solve(saved.id, street(radius=6), SETTINGS)
        assert again.finished
    assert again.value == first.value == home.latest_run(saved.id).result
    assert len(home.runs(saved.id)) == 2


def test_a_running_solve_is_found_again_and_a_cancel_keeps_its_best_plan(pool, home):
    saved, job = solving_endlessly(pool, home)
    assert pool.latest_solve(saved.id) is pool.solve(saved.id, saved.scenario, SETTINGS) is job
    seen = job.progress.objective
    job.cancel()
    result = finished(job).value
    assert (job.state, result.status) == ("done", "cancelled")
    assert seen <= result.objective == evaluate(saved.scenario, result.leader_sites).objective
    assert home.latest_run(saved.id).result == result
    assert home.answers.find(job.task) is None


def test_a_new_solve_abandons_the_stale_one(pool, home):
    saved, stale = solving_endlessly(pool, home)
    fresh = finished(pool.solve(saved.id, street(radius=8), SETTINGS))
    assert finished(stale).abandoned
    assert [run.objective for run in home.runs(saved.id)] == [fresh.value.objective]


def test_a_plan_is_evaluated_while_a_solve_takes_every_core(pool, home):
    saved, solve = solving_endlessly(pool, home)
    over_budget = finished(pool.evaluate("tab", street(), ["park", "dock"]))
    assert over_budget.value.objective == 90
    assert pool.evaluate("tab", street(), ["dock", "park"]) is over_budget
    assert "No site has the id 'moon'" in str(finished(pool.evaluate("tab", street(), ["moon"])).error)
    assert solve.state == "running"
    pool.abandon_solve(saved.id)
    assert finished(solve).abandoned


def test_an_analysis_is_asked_for_once_and_then_stored(pool, home):
    saved = home.create(street(radius=9))
    finished(pool.solve(saved.id, saved.scenario, SETTINGS))
    run = pool.latest_run(saved.id)
    assert pool.stored(foresight, run) is None
    job = pool.analyse(foresight, run)
    assert pool.analyse(foresight, run) is job
    assert finished(job).value.gain == 60
    assert pool.stored(foresight, run) == job.value


def test_a_full_disk_does_not_take_the_answer_away(pool, home, monkeypatch):
    saved = home.create(street())
    never_stored = endless_scenario(customers=20_000, sites=2).with_parameters(leader_budget=1)
    fill_disk(monkeypatch)
    job = finished(pool.solve(saved.id, never_stored, SETTINGS))
    assert "is full" in str(job.error)
    assert (job.state, pool.latest_run(saved.id).result, home.runs(saved.id)) == ("done", job.value, [])


def test_no_worker_outlives_a_killed_server_and_the_next_server_says_what_happened(home):
    saved = home.create(endless_scenario(), SETTINGS)
    command = [sys.executable, "-c", SERVER, home.folder, saved.id]
    with subprocess.Popen(
        command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as server:
        assert server.stdout.readline() == "solving\n"
        workers = psutil.Process(server.pid).children(recursive=True)
        server.kill()
    assert workers
    wait_until(lambda: all(map(has_ended, workers)))
    with closing(Pool(home)) as restarted:
        assert "stopped in the middle of this solve" in str(restarted.latest_solve(saved.id).error)
    assert home.open(saved.id) == saved


def test_compiling_starts_with_the_default_model_and_can_be_turned_off(home, monkeypatch):
    assert precompile.STEPS[0] == ("worst-case", "auto")
    monkeypatch.setattr(precompile, "STEPS", precompile.STEPS[:1])
    monkeypatch.setenv("FORESITE_PRECOMPILE", "off")
    with closing(Pool(home)) as quiet, closing(Pool(home)) as eager:
        quiet.warm_up()
        monkeypatch.delenv("FORESITE_PRECOMPILE")
        eager.warm_up()
        wait_until(lambda: eager.precompiler.share_done == 1 and not eager.precompiler.active)
        assert quiet.precompiler.share_done == 0
