"""An OpenStreetMap file, streamed: what every reader of one shares."""

import bz2
import gzip
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
import osmium

from foresite.core.errors import InputError, Problem
from foresite.core.travel.work import UNWATCHED, Work
from solvers.arrays import Floats

CREDIT = "© OpenStreetMap contributors"
EXTRACT_BYTES = 12 * 2**30
"""More than twice the extract of France or Germany."""
Box = tuple[float, float, float, float]
"""West, south, east and north. Across the 180th meridian, east is above 180."""

_LOCATIONS_ON_DISK = 200 * 2**20
"""For a larger file, the nodes' positions wait in a temporary file and not in memory."""
_REPORT_EVERY = 2_000
_WKB_HEADER = 18
_PACKINGS: dict[bytes, tuple[str, Any]] = {b"\x1f\x8b": ("osm.gz", gzip.open), b"BZ": ("osm.bz2", bz2.open)}


def format_of(path: Path) -> str | None:
    """By its content, and by its name if that is damaged. None if it is no OpenStreetMap file."""
    try:
        with path.open("rb") as file:
            start = file.read(4096)
    except FileNotFoundError:
        raise InputError(Problem("There is no such file", "Check the name and folder.", str(path))) from None
    except (OSError, ValueError) as error:
        cause = f"The file cannot be read: {getattr(error, 'strerror', None) or error}"
        raise InputError(Problem(cause, "Name a file that you may open.", str(path))) from None
    if b"OSMHeader" in start[:32]:
        return "pbf"
    kind, unpack = _PACKINGS.get(start[:2], ("osm", None))
    if unpack is not None:
        with suppress(OSError, EOFError), unpack(path) as file:
            start = file.read(4096)
    if b"<osm" in start:
        return kind
    return {".pbf": "pbf", ".osm": "osm", ".bz2": "osm.bz2"}.get(path.suffix.lower())


class Extract:
    """Its nodes are read first, so that ways have their positions whatever the file's order."""

    def __init__(self, path: str | Path, work: Work = UNWATCHED) -> None:
        self._path, self._work = Path(path).absolute(), work  # libosmium would fetch a name like "http:…"
        self.name = self._path.name
        self._format = format_of(self._path) or self.refuse(
            "This is not an OpenStreetMap file", "Give an .osm.pbf or .osm file."
        )
        self.size = self._path.stat().st_size
        if self.size > EXTRACT_BYTES:
            cause = f"The file is larger than the limit of {EXTRACT_BYTES // 2**30} GB"
            self.refuse(cause, "Use the extract of a country or a region, or a router of your own.")
        self._wkb = osmium.geom.WKBFactory()
        self._folder = tempfile.TemporaryDirectory(prefix="foresite-", ignore_cleanup_errors=True)
        on_disk = f"sparse_file_array,{Path(self._folder.name, 'nodes')}"
        self._store = osmium.index.create_map(on_disk if self.size > _LOCATIONS_ON_DISK else "flex_mem")
        self._locator = osmium.NodeLocationsForWays(self._store)
        self._locator.ignore_errors()

    def __enter__(self) -> "Extract":
        return self

    def __exit__(self, *_error: object) -> None:
        del self._locator, self._store
        self._folder.cleanup()

    def refuse(self, cause: str, remedy: str) -> NoReturn:
        """Raises an error that names the file."""
        raise InputError(Problem(cause, remedy, self.name)) from None

    def nodes(self, *filters: Any) -> Iterator[Any]:
        """The nodes that pass the filters. It notes every node's position, so it comes before `ways`."""
        nodes = self._objects("points", osmium.osm.NODE, self._locator, *filters)
        return (node for node in nodes if node.location.valid())

    def ways(self, *filters: Any) -> Iterator[Any]:
        """The ways that pass the filters. Each is valid only until the next is read."""
        return self._objects("ways", osmium.osm.WAY, *filters, self._locator)

    def relations(self, *filters: Any) -> Iterator[Any]:
        """The relations that pass the filters."""
        return self._objects("relations", osmium.osm.RELATION, *filters)

    def runs(self, way: Any) -> list[bytes]:
        """The way's longitudes and latitudes as doubles, broken where the file lacks a node."""
        with suppress(osmium.InvalidLocationError, RuntimeError):
            return [bytes.fromhex(self._wkb.create_linestring(way)[_WKB_HEADER:])]
        runs: list[list[tuple[float, float]]] = [[]]
        for node in way.nodes:
            if node.location.valid():
                runs[-1].append((node.lon, node.lat))
            elif node.ref < 0 and node.ref in self._unsaved:
                runs[-1].append(self._unsaved[node.ref])
            else:
                runs.append([])
        return [np.array(run).tobytes() for run in runs if len(set(run)) > 1]

    @cached_property
    def _unsaved(self) -> dict[int, tuple[float, float]]:
        """Editors give new nodes negative ids, which libosmium's index leaves out."""
        nodes = self._objects("points", osmium.osm.NODE)
        return {node.id: (node.lon, node.lat) for node in nodes if node.id < 0 and node.location.valid()}

    def _objects(self, what: str, entities: Any, *handlers: Any) -> Iterator[Any]:
        self._work.report(f"Reading the {what} of {self.name}")
        with (
            self._plain_errors(),
            osmium.io.Reader(osmium.io.File(self._path, self._format), entities) as file,
        ):
            for count, each in enumerate(osmium.OsmFileIterator(file, *handlers), 1):
                if not count % _REPORT_EVERY:
                    self._work.report(f"Reading the {what} of {self.name}: {count:,} so far")
                yield each

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (RuntimeError, ValueError, IndexError, OverflowError, osmium.InvalidLocationError) as error:
            if "space" in str(error):
                self.refuse("The temporary folder is too small for this file", "Free four times its size.")
            self.refuse(f"The file is cut off or damaged ({str(error)[:80]})", "Download or export it again.")


def points_in(run: bytes) -> Floats:
    """Rows of longitude and latitude."""
    return np.frombuffer(run).reshape(-1, 2)


def within(points: Floats, box: Box) -> Any:
    """Whether each point lies in the box."""
    west, south, east, north = box
    return ((points[:, 0] - west) % 360 <= east - west) & (points[:, 1] >= south) & (points[:, 1] <= north)
