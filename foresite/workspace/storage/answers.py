"""Answers already worked out, found again by what was asked. Finished sweep cells are among them."""

import math
import time
from typing import Any

from foresite.core.result import Result
from foresite.workspace.jobs import Task
from foresite.workspace.storage.database import Database
from foresite.workspace.storage.packing import UNREADABLE, packed, unpacked

MOST_BYTES = 2**30

_DROP_OLDEST = """
    DELETE FROM answers WHERE rowid IN (
        SELECT id FROM (SELECT rowid AS id, sum(size) OVER (ORDER BY saved_at DESC) AS held FROM answers)
        WHERE held > ?
    )"""


class Answers:
    """An answer serves any time limit up to the one that it had, and any at all if it ended by itself."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def find(self, task: Task[Any]) -> Any:
        """The stored answer, or None."""
        query = "SELECT answer FROM answers WHERE key = ? AND good_up_to_seconds >= ?"
        with self._database.transaction() as connection:
            row = connection.execute(query, (task.key, _seconds(task))).fetchone()
        try:
            return row and unpacked(row["answer"], task.answer_type)
        except UNREADABLE:
            return None

    def keep(self, task: Task[Any], answer: Any) -> None:
        """Store a task's answer, with the time limit that it holds for."""
        ended_by_itself = isinstance(answer, Result) and answer.status != "time_limit"
        seconds = math.inf if ended_by_itself else _seconds(task)
        data = packed(answer, task.answer_type)
        row = (task.key, task.scenario.market.fingerprint, seconds, time.time(), len(data), data)
        with self._database.transaction(write=True) as connection:
            connection.execute("INSERT OR REPLACE INTO answers VALUES (?, ?, ?, ?, ?, ?)", row)
            if connection.execute("SELECT sum(size) FROM answers").fetchone()[0] > MOST_BYTES:
                connection.execute(_DROP_OLDEST, (MOST_BYTES,))


def _seconds(task: Task[Any]) -> float:
    return math.inf if task.time_limit is None else task.time_limit
