"""A file as the reader sees it: a name and bytes, wherever they came from."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from foresite.core import limits
from foresite.core.errors import InputError, Problem

SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")


@dataclass(frozen=True, eq=False)
class Source:
    name: str
    data: bytes = field(repr=False)
    companions: dict[str, bytes] = field(default_factory=dict, repr=False)
    """A Shapefile's other parts, by suffix."""
    opened: dict[Any, Any] = field(default_factory=dict, repr=False)
    """What was slow to open, since the dashboard reads a file again after every choice."""

    def __post_init__(self) -> None:
        limits.require_bytes_within(self.name, len(self.data), limits.FILE_BYTES)

    @classmethod
    def at(cls, path: str | Path) -> "Source":
        path = Path(path)
        data = _content(path)
        parts = SHAPEFILE_PARTS if path.suffix.lower() == ".shp" else ()
        beside = [path.with_suffix(suffix) for part in parts for suffix in (part, part.upper())]
        return cls(
            path.name, data, {each.suffix.lower(): _content(each) for each in beside if each.is_file()}
        )

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()


def starts_with(path: Path, marks: tuple[bytes, ...]) -> bool:
    """Without reading the rest. False for a pipe, which cannot be read twice, and if it cannot be read."""
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(max(map(len, marks))).startswith(marks)
    return False


def _content(path: Path) -> bytes:
    try:
        limits.require_bytes_within(path.name, path.stat().st_size, limits.FILE_BYTES)
        with path.open("rb") as file:
            return file.read(limits.FILE_BYTES + 1)  # a pipe has no size to check beforehand
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(Problem("There is no such file", "Check the name and folder.", str(path))) from None
    except (OSError, ValueError) as error:
        cause = f"The file cannot be read: {getattr(error, 'strerror', None) or error}"
        raise InputError(Problem(cause, "Name a file that you may open.", str(path))) from None
