"""The Travel value: where a market's minutes come from."""

import base64
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from foresite.core.errors import InputError, Problem, nearest_name, quoted
from foresite.core.travel import cache
from foresite.core.travel.network import FERRY, Network, key_of, unpacked
from foresite.core.travel.work import UNWATCHED, Work
from solvers.arrays import Floats, Ints

if TYPE_CHECKING:
    from foresite.core.travel.graph import Graph
    from foresite.core.travel.snapping import Spots

MODES = {"drive": "by car", "walk": "on foot", "cycle": "by bicycle"}
MINUTES = "min"
OFF_ROAD_KMH = {"drive": 15.0, "walk": 5.0, "cycle": 10.0}
"""Between a point and the road that it joins, in a straight line."""
EMBEDDED_BYTES = 4 * 2**20
"""A packed network up to this size travels inside its scenario. A larger one stays in the cache."""
_RANGES = {"speed_factor": (0.05, 20), "extra_minutes": (0, 600), "snap_km": (0.001, 100)}
_SPEED_RANGE = (0.5, 300)


@dataclass(frozen=True)
class Travel:
    """The roads, or the router, behind a market's minutes, and the user's settings. Checked when built."""

    mode: str = "drive"
    source: str = ""
    """The file's name, or the kind of router."""
    credit: str = ""
    """To be shown wherever the roads are."""
    speed_factor: float = 1.0
    """Multiplies every road's speed: 0.7 for the rush hour. Ferries keep their times."""
    speeds: Mapping[str, float] = field(default_factory=dict, hash=False)
    """Kilometres an hour by road class, in place of the file's."""
    extra_minutes: float = 0.0
    """Added to every trip, as for parking."""
    ferries: bool = True
    snap_km: float = 2.0
    """A point farther than this from a road has no trips."""
    network_key: str = ""
    """Empty if the minutes came from a router."""
    network: Network | None = field(default=None, compare=False, repr=False)
    """None with a router, and where the network is neither in the scenario nor in this computer's cache."""

    def __post_init__(self) -> None:
        require_known_mode(self.mode)
        for name, limits in _RANGES.items():
            object.__setattr__(self, name, _within(name, getattr(self, name), *limits))
        for name, kind in (("source", str), ("credit", str), ("ferries", bool), ("speeds", Mapping)):
            if not isinstance(value := getattr(self, name), kind):
                like = quoted(getattr(Travel, name, {"residential": 20}) or "text")
                raise InputError(Problem(f"{name} cannot be {quoted(value)}", f"Give a value like {like}."))
        speeds = {
            str(kind): _within(f"The speed of {kind}", kmh, *_SPEED_RANGE)
            for kind, kmh in self.speeds.items()
        }
        object.__setattr__(self, "speeds", dict(sorted(speeds.items())))
        if self.network is not None:
            object.__setattr__(self, "network_key", self.network.key)
            for kind_name in set(speeds) - set(self.network.kinds):
                remedy = nearest_name(kind_name, self.network.kinds)
                raise InputError(Problem(f"No road is of the class {quoted(kind_name)}", remedy, self.source))

    def replace(self, **changes: Any) -> "Travel":
        """With other settings."""
        return replace(self, **changes)

    @property
    def description(self) -> str:
        """Such as "Minutes by car, from malta.osm.pbf, plus 2 minutes a trip"."""
        changes = [
            f"at {self.speed_factor * 100:g} % of the usual speeds" if self.speed_factor != 1 else "",
            *(f"{kind} roads at {kmh:g} km/h" for kind, kmh in self.speeds.items()),
            f"plus {self.extra_minutes:g} min a trip" if self.extra_minutes else "",
            "" if self.ferries else "without ferries",
        ]
        start = [f"Minutes {MODES[self.mode]}", f"from {self.source}" if self.source else ""]
        return ", ".join(filter(None, start + changes))

    @property
    def graph(self) -> "Graph":
        """The network under these settings. Internal."""
        if self.network is None:
            cause = f"The roads of {self.source or 'this scenario'} are not on this computer"
            remedy = "It solves as it is. To add or move a point, or to change a speed, give the roads again."
            raise InputError(Problem(cause, remedy))
        return _graph(self.network, self.speed_factor, tuple(self.speeds.items()), self.ferries)

    def spots(self, points: Floats) -> "Spots":
        """Where points, as rows of longitude and latitude, join the roads. Internal."""
        return _spots(self.graph, np.ascontiguousarray(points, dtype=np.float64).tobytes(), self.snap_km)

    def nearest_road(self, points: Floats) -> tuple[Floats, Floats]:
        """For rows of longitude and latitude: where each joins the roads, and the kilometres to there.

        They are infinite for a point on an island without roads.
        """
        spots = self.spots(points)
        return spots.lon_lat.copy(), spots.gap.copy()

    def minutes(self, origins: Floats, targets: Floats, work: Work = UNWATCHED) -> Floats:
        """Origins by targets, both rows of longitude and latitude; infinite where there is no trip."""
        work.report("Finding each point's road")
        starts, ends = self.spots(origins), self.spots(targets)
        table = self.graph.seconds(starts, ends, work)
        table += self._off_road(starts)[:, None]
        table += self._off_road(ends)
        table /= 60
        # Nobody goes to the road and back to reach a site that stands where they are.
        for row, column in _coinciding(origins, targets):
            table[row, column] = 0 if np.isfinite(table[row, column]) else np.inf
        table += self.extra_minutes
        return table.round(3, out=table)

    def nearest(self, origins: "Spots", targets: Floats) -> tuple[Floats, Ints]:
        """Each origin's minutes to the target that it reaches first, and its row; −1 if it reaches none."""
        ends = self.spots(targets)
        seconds, rows = self.graph.nearest(origins, ends, self._off_road(ends))
        minutes = (seconds + self._off_road(origins)) / 60 + self.extra_minutes
        return minutes, np.where(np.isfinite(minutes), rows, -1)

    def _off_road(self, spots: "Spots") -> Floats:
        seconds = spots.gap * 3600 / (OFF_ROAD_KMH[self.mode] * self.speed_factor)
        return np.where(spots.gap <= self.snap_km, seconds, np.inf)

    def to_dict(self, *, with_network: bool = True) -> dict[str, Any]:
        """As a scenario file holds it."""
        content = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "network"}
        if with_network and self.network is not None and len(self.network.packed) <= EMBEDDED_BYTES:
            content["network"] = base64.b64encode(self.network.packed).decode()
        return content

    @classmethod
    def from_dict(cls, content: Any) -> "Travel":
        """From a scenario file. A network that it only names is looked for in the cache."""
        if not isinstance(content, Mapping):
            raise InputError(Problem(f"travel cannot be {quoted(content)}", "Give roads with --roads FILE."))
        known = [each.name for each in fields(cls)]
        for key in (key for key in content if key not in known):
            raise InputError(Problem(f"travel has no key {quoted(key)}", nearest_name(str(key), known)))
        given = {key: value for key, value in content.items() if value is not None}
        try:
            if not re.fullmatch("([0-9a-f]{32})?", name := given.get("network_key", "")):
                raise ValueError
            text = given.pop("network", "")
            network = _unpacked(base64.b64decode(text)) if text else cached_network(name)
        except (ValueError, TypeError):
            remedy = 'Use another copy of the file, or delete "network" and "network_key" from its "travel".'
            raise InputError(Problem("The roads in this scenario are damaged", remedy)) from None
        return cls(**given, network=network)

    def __reduce__(self) -> tuple[Any, ...]:
        """Other processes get the packed network, without what was worked out from it."""
        return Travel.from_dict, (self.to_dict(),)


