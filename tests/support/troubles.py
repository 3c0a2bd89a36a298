"""Tasks that misbehave inside a worker, and scenarios and helpers for testing workers."""

import os
import sqlite3
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from foresite import Market, Progress, Scenario

PATIENCE = 120


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "The condition never came true"
        time.sleep(0.02)


def finished(job):
    assert job.wait(PATIENCE)
    return job


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def fill_disk(monkeypatch):
    """No database may grow, so SQLite itself reports a full disk."""
    connect = sqlite3.connect

    def connect_without_room(*arguments, **options):
        connection = connect(*arguments, **options)
        if arguments[0] != ":memory:":
            connection.execute("PRAGMA max_page_count = 1")
        return connection

    monkeypatch.setattr(sqlite3, "connect", connect_without_room)


def endless_scenario(customers=800, sites=200):
    """It has a good plan at once, and is far too large to prove."""
    draw = np.random.default_rng(1)
    tables = (pd.DataFrame(draw.random((count, 2)), columns=["x", "y"]) for count in (customers, sites))
    return Scenario(Market(*tables), "worst-case", {"leader_budget": 14, "follower_budget": 5})


def process_id(scenario, time_limit, cancelled) -> int:
    print("Engines print, and that must not reach the server's pipe.", flush=True)
    return os.getpid()


def wait_at_gate(scenario, gate, time_limit, cancelled, progress) -> str:
    """Reports its process id as `nodes`, and runs until the file exists or it is cancelled."""
    progress(Progress(seconds=0, nodes=os.getpid()))
    wait_until(lambda: Path(gate).exists() or cancelled())
    return "cancelled" if cancelled() else "through"


def ignore_cancel(scenario, time_limit, cancelled, progress) -> None:
    """Holds the interpreter's lock, as an engine's native code can."""
    progress(Progress(seconds=0, nodes=os.getpid(), leader_sites=["park"]))
    sum(range(10**12))


def exhaust_memory(scenario, time_limit, cancelled) -> int:
    return len(bytearray(2**60))


def divide_by_zero(scenario, time_limit, cancelled) -> float:
    return 1 / 0
