"""Scenarios and their runs, saved in one SQLite file."""

import json
import os
import secrets
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any

import platformdirs

from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.workspace.errors import NotFound, StaleRevision, WorkspaceError
from foresite.workspace.records import (
    OWN_PLAN,
    Run,
    RunEntry,
    Saved,
    ScenarioEntry,
    SolveSettings,
    without_market,
)
from foresite.workspace.storage import packing
from foresite.workspace.storage.answers import Answers
from foresite.workspace.storage.database import Database
from foresite.workspace.storage.markets import Markets

FILE_NAME = "workspace.sqlite"

_SCENARIO_ENTRIES = """
    SELECT id, scenario, customer_count, site_count,
        (SELECT count(*) FROM runs WHERE scenario_id = scenarios.id) AS run_count, saved_at
    FROM scenarios JOIN markets ON market = key ORDER BY saved_at DESC"""
_OWN = json.dumps(OWN_PLAN)
_LATEST_SOLVE = """
    SELECT id FROM runs WHERE scenario_id = ? AND NOT instr(settings, ?)
    ORDER BY saved_at DESC, rowid DESC LIMIT 1"""
_RUN_ENTRIES = """
    SELECT runs.id, scenario_id, scenarios.scenario AS now, runs.scenario AS solved, objective, runs.saved_at,
        instr(runs.settings, :own) AS is_own
    FROM runs JOIN scenarios ON scenario_id = scenarios.id
    WHERE :scenario IS NULL OR scenario_id = :scenario ORDER BY runs.saved_at DESC"""


def default_folder() -> Path:
    """FORESITE_HOME, or else `foresite` in the user's data folder."""
    return Path(os.environ.get("FORESITE_HOME") or platformdirs.user_data_path("foresite", appauthor=False))


