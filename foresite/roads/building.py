"""Lines become a network: they join where they share a point, and are cut at each junction."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from foresite.core.distances import distance_between
from foresite.core.travel.network import STEPS_PER_DEGREE, Network
from foresite.roads.profiles import Passage
from solvers.arrays import Floats, Ints

_FINE = 10_000_000
"""Steps a degree in OpenStreetMap. Points in the same step are one point."""
_MOST_KINDS = 255


@dataclass(frozen=True)
class Lines:
    """Roads as a file has them, each of two points or more."""

    points: Floats
    """Longitude and latitude of every line's points in turn."""
    sizes: Ints
    passages: Sequence[Passage]
    """One for each line."""
    delays: Mapping[tuple[float, float], float] = field(default_factory=dict)
    """Seconds lost at a point; infinite at a barrier."""
    coast: bytes = b""
    rivers: bytes = b""


def network_of(lines: Lines) -> Network:
    """Points between junctions stay as an edge's shape, and are no nodes of the graph."""
    first = np.cumsum(lines.sizes) - lines.sizes
    last = first + lines.sizes - 1
    places, place, uses = np.unique(_places(lines.points), return_inverse=True, return_counts=True)
    lost = _delays(lines.delays, places)[place]
    barred = np.isinf(lost)
    cut = (uses[place] > 1) | barred
    cut[first] = cut[last] = True
    cuts = np.flatnonzero(cut)
    is_last = np.zeros(len(cut), dtype=np.bool_)
    is_last[last] = True
    opens = ~is_last[cuts[:-1]]
    start, end = cuts[:-1][opens], cuts[1:][opens]
    line = np.searchsorted(first, start, side="right") - 1

    # At a barrier every edge ends in a junction of its own.
    ends = np.concatenate([start, end])
    junction = np.where(barred[ends], len(places) + np.arange(len(ends)), place[ends])
    is_junction = np.zeros(len(places) + len(ends), dtype=np.bool_)
    is_junction[junction] = True
    tail, head = np.split((np.cumsum(is_junction) - 1)[junction].astype(np.int32), 2)

    steps = distance_between(lines.points[:-1], lines.points[1:], geographic=True)
    steps[last[:-1]] = 0
    along = np.concatenate([[0], np.cumsum(steps)])
    lost[barred] = 0
    lost_so_far = np.cumsum(lost) - lost / 2
    waits, lengths = lost_so_far[end] - lost_so_far[start], along[end] - along[start]
    names, forward, backward, enclosed, seconds = zip(*lines.passages, strict=True)
    stated = np.array(seconds) / np.maximum(along[last] - along[first], 1e-9)

    def times(speeds: Sequence[float]) -> NDArray[np.float32]:
        kmh = np.array(speeds, dtype=np.float64)
        pace = np.where(np.isnan(stated), 3600 / np.where(kmh > 0, kmh, 1), stated)
        return np.where(kmh[line] > 0, (lengths * pace[line] + waits).round(2), np.inf).astype(np.float32)

    sizes = end - start + 1
    shape = np.repeat(start - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())
    kinds, kind = _kinds(names)
    return Network(
        steps=np.round(lines.points * STEPS_PER_DEGREE).astype(np.int32)[shape],
        sizes=sizes.astype(np.int32),
        tail=tail,
        head=head,
        forward=times(forward),
        backward=times(backward),
        kind=kind[line],
        enclosed=np.array(enclosed, dtype=np.bool_)[line],
        kinds=kinds,
        coast=lines.coast,
        rivers=lines.rivers,
    )


def _places(points: Floats) -> NDArray[np.uint64]:
    """One number a point, in Z-order: junctions that are near on the ground are then near in memory."""
    steps = np.round(np.add(points, (180, 90)) * _FINE).astype(np.uint64) % np.uint64(360 * _FINE)
    for shift, mask in (
        (16, 0x0000FFFF0000FFFF),
        (8, 0x00FF00FF00FF00FF),
        (4, 0x0F0F0F0F0F0F0F0F),
        (2, 0x3333333333333333),
        (1, 0x5555555555555555),
    ):
        steps |= steps << np.uint64(shift)
        steps &= np.uint64(mask)
    return steps[:, 0] << np.uint64(1) | steps[:, 1]


def _delays(delays: Mapping[tuple[float, float], float], places: NDArray[np.uint64]) -> Floats:
    wanted = _places(np.array(list(delays)).reshape(-1, 2))
    rows = np.searchsorted(places, wanted).clip(max=len(places) - 1)
    found, lost = places[rows] == wanted, np.zeros(len(places))
    lost[rows[found]] = np.array(list(delays.values()))[found]
    return lost


def _kinds(names: Sequence[str]) -> tuple[tuple[str, ...], NDArray[np.uint8]]:
    kinds = sorted(set(names))[:_MOST_KINDS]
    codes = {name: code for code, name in enumerate(kinds)}
    kind = np.array([codes.get(name, _MOST_KINDS) for name in names], dtype=np.uint8)
    return (*kinds, *(["other"] if (kind == _MOST_KINDS).any() else [])), kind
