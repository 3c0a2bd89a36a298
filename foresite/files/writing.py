"""Writing a file whole or not at all."""

import tempfile
from pathlib import Path

from foresite.core.errors import InputError, Problem


def write_file(path: Path, content: bytes) -> None:
    """An earlier file of that name survives a write that fails."""
    try:
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder, "draft")
            draft.write_bytes(content)
            draft.replace(path)
    except OSError as error:
        remedy = "Close the file if it is open, and check the folder's permissions and free space."
        raise InputError(
            Problem(f"The file cannot be written: {error.strerror}", remedy, str(path))
        ) from None