class Workspace:
    """A write is saved whole or not at all. A failure raises `WorkspaceError` with a plain message."""

    def __init__(self, folder: str | Path | None = None) -> None:
        self.folder = Path(folder or default_folder()).expanduser().absolute()
        self._database = Database(self.folder / FILE_NAME)
        self._markets = Markets()
        self.answers = Answers(self._database)

    @property
    def notice(self) -> str:
        """What became of a damaged file; empty if there was none."""
        return self._database.notice

    def create(self, scenario: Scenario, settings: SolveSettings | None = None) -> Saved:
        """Save a scenario under a new id."""
        saved = Saved(secrets.token_hex(6), 1, scenario, settings or SolveSettings())
        with self._database.transaction(write=True) as connection:
            row = (saved.id, saved.revision, *self._columns(connection, scenario, saved.settings))
            connection.execute("INSERT INTO scenarios VALUES (?, ?, ?, ?, ?, ?)", row)
        return saved

    def open(self, scenario_id: str) -> Saved:
        """The saved scenario with this id, at its latest revision."""
        with self._database.transaction() as connection, _unpacking("scenario"):
            row = _row(connection, "scenario", scenario_id)
            return Saved(scenario_id, row["revision"], *self._unpacked(connection, row))

    def save(self, scenario_id: str, scenario: Scenario, settings: SolveSettings, revision: int) -> Saved:
        """`revision` is the one that the change was made to. If there is a later one, nothing is saved."""
        with self._database.transaction(write=True) as connection:
            if _row(connection, "scenario", scenario_id)["revision"] != revision:
                raise StaleRevision("This scenario was changed in another tab, so this change was not saved.")
            connection.execute(
                "UPDATE scenarios SET revision = ?, saved_at = ?, market = ?, scenario = ?, settings = ? "
                "WHERE id = ?",
                (revision + 1, *self._columns(connection, scenario, settings), scenario_id),
            )
            self._markets.drop_unused(connection)
        return Saved(scenario_id, revision + 1, scenario, settings)

    def rename(self, scenario_id: str, name: str) -> Saved:
        """Save the scenario under another name. Its id stays."""
        saved = self.open(scenario_id)
        return self.save(scenario_id, saved.scenario.replace(name=name), saved.settings, saved.revision)

    def duplicate(self, scenario_id: str) -> Saved:
        """The copy starts with the original's latest run."""
        saved, run = self.open(scenario_id), self.latest_run(scenario_id)
        name = f"Copy of {saved.scenario.name}" if saved.scenario.name else "Copy"
        copy = self.create(saved.scenario.replace(name=name), saved.settings)
        if run:
            self.save_run(Run.of(copy.id, run.scenario, run.settings, run.result))
        return copy

    def delete(self, scenario_id: str) -> None:
        """Its runs go with it."""
        with self._database.transaction(write=True) as connection:
            connection.execute("DELETE FROM scenarios WHERE id = ?", (scenario_id,))
            self._markets.drop_unused(connection)

    def scenarios(self) -> list[ScenarioEntry]:
        """The one saved last comes first."""
        with self._database.transaction() as connection:
            rows = connection.execute(_SCENARIO_ENTRIES).fetchall()
        return [
            ScenarioEntry(
                key, parts["name"], parts["model"], customers, sites, runs, datetime.fromtimestamp(saved_at)
            )
            for key, text, customers, sites, runs, saved_at in rows
            if (parts := _parts(text))
        ]

    def save_run(self, run: Run) -> None:
        """It becomes the latest run of its scenario."""
        result = packing.packed(run.result, Result)
        with self._database.transaction(write=True) as connection:
            _row(connection, "scenario", run.scenario_id)
            columns = self._columns(connection, run.scenario, run.settings)
            row = (run.id, run.scenario_id, *columns, run.result.objective, result)
            connection.execute("INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)

    def run(self, run_id: str) -> Run:
        """A finished run, with the scenario as it was then."""
        with self._database.transaction() as connection, _unpacking("run"):
            row = _row(connection, "run", run_id)
            scenario, settings = self._unpacked(connection, row)
            result = packing.unpacked(row["result"], Result)
        # Another version of Foresite may have taken the same scenario's fingerprint differently.
        result = result.model_copy(update={"fingerprint": scenario.fingerprint})
        return Run(row["scenario_id"], scenario, settings, result, run_id)

    def scenario_of_run(self, run_id: str) -> Scenario:
        """What was solved, without unpacking the result."""
        with self._database.transaction() as connection, _unpacking("run"):
            return self._unpacked(connection, _row(connection, "run", run_id))[0]

    def latest_run(self, scenario_id: str) -> Run | None:
        """The scenario's newest solve, if it has any. A plan of the user's own is none."""
        with self._database.transaction() as connection:
            row = connection.execute(_LATEST_SOLVE, (scenario_id, _OWN)).fetchone()
        return self.run(row["id"]) if row else None

    def runs(self, scenario_id: str | None = None) -> list[RunEntry]:
        """Of one scenario, or of all. The latest comes first."""
        with self._database.transaction() as connection:
            rows = connection.execute(_RUN_ENTRIES, {"scenario": scenario_id, "own": _OWN}).fetchall()
        return [
            RunEntry(
                id=row["id"],
                scenario_id=row["scenario_id"],
                scenario_name=now["name"],
                model=solved["model"],
                parameters=solved["parameters"],
                objective=row["objective"],
                saved_at=datetime.fromtimestamp(row["saved_at"]),
                own_plan=solved["name"] if row["is_own"] else "",
            )
            for row in rows
            if (now := _parts(row["now"])) and (solved := _parts(row["solved"]))
        ]

    def remember(self, scenario_id: str, topic: str, value: Any) -> None:
        """Keep a small JSON value beside a scenario, outside its revisions."""
        statement = "INSERT OR REPLACE INTO memos SELECT id, ?, ? FROM scenarios WHERE id = ?"
        with self._database.transaction(write=True) as connection:
            connection.execute(statement, (topic, json.dumps(value), scenario_id))

    def recall(self, scenario_id: str, topic: str) -> Any:
        """What `remember` kept on this topic, or None."""
        query = "SELECT value FROM memos WHERE scenario_id = ? AND topic = ?"
        with self._database.transaction() as connection, _unpacking("setting"):
            row = connection.execute(query, (scenario_id, topic)).fetchone()
            return row and json.loads(row["value"])

    def _columns(
        self, connection: sqlite3.Connection, scenario: Scenario, settings: SolveSettings
    ) -> tuple[float, str, str, str]:
        """The columns that scenarios and runs share: saved_at, market, scenario, settings."""
        market = self._markets.put(connection, scenario.market)
        return time.time(), market, json.dumps(without_market(scenario)), json.dumps(asdict(settings))

    def _unpacked(self, connection: sqlite3.Connection, row: sqlite3.Row) -> tuple[Scenario, SolveSettings]:
        market = self._markets.get(connection, row["market"])
        return Scenario(market, **json.loads(row["scenario"])), SolveSettings(**json.loads(row["settings"]))


def _row(connection: sqlite3.Connection, kind: str, key: str) -> sqlite3.Row:
    row: sqlite3.Row | None = connection.execute(f"SELECT * FROM {kind}s WHERE id = ?", (key,)).fetchone()
    if row is None:
        raise NotFound(f"This {kind} is not in the workspace. It may have been deleted.")
    return row


def _parts(text: str) -> dict[str, Any] | None:
    """None for a damaged row, which must not keep the others from being listed."""
    try:
        parts = json.loads(text)
        return {key: parts[key] for key in ("name", "model", "parameters")}
    except packing.UNREADABLE:
        return None


@contextmanager
def _unpacking(kind: str) -> Iterator[None]:
    try:
        yield
    except packing.UNREADABLE as error:
        raise WorkspaceError(
            f"This saved {kind} is damaged and cannot be read. Other saved work is not affected."
        ) from error
