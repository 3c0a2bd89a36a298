"""Against a real scheduler and real worker processes, all on 127.0.0.1."""

import os
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

from foresite import MethodError, robustness, solve
from foresite.analysis.sweeps.sweep import sweep
from foresite.core.locations import ROOT
from foresite.workspace.storage.store import Workspace
from tests.support.street import street
from tests.support.troubles import endless_scenario, wait_until

distributed = pytest.importorskip("distributed")
LOCAL = {
    "host": "127.0.0.1",
    "processes": False,
    "n_workers": 0,
    "dashboard_address": "127.0.0.1:0",
    "protocol": "tcp",
}


class Cluster:
    def __init__(self, stack):
        self._stack = stack
        self.local = stack.enter_context(distributed.LocalCluster(**LOCAL))
        self.address = self.local.scheduler_address
        self.scheduler = self.local.scheduler

    def add_workers(self, count, folder=ROOT):
        """They import from `folder` first."""
        options = [
            "--no-nanny",
            "--nthreads=1",
            "--host=127.0.0.1",
            "--dashboard-address=127.0.0.1:0",
            "--no-dashboard",
        ]
        command = [sys.executable, "-P", "-m", "distributed.cli.dask_worker", self.address, *options]
        environment = {**os.environ, "PYTHONPATH": str(folder)}
        expected = len(self.scheduler.workers) + count
        workers = [
            self._stack.enter_context(subprocess.Popen(command, env=environment)) for _ in range(count)
        ]
        for worker in workers:
            self._stack.callback(worker.kill)
        wait_until(lambda: len(self.scheduler.workers) == expected)
        return workers


@pytest.fixture
def cluster():
    with ExitStack() as stack:
        yield Cluster(stack)


def test_a_sweep_outlives_a_killed_worker_and_a_cancel_frees_the_other(cluster, tmp_path):
    victim, _survivor = cluster.add_workers(2)
    scenario = street().replace(pinned=["farm"])
    vary = {"leader_budget": range(4), "radius": range(3, 33)}

    def kill_midway(finished, _total):
        if finished == 5:
            victim.kill()

    found = sweep(
        scenario, vary, scheduler=cluster.address, workspace=Workspace(tmp_path), progress=kill_midway
    )
    assert victim.poll() is not None
    assert all("the budget is 0" in cell.error for cell in found.cells[:30])
    for cell in found.cells[30:]:
        single = solve(scenario.with_parameters(**cell.values))
        assert (cell.status, cell.objective, cell.leader_sites) == (
            "optimal",
            single.objective,
            single.leader_sites,
        )
    assert len(sweep(scenario, vary, workspace=Workspace(tmp_path), cancelled=lambda: True).solved) == 90

    def a_cell_is_running():
        running = (task for worker in cluster.scheduler.workers.values() for task in worker.executing)
        return any(task.key.startswith("foresite_cell") for task in running)

    wait_until(lambda: not cluster.scheduler.tasks)
    stopped = sweep(
        endless_scenario(),
        {"leader_budget": [14, 15]},
        scheduler=cluster.address,
        cancelled=a_cell_is_running,
    )
    assert stopped.finished_count == 0
    assert sweep(street(), {"radius": [5]}, scheduler=cluster.address).cells[0].objective == 60


def with_package(folder, source):
    (folder / "foresite.py").write_text(source)
    return folder


MISSING = "raise ModuleNotFoundError(\"No module named 'foresite'\")"


def test_unfit_workers_are_named_before_any_work_is_sent(cluster, tmp_path_factory):
    sources = {MISSING: "has no Foresite", "": "has an older one", "__version__ = '9.9'": "has 9.9"}
    for source in sources:
        cluster.add_workers(1, with_package(tmp_path_factory.mktemp("worker"), source))
    with pytest.raises(MethodError) as refusal:
        sweep(street(), {"radius": [5]}, scheduler=cluster.address)
    assert all(words in str(refusal.value) for words in [*sources.values(), *cluster.scheduler.workers])
    assert len(cluster.scheduler.workers) == 3


def test_an_unfit_worker_that_joins_later_is_named_and_lives(cluster, tmp_path):
    workers = []

    def join_once_asked():
        if cluster.scheduler.tasks and not workers:
            workers.extend(cluster.add_workers(1, with_package(tmp_path, MISSING)))

    with pytest.raises(MethodError, match="has no Foresite"):
        sweep(street(), {"radius": [5]}, scheduler=cluster.address, cancelled=join_once_asked)
    assert workers[0].poll() is None


def test_a_scheduler_without_workers_is_named(cluster, monkeypatch):
    monkeypatch.setattr("foresite.analysis.sweeps.cluster.WAIT_FOR_WORKERS_SECONDS", 0)
    with pytest.raises(MethodError, match="has no workers"):
        sweep(street(), {"radius": [5]}, scheduler=cluster.address)


def test_a_scheduler_that_goes_away_is_named(cluster):
    def close_once_asked():
        if cluster.scheduler.tasks:
            cluster.local.close()

    with pytest.raises(MethodError, match="was lost"):
        sweep(street(), {"radius": [5]}, scheduler=cluster.address, cancelled=close_once_asked)


@pytest.mark.parametrize("form", ["tcp://127.0.0.1:{port}", "pigeon://127.0.0.1:{port}"])
def test_an_address_where_no_scheduler_answers_is_named(monkeypatch, form):
    monkeypatch.setattr("foresite.analysis.sweeps.cluster.CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(MethodError, match="No Dask scheduler answers"):
            sweep(street(), {"radius": [5]}, scheduler=form.format(port=silent.getsockname()[1]))


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "foresite.analysis.sweeps.cluster", None)
    with pytest.raises(MethodError, match="`cluster` extra"):
        sweep(street(), {"radius": [5]}, scheduler="unused")


def test_draws_are_solved_there_as_they_are_here(cluster):
    cluster.add_workers(1)
    asked = street(), ["park"], {"demand": (0.2, 1.8), "follower_budget": (0, 2)}
    assert robustness(*asked, draws=4, scheduler=cluster.address).losses == robustness(*asked, draws=4).losses
