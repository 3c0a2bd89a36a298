"""The SQLite file: transactions, and faults in plain words."""

import shutil
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from foresite.workspace.errors import WorkspaceError
from foresite.workspace.storage import recovery
from foresite.workspace.storage.schema import has_every_column, migrate

_BUSY_SECONDS = 30
_INTACT = "What was saved before is intact."


class Database:
    """Each transaction has a connection of its own, so threads and processes can share the file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.notice = ""
        """What became of a damaged file, if one was found."""
        self._repairing = threading.Lock()
        with self._plain_errors():
            path.parent.mkdir(parents=True, exist_ok=True)
            self._make_sound()

    @contextmanager
    def transaction(self, *, write: bool = False) -> Iterator[sqlite3.Connection]:
        """Commits if the block ends well, and rolls back if not. A damaged file is replaced on the way."""
        with self._plain_errors():
            try:
                with closing(self._connect()) as connection, connection:
                    connection.execute("BEGIN IMMEDIATE" if write else "BEGIN")
                    yield connection
            except recovery.UNREADABLE as error:
                if recovery.means_damage(error) and self._make_sound():
                    raise WorkspaceError(f"{self.notice} Please try again.") from None
                raise

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(self.path, timeout=_BUSY_SECONDS, isolation_level=None)
        try:
            connection.row_factory = sqlite3.Row
            connection.text_factory = lambda data: data.decode(errors="replace")  # damage stays in its row
            connection.execute("PRAGMA foreign_keys = ON")
            migrate(connection)
        except BaseException:
            connection.close()
            raise
        return connection

    def _make_sound(self) -> bool:
        """Replace the file if it is damaged, and say whether it was."""
        with self._repairing:
            if self._is_sound():
                return False
            damaged = recovery.set_aside(file := self.path.resolve())  # a link to the file stays
            self.notice = f"The workspace file was damaged. It was set aside, unchanged, as {damaged}."
            with closing(self._connect()) as connection:
                with suppress(OSError):
                    shutil.copymode(damaged, file)
                count = recovery.salvage(damaged, connection)
            self.notice += f" Scenarios recovered from it: {count or 'none'}."
            return True

    def _is_sound(self) -> bool:
        try:
            with closing(self._connect()) as connection:
                verdict = connection.execute("PRAGMA integrity_check(1)").fetchone()[0]
                return verdict == "ok" and has_every_column(connection)
        except recovery.UNREADABLE as error:
            if recovery.means_damage(error):
                return False
            raise

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            raise WorkspaceError(self._explained(error)) from error

    def _explained(self, error: sqlite3.Error | OSError) -> str:
        folder = self.path.parent
        match recovery.code_of(error):
            case sqlite3.SQLITE_FULL:
                return (
                    f"The disk that holds {folder} is full, so this was not saved. {_INTACT} Free some space."
                )
            case sqlite3.SQLITE_IOERR:
                return f"The disk that holds {folder} failed or is full. {_INTACT} Check it, and try again."
            case sqlite3.SQLITE_BUSY:
                return f"Another program is holding {self.path}. {_INTACT} Close it, and try again."
            case sqlite3.SQLITE_TOOBIG:
                return f"This is too large for the workspace. {_INTACT} Keep fewer customers or sites."
        cause = getattr(error, "strerror", None) or error
        return (
            f"The workspace in {folder} cannot be used: {cause}. "
            "Check that the folder can be written, or set FORESITE_HOME to another one."
        )
