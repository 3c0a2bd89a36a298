"""The workspace's tables. A change of format is a new entry in `MIGRATIONS`; old entries never change."""

import sqlite3
from contextlib import closing

from foresite.workspace.errors import WorkspaceError

# Large values come last in their row, so that a listing never has to read past them.
MIGRATIONS: list[tuple[str, ...]] = [
    (
        """CREATE TABLE markets (
            key TEXT PRIMARY KEY,
            fingerprint TEXT NOT NULL,
            customer_count INTEGER NOT NULL,
            site_count INTEGER NOT NULL,
            details TEXT NOT NULL,
            customers BLOB NOT NULL,
            sites BLOB NOT NULL,
            distances BLOB
        )""",
        """CREATE TABLE scenarios (
            id TEXT PRIMARY KEY,
            revision INTEGER NOT NULL,
            saved_at REAL NOT NULL,
            market TEXT NOT NULL REFERENCES markets,
            scenario TEXT NOT NULL,
            settings TEXT NOT NULL
        )""",
        """CREATE TABLE runs (
            id TEXT PRIMARY KEY,
            scenario_id TEXT NOT NULL REFERENCES scenarios ON DELETE CASCADE,
            saved_at REAL NOT NULL,
            market TEXT NOT NULL REFERENCES markets,
            scenario TEXT NOT NULL,
            settings TEXT NOT NULL,
            objective REAL NOT NULL,
            result BLOB NOT NULL
        )""",
        "CREATE INDEX runs_by_scenario ON runs (scenario_id, saved_at)",
        """CREATE TABLE memos (
            scenario_id TEXT NOT NULL REFERENCES scenarios ON DELETE CASCADE,
            topic TEXT NOT NULL,
            value TEXT NOT NULL,
            PRIMARY KEY (scenario_id, topic)
        )""",
        """CREATE TABLE answers (
            key TEXT PRIMARY KEY,
            market_fingerprint TEXT NOT NULL,
            good_up_to_seconds REAL NOT NULL,
            saved_at REAL NOT NULL,
            size INTEGER NOT NULL,
            answer BLOB NOT NULL
        )""",
        "CREATE INDEX answers_by_age ON answers (saved_at, size)",
        """CREATE TRIGGER answers_go_with_their_market AFTER DELETE ON markets
            WHEN OLD.fingerprint NOT IN (SELECT fingerprint FROM markets)
            BEGIN DELETE FROM answers WHERE market_fingerprint = OLD.fingerprint; END""",
    ),
]


def version_of(connection: sqlite3.Connection) -> int:
    """The file's schema version. One from a newer Foresite is refused."""
    version: int = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > len(MIGRATIONS):
        raise WorkspaceError(
            f"This workspace was made by a newer version of Foresite (format {version}). "
            "Upgrade Foresite, or set FORESITE_HOME to another folder."
        )
    return version


def migrate(connection: sqlite3.Connection) -> None:
    """Bring the tables up to date in one transaction, so that a kill leaves the old version whole."""
    if version_of(connection) == len(MIGRATIONS):
        return
    with connection:
        connection.execute("BEGIN IMMEDIATE")
        for migration in MIGRATIONS[version_of(connection) :]:
            for statement in migration:
                connection.execute(statement)
        connection.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")


def has_every_column(connection: sqlite3.Connection) -> bool:
    """SQLite's own check cannot tell that damage has changed a name."""
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as model:
        migrate(model)
        return _columns(model) <= _columns(connection)


def _columns(connection: sqlite3.Connection) -> set[tuple[str, str]]:
    query = "SELECT owner.name, part.name FROM sqlite_master owner, pragma_table_info(owner.name) part"
    return {(table, column) for table, column in connection.execute(query)}
