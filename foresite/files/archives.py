"""Zip and gzip files. Members are read into memory, never unpacked under their own names."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath, PureWindowsPath

from foresite.core import limits
from foresite.core.errors import InputError, Problem, quoted
from foresite.files.source import SHAPEFILE_PARTS, Source

_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, RuntimeError, ValueError)
_BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
"""Python inflates the others without regard for the size that was asked for."""


def member_names(source: Source) -> list[str]:
    """The files in a zip archive, once the archive has proven harmless."""
    with _opened(source) as archive:
        members = archive.infolist()
    if len(members) > limits.ARCHIVE_MEMBERS:
        cause = f"The archive holds {len(members):,} files; the limit is {limits.ARCHIVE_MEMBERS:,}"
        raise InputError(Problem(cause, "Zip only the table that is needed.", source.name))
    unpacked = sum(member.file_size for member in members)
    limits.require_bytes_within(source.name, unpacked, limits.UNPACKED_BYTES, "Unpacked, the archive")
    for member in members:
        path = PureWindowsPath(member.filename)
        if path.anchor or ".." in path.parts:
            cause = f"The archive names a file outside its own folder, {quoted(member.filename)}"
            raise InputError(Problem(cause, "Zip the files again.", source.name))
        if member.compress_type not in _BOUNDED_METHODS:
            remedy = "Zip the files again with the ordinary method, Deflate."
            raise InputError(Problem("The archive is packed in an unusual way", remedy, source.name))
    names = (member.filename for member in members if not member.filename.endswith("/"))
    return [name for name in names if "__MACOSX" not in name and not PurePosixPath(name).name.startswith(".")]


def member(source: Source, name: str) -> Source:
    """One file of the archive; for a Shapefile, with its other parts."""
    stem, _, suffix = name.lower().rpartition(".")
    parts = {stem + part: part for part in SHAPEFILE_PARTS if suffix == "shp"}
    with _opened(source) as archive:

        def content(each: str) -> bytes:
            size = archive.getinfo(each).file_size
            limits.require_bytes_within(source.name, size, limits.FILE_BYTES, f"Unpacked, {quoted(each)}")
            with archive.open(each) as file:
                return file.read(size + 1)

        beside = {parts[each.lower()]: each for each in archive.namelist() if each.lower() in parts}
        return Source(name, content(name), {part: content(each) for part, each in beside.items()})


def gunzipped(source: Source) -> Source:
    with _plain_damage(source), gzip.open(io.BytesIO(source.data)) as file:
        data = file.read(limits.FILE_BYTES + 1)
    limits.require_bytes_within(source.name, len(data), limits.FILE_BYTES, "Unpacked, the file")
    return Source(PurePosixPath(source.name).stem, data)


@contextmanager
def _opened(source: Source) -> Iterator[zipfile.ZipFile]:
    with _plain_damage(source), zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        yield archive


@contextmanager
def _plain_damage(source: Source) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE:
        cause = "The archive is damaged, or locked with a password"
        raise InputError(Problem(cause, "Save or zip it again.", source.name)) from None
