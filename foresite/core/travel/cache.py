"""Files that are slow to make again: networks, extracts and a router's replies. Any may be deleted."""

import os
import secrets
from contextlib import suppress
from pathlib import Path

import platformdirs

_MOST_BYTES = 2 * 2**30
"""Beyond this, what was used longest ago goes. Downloaded extracts do not count, and stay."""


def cache_folder() -> Path:
    """Under FORESITE_HOME if that is set, else in the user's cache folder."""
    home = os.environ.get("FORESITE_HOME")
    root = Path(home).expanduser() if home else platformdirs.user_cache_path("foresite", appauthor=False)
    return root / "roads"


def recall(name: str) -> bytes | None:
    """What was kept under this name, if it is still there."""
    path = cache_folder() / "kept" / name
    with suppress(OSError):
        os.utime(path)
    try:
        return path.read_bytes()
    except OSError:
        return None


def keep(name: str, content: bytes) -> None:
    """Whole or not at all. A full or read-only disk only costs the time to make it again."""
    folder = cache_folder() / "kept"
    draft = folder / f"{secrets.token_hex(6)}.draft"
    with suppress(OSError):
        try:
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(content)
            draft.replace(folder / name)
        finally:
            draft.unlink(missing_ok=True)


def trim() -> None:
    """Brings the cache back within its size."""
    with suppress(OSError):
        files = [(path.stat(), path) for path in (cache_folder() / "kept").iterdir()]
        total = 0
        for place, (facts, path) in enumerate(sorted(files, key=lambda file: -file[0].st_mtime)):
            total += facts.st_size
            if total > _MOST_BYTES and place > 1:
                path.unlink()
