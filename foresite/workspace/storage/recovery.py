"""Setting a damaged workspace file aside, and copying out what can still be read."""

import os
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import date
from pathlib import Path, PurePath
from typing import Any
from urllib.parse import quote

_WORTH_SAVING = ("markets", "scenarios", "runs", "memos")
"""Each table after those that it refers to. Stored answers can be worked out again."""
UNREADABLE = (sqlite3.DatabaseError, UnicodeDecodeError)
"""The second is raised when SQLite's own message quotes damaged bytes."""
_MOST_FAILED_READS = 1000


def code_of(error: Exception) -> int:
    """SQLite's primary result code; 0 for an error from elsewhere."""
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def means_damage(error: Exception) -> bool:
    """Whether the file itself is at fault, and not the disk, a lock or the query."""
    codes = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
    return isinstance(error, UnicodeDecodeError) or code_of(error) in codes


def set_aside(path: Path) -> Path:
    """Move the file and its journal to a new folder beside it."""
    folder = path.with_name(f"damaged-{date.today()}-{secrets.token_hex(4)}")
    folder.mkdir()
    for file in list(path.parent.glob(f"{path.name}*")):
        file.rename(folder / file.name)
    return folder / path.name


def read_only_uri(path: PurePath) -> str:
    """For an absolute path. SQLite refuses a host, so a network share's name must stay in the path."""
    text = path.as_posix()
    return f"file://{'' if text.startswith('/') else '/'}{quote(os.fsencode(text), '/:')}?immutable=1"


def salvage(damaged: Path, fresh: sqlite3.Connection) -> int:
    """Copy every row that can be read and still makes sense. Returns the number of scenarios."""
    with closing(sqlite3.connect(read_only_uri(damaged), uri=True)) as old, fresh:
        old.execute("PRAGMA writable_schema = ON")  # makes SQLite read a file that was cut short
        fresh.execute("BEGIN IMMEDIATE")
        for table in _WORTH_SAVING:
            for row in _readable_rows(old, table):
                with suppress(sqlite3.IntegrityError, sqlite3.OperationalError):
                    fresh.execute(f"INSERT INTO {table} VALUES ({', '.join('?' * len(row))})", row)
        return int(fresh.execute("SELECT count(*) FROM scenarios").fetchone()[0])


def _readable_rows(connection: sqlite3.Connection, table: str) -> Iterator[list[Any]]:
    """One query a row, so that a bad page costs only the rows on it."""
    query = f"SELECT rowid, * FROM {table} WHERE rowid >= ? ORDER BY rowid LIMIT 1"
    position = failures = 0
    while failures < _MOST_FAILED_READS:
        try:
            row = connection.execute(query, (position,)).fetchone()
        except UNREADABLE:
            position, failures = position + 1, failures + 1
            continue
        if row is None:
            return
        position = max(position, row[0]) + 1
        yield list(row[1:])
