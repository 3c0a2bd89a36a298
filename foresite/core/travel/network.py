"""A road network as arrays: edges that run from junction to junction, each with its shape and its times."""

import hashlib
import io
import zipfile
import zlib
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from foresite.core import limits
from foresite.core.distances import distance_between
from solvers.arrays import Bools, Floats, Ints

if TYPE_CHECKING:
    from shapely import Geometry

STEPS_PER_DEGREE = 1_000_000
"""Points are kept to a tenth of a metre."""
FERRY = "ferry"
_COLUMNS = {
    "sizes": np.int32,
    "tail": np.int32,
    "head": np.int32,
    "forward": np.float32,
    "backward": np.float32,
    "kind": np.uint8,
    "enclosed": np.bool_,
}
_DIFFERENCED = ("steps", "tail", "head")


@dataclass(frozen=True, eq=False)
class Network:
    """One mode's roads. All arrays but `steps` have a row an edge."""

    steps: NDArray[np.int32]
    """Longitude and latitude of every edge's points in turn, in whole steps."""
    sizes: NDArray[np.int32]
    """How many points the edge has."""
    tail: NDArray[np.int32]
    head: NDArray[np.int32]
    forward: NDArray[np.float32]
    """Seconds from tail to head; infinite if that direction is closed."""
    backward: NDArray[np.float32]
    kind: NDArray[np.uint8]
    enclosed: Bools
    """Motorways and tunnels, which cannot be joined from the side."""
    kinds: tuple[str, ...]
    """The road classes that `kind` counts in."""
    coast: bytes = b""
    """The land as WKB, if the file has a coast."""
    rivers: bytes = b""

    @cached_property
    def points(self) -> Floats:
        """Longitude and latitude of every edge's points in turn."""
        return self.steps / STEPS_PER_DEGREE

    @cached_property
    def first(self) -> Ints:
        """Where each edge's points begin, and at the end how many points there are."""
        return np.concatenate([[0], np.cumsum(self.sizes, dtype=np.int64)])

    @cached_property
    def along(self) -> Floats:
        """Kilometres up to each point, counted through all edges in turn."""
        lengths = distance_between(self.points[:-1], self.points[1:], geographic=True)
        lengths[self.first[1:-1] - 1] = 0
        return np.concatenate([[0], np.cumsum(lengths)])

    @cached_property
    def lengths(self) -> Floats:
        """Of each edge, in kilometres."""
        return self.along[self.first[1:] - 1] - self.along[self.first[:-1]]

    @cached_property
    def junctions(self) -> int:
        """How many there are."""
        return int(max(self.tail.max(), self.head.max())) + 1

    @cached_property
    def land(self) -> "Geometry | None":
        """What lies within the coast; None inland, or if the file has no whole coast."""
        return shape_of(self.coast)

    def lie_apart(self, points: Floats, others: Floats) -> Bools:
        """Point by point: whether both are on land, but not on the same island."""
        apart = np.zeros(len(points), dtype=np.bool_)
        if len(points) and self.land is not None:
            import shapely  # a solve does without it

            tree = shapely.STRtree(shapely.points(np.vstack([points, others])))
            islands, rows = tree.query(shapely.get_parts(self.land), "contains")
            island = np.full(2 * len(points), -1)
            island[rows] = islands
            own, other = np.split(island, 2)
            apart = (own >= 0) & (other >= 0) & (own != other)
        return apart

    def of_kinds(self, *names: str) -> Bools:
        """Whether each edge is of one of these road classes."""
        return np.isin(self.kinds, names)[self.kind]

    @cached_property
    def packed(self) -> bytes:
        """Compressed, and the same bytes for the same network."""
        arrays: dict[str, Any] = {name: getattr(self, name) for name in ("steps", *_COLUMNS)}
        arrays |= {name: np.diff(arrays[name].T, prepend=np.int32(0)) for name in _DIFFERENCED}
        texts = {"kinds": "\n".join(self.kinds).encode(), "coast": self.coast, "rivers": self.rivers}
        # Bytes of the same weight lie together, since most of the high ones are alike.
        planes = {name: _planes(np.ascontiguousarray(array)) for name, array in arrays.items()}
        file, level = io.BytesIO(), 6 if len(self.steps) < 1_000_000 else 1
        with zipfile.ZipFile(file, "w") as archive:
            for name, content in (planes | texts).items():
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, level)
        return file.getvalue()

    @cached_property
    def key(self) -> str:
        """Names the network by its content."""
        return key_of(self.packed)


def key_of(packed: bytes) -> str:
    """The name of a packed network."""
    return hashlib.sha256(packed).hexdigest()[:32]


def shape_of(wkb: bytes) -> "Geometry | None":
    """None for no bytes, or for damaged ones: the shapes only decorate the map."""
    import shapely  # a solve does without it

    return shapely.from_wkb(wkb, on_invalid="ignore") if wkb else None


def unpacked(packed: bytes) -> Network:
    """Raises ValueError unless the bytes hold a sound network, since the search does not check its bounds."""
    try:
        with zipfile.ZipFile(io.BytesIO(packed)) as archive:
            if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
                raise ValueError("too large")
            arrays = {name: _array(archive.read(name), kind) for name, kind in _COLUMNS.items()}
            arrays["steps"] = _array(archive.read("steps"), np.int32).reshape(2, -1)
            kinds, coast, rivers = (archive.read(name) for name in ("kinds", "coast", "rivers"))
    except (zipfile.BadZipFile, zlib.error, KeyError, EOFError, RuntimeError) as error:
        raise ValueError(str(error)) from None
    arrays |= {name: np.cumsum(arrays[name], axis=-1, dtype=np.int32).T for name in _DIFFERENCED}
    network = Network(**arrays, kinds=tuple(kinds.decode().split("\n")), coast=coast, rivers=rivers)
    if not _is_sound(network):
        raise ValueError("the arrays do not fit together")
    vars(network)["packed"] = packed
    return network


def _planes(array: NDArray[Any]) -> bytes:
    little = array.astype(array.dtype.newbyteorder("<")).ravel()
    return little.view(np.uint8).reshape(-1, array.itemsize).T.tobytes()


def _array(planes: bytes, kind: Any) -> Any:
    little = np.dtype(kind).newbyteorder("<")
    by_value = np.frombuffer(planes, np.uint8).reshape(little.itemsize, -1).T
    return np.ascontiguousarray(by_value).view(little).ravel().astype(kind)


def _is_sound(network: Network) -> bool:
    edges = len(network.sizes)
    return bool(
        edges > 0
        and all(len(getattr(network, name)) == edges for name in _COLUMNS)
        and network.sizes.min() >= 2
        and network.first[-1] == len(network.steps)
        and min(network.tail.min(), network.head.min()) >= 0
        and network.junctions <= 2 * edges
        and (network.forward >= 0).all()
        and (network.backward >= 0).all()
        and network.kind.max() < len(network.kinds)
        and (np.abs(network.points) <= (360, 90)).all()
    )
