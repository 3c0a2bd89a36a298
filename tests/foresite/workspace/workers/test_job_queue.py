import subprocess
import sys
from contextlib import closing

import psutil
import pytest

from foresite import InputError
from foresite.workspace.jobs import Job, Priority, Task
from foresite.workspace.workers.job_queue import JobQueue, default_size
from tests.support import troubles
from tests.support.street import street
from tests.support.troubles import finished, has_ended, wait_until


@pytest.fixture(scope="module")
def queue():
    with closing(JobQueue(size=1)) as queue:
        yield queue


def submit(queue, function, priority=Priority.SOLVE, **arguments):
    job = Job(Task(function, street(), arguments), priority)
    queue.submit(job)
    return job


def worker_of(job):
    wait_until(lambda: job.progress)
    return psutil.Process(job.progress.nodes)


def test_the_worker_stays_warm(queue):
    first, second = (finished(submit(queue, troubles.process_id)) for _ in range(2))
    assert first.state == "done"
    assert first.value == second.value != psutil.Process().pid


def test_jobs_wait_their_turn_and_can_leave_the_queue(queue, tmp_path):
    first, second, third = (
        submit(queue, troubles.wait_at_gate, gate=str(tmp_path / "gate")) for _ in range(3)
    )
    worker_of(first)
    assert [(job.state, queue.ahead_of(job)) for job in (second, third)] == [("queued", 1), ("queued", 2)]
    second.cancel()
    assert (second.finished, second.state, queue.ahead_of(third)) == (True, "cancelled", 1)
    (tmp_path / "gate").touch()
    assert [finished(job).value for job in (first, second, third)] == ["through", None, "through"]


def test_an_urgent_job_does_not_wait_for_a_batch(queue, tmp_path):
    batch = [
        submit(queue, troubles.wait_at_gate, Priority.BATCH, gate=str(tmp_path / "gate")) for _ in range(2)
    ]
    worker_of(batch[0])
    assert finished(submit(queue, troubles.process_id)).state == "done"
    assert [job.state for job in batch] == ["running", "queued"]
    (tmp_path / "gate").touch()
    assert [finished(job).value for job in batch] == ["through", "through"]


@pytest.mark.parametrize(
    ("function", "words"),
    [(troubles.exhaust_memory, "ran out of memory"), (troubles.divide_by_zero, "a fault in Foresite")],
)
def test_a_fault_in_a_task_is_a_plain_message(queue, function, words):
    job = finished(submit(queue, function))
    assert job.state == "failed"
    assert words in str(job.error)


def test_a_worker_that_ignores_a_cancel_is_killed_and_its_best_plan_named(queue):
    job = submit(queue, troubles.ignore_cancel)
    worker = worker_of(job)
    job.cancel()
    assert finished(job).state == "cancelled"
    assert (
        str(job.error)
        == "The solver did not answer the cancel, so it was stopped. Its best plan so far was: Park."
    )
    assert has_ended(worker)


def test_a_killed_worker_fails_only_its_own_job(queue, tmp_path):
    doomed, behind = (
        submit(queue, troubles.wait_at_gate, gate=str(tmp_path / "gate")),
        submit(queue, troubles.process_id),
    )
    worker_of(doomed).kill()
    assert (finished(doomed).state, finished(behind).state) == ("failed", "done")
    assert "Saved work is intact" in str(doomed.error)


def test_a_worker_that_dies_while_idle_is_replaced(queue):
    idle = psutil.Process(finished(submit(queue, troubles.process_id)).value)
    idle.kill()
    wait_until(lambda: not idle.is_running())
    assert finished(submit(queue, troubles.process_id)).state == "done"


def test_closing_ends_the_workers_and_every_job(tmp_path):
    queue = JobQueue(size=1)
    jobs = [submit(queue, troubles.wait_at_gate, gate=str(tmp_path / "gate")) for _ in range(2)]
    worker = worker_of(jobs[0])
    queue.close()
    assert has_ended(worker)
    assert all(job.wait(troubles.PATIENCE) for job in [*jobs, submit(queue, troubles.process_id)])


@pytest.mark.parametrize("fault", ["no interpreter", "early exit"])
def test_a_worker_that_cannot_start_fails_the_job(monkeypatch, tmp_path, fault):
    start = subprocess.Popen
    command = [tmp_path / "missing"] if fault == "no interpreter" else [sys.executable, "-c", "pass"]
    monkeypatch.setattr(subprocess, "Popen", lambda _command, **options: start(command, **options))
    with closing(JobQueue(size=1)) as queue:
        assert "A worker process" in str(finished(submit(queue, troubles.process_id)).error)


def test_the_number_of_workers_is_a_setting(monkeypatch):
    monkeypatch.setenv("FORESITE_WORKERS", "7")
    assert default_size() == 7
    monkeypatch.setenv("FORESITE_WORKERS", "0")
    with pytest.raises(InputError, match="FORESITE_WORKERS"):
        default_size()
