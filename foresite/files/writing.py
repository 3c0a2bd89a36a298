"""Writing a file whole or not at all."""

import errno
import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from foresite.core.errors import InputError, Problem


def write_file(path: Path, content: bytes) -> None:
    """An earlier file of that name survives a write that fails, and passes on its rights to one that works.

    A symbolic link stays, and its target is written.
    """
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(content)  # a pipe or a device must not be replaced
        else:
            _replace(Path(os.path.realpath(path)), content)
    except OSError as error:
        remedy = "Close the file if it is open, and check its permissions, the folder's, and the free space."
        raise InputError(
            Problem(f"The file cannot be written: {error.strerror}", remedy, str(path))
        ) from None


def _replace(target: Path, content: bytes) -> None:
    """The draft lies beside the target: on Windows a temporary folder would leave it owner-only rights."""
    try:
        earlier = target.stat()
    except FileNotFoundError:
        earlier = None
    if earlier and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "It is read-only")
    draft = target.with_name(f".foresite-{secrets.token_hex(6)}.draft")
    draft.touch(0o600 if earlier else 0o666, exist_ok=False)
    try:
        draft.write_bytes(content)
        if earlier:
            _pass_on_rights(target, earlier, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _pass_on_rights(target: Path, earlier: os.stat_result, draft: Path) -> None:
    """As far as this user and this file system allow."""
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(draft, -1, earlier.st_gid)
            os.chown(draft, earlier.st_uid, -1)
    with suppress(OSError):
        shutil.copystat(target, draft)  # the mode, and on Linux the access control list
        os.utime(draft)
