"""Where a point joins the roads: the nearest spot along an edge of a piece that leads somewhere."""

from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy.spatial import KDTree

from foresite.core.distances import EARTH_RADIUS_KM
from foresite.core.travel.network import Network
from solvers.arrays import Bools, Floats, Ints

_SPACING_KM = 0.2
"""The index holds a point at least this often along every road."""
_BLOCK = 5_000


@dataclass(frozen=True)
class Spots:
    """Places on the network, one for each of some points."""

    edge: Ints
    share: Floats
    """How far along the edge, from 0 at its tail to 1 at its head."""
    gap: Floats
    """Kilometres from the point to the spot."""
    lon_lat: Floats

    def __getitem__(self, rows: Ints | Bools | slice) -> "Spots":
        return Spots(self.edge[rows], self.share[rows], self.gap[rows], self.lon_lat[rows])

    def __len__(self) -> int:
        return len(self.edge)

    def or_else(self, others: "Spots", where: Bools) -> "Spots":
        """These spots, but the others' in the rows given."""
        pairs = zip(vars(self).values(), vars(others).values(), strict=True)
        return Spots(*(np.where(where, other.T, own.T).T for own, other in pairs))


class RoadIndex:
    """Finds the nearest spot on some of a network's edges. It works in space, so no meridian is special."""

    def __init__(self, network: Network, edges: Bools) -> None:
        self._network = network
        starts = np.repeat(edges, network.sizes)
        starts[network.first[1:] - 1] = False
        segments = np.flatnonzero(starts)
        pieces = np.ceil(np.diff(network.along)[segments] / _SPACING_KM).clip(1, 5_000).astype(np.int64)
        self._segment = np.repeat(segments, pieces)
        place = np.arange(len(self._segment)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
        start, step = self._ends(self._segment)
        start += step * ((place + 0.5) / np.repeat(pieces, pieces))[:, None]
        self._tree = KDTree(in_space(start), 32, balanced_tree=False, compact_nodes=False)

    def nearest(self, points: Floats, exact_within: float) -> Spots:
        """Beyond `exact_within` kilometres the spot may be up to 100 m farther than the nearest."""
        blocks = (points[first : first + _BLOCK] for first in range(0, len(points), _BLOCK))
        found = [self._nearest_segments(block, exact_within) for block in blocks]
        network, segment = self._network, np.concatenate([np.empty(0, np.int64), *found])
        fraction, lon_lat, gap = self._feet(points, segment)
        edge = np.searchsorted(network.first, segment, side="right") - 1
        start, end = network.along[segment], network.along[segment + 1]
        travelled = start + fraction * (end - start) - network.along[network.first[edge]]
        return Spots(edge, (travelled / np.maximum(network.lengths[edge], 1e-9)).clip(0, 1), gap, lon_lat)

    def _nearest_segments(self, points: Floats, exact_within: float) -> Ints:
        places = in_space(points)
        gaps, closest = self._tree.query(places)
        best, near = self._segment[closest], np.flatnonzero(gaps <= exact_within)
        if len(near):
            found = self._tree.query_ball_point(places[near], gaps[near] + _SPACING_KM / 2)
            counts = np.fromiter(map(len, found), np.int64, len(found))
            owners = np.repeat(near, counts)
            segments = self._segment[np.fromiter(chain.from_iterable(found), np.int64, counts.sum())]
            order = np.lexsort((segments, self._feet(points[owners], segments)[2], owners))
            best[near] = segments[order[np.cumsum(counts) - counts]]
        return best

    def _ends(self, segments: Ints) -> tuple[Floats, Floats]:
        start = self._network.points[segments]
        return start, _unwrapped(self._network.points[segments + 1] - start)

    def _feet(self, points: Floats, segments: Ints) -> tuple[Floats, Floats, Floats]:
        """How far along its segment each point's nearest spot lies, that spot, and the kilometres to it."""
        start, step = self._ends(segments)
        scale = np.column_stack([np.cos(np.radians(points[:, 1])), np.ones(len(points))])
        line, offset = step * scale, _unwrapped(points - start) * scale
        fraction = ((offset * line).sum(axis=1) / np.maximum((line * line).sum(axis=1), 1e-30)).clip(0, 1)
        foot = start + step * fraction[:, None]
        chord = np.linalg.norm(in_space(foot) - in_space(points), axis=1)
        return fraction, foot, 2 * EARTH_RADIUS_KM * np.arcsin((chord / (2 * EARTH_RADIUS_KM)).clip(0, 1))


def in_space(lon_lat: Floats) -> Floats:
    """Kilometres from the earth's centre, along three axes."""
    lon, lat = np.radians(lon_lat).T
    ring = EARTH_RADIUS_KM * np.cos(lat)
    return np.column_stack([ring * np.cos(lon), ring * np.sin(lon), EARTH_RADIUS_KM * np.sin(lat)])


def _unwrapped(steps: Floats) -> Floats:
    return steps - 360 * np.round(steps / 360)