def require_known_mode(mode: Any) -> None:
    """Raises unless it is drive, walk or cycle."""
    if not isinstance(mode, str) or mode not in MODES:
        raise InputError(Problem(f"The mode cannot be {quoted(mode)}", f"Use one of: {', '.join(MODES)}."))


def cached_network(key: str) -> Network | None:
    """The network of this name, if the cache holds it whole."""
    packed = cache.recall(f"{key}.network") if key else None
    return _unpacked(packed) if packed and key_of(packed) == key else None


_unpacked = lru_cache(maxsize=2)(unpacked)


@lru_cache(maxsize=2)
def _graph(network: Network, factor: float, speeds: tuple[tuple[str, float], ...], ferries: bool) -> "Graph":
    from foresite.core.travel.graph import Graph  # SciPy's graphs are slow to import

    forward, backward = network.forward.astype(np.float64), network.backward.astype(np.float64)
    afloat, scale = network.of_kinds(FERRY), np.ones(len(forward))
    for kind, kmh in speeds:
        edges = network.of_kinds(kind)
        quickest = np.minimum(forward[edges], backward[edges]).clip(1e-3, 1e9)
        scale[edges] = np.maximum(network.lengths[edges] * 3600 / kmh, 1e-3) / quickest
    scale[~afloat] /= factor
    closed = np.where(afloat & (not ferries), np.inf, 0)
    return Graph(network, forward * scale + closed, backward * scale + closed)


@lru_cache(maxsize=6)
def _spots(graph: "Graph", points: bytes, snap_km: float) -> "Spots":
    """Kept, since the customers stay put while site after site is drawn."""
    return graph.snap(np.frombuffer(points).reshape(-1, 2), snap_km + 0.2)


def _coinciding(origins: Floats, targets: Floats) -> list[tuple[Any, int]]:
    columns: dict[tuple[float, ...], list[int]] = {}
    for column, point in enumerate(targets.tolist()):
        columns.setdefault(tuple(point), []).append(column)
    shared = np.flatnonzero(np.isin(origins[:, 0], targets[:, 0]))
    return [(row, column) for row in shared for column in columns.get(tuple(origins[row].tolist()), ())]


def _within(name: str, value: Any, least: float, most: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= most:
        raise InputError(
            Problem(f"{name} cannot be {quoted(value)}", f"Give a number from {least} to {most}.")
        )
    return float(value)
