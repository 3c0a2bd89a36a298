"""The roads, the coast and the rivers of an OpenStreetMap file."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import compress, islice
from typing import Any

import numpy as np
import osmium
import shapely

from foresite.core.travel import MODES
from foresite.core.travel.network import FERRY
from foresite.roads import profiles
from foresite.roads.building import Lines
from foresite.roads.coast import land_within, thinned
from foresite.roads.extract import Box, Extract, points_in, within
from foresite.roads.profiles import Passage

MOST_POINTS = 30_000_000
"""Of the roads around one market, which take about 300 bytes each while the network is built."""
_BATCH = 20_000
_COAST, _RIVER = Passage("coastline", 0, 0), Passage("river", 0, 0)
_KEYS = profiles.WAY_KEYS | {"natural", "waterway"}


def lines_of(extract: Extract, mode: str, box: Box | None) -> Lines | None:
    """The ways that the mode can use and that touch the box. None if the file's roads all lie elsewhere."""
    delays = _delays(extract, mode, box)
    kept: dict[Passage | None, list[bytes]] = {_COAST: [], _RIVER: [], None: []}
    passages, found, points = [], False, 0
    ways = _ways(extract, mode)
    while batch := list(islice(ways, _BATCH)):
        found = found or any(passage not in kept and passage.kind != FERRY for _, passage in batch)
        for run, passage in batch if box is None else _touching(batch, box):
            if passage is _COAST or passage is _RIVER:
                kept[passage].append(run)
            else:
                kept[None].append(run)
                passages.append(passage)
                points += len(run) // 16
        if points > MOST_POINTS:
            cause = f"The roads around this market have more than the limit of {MOST_POINTS:,} points"
            extract.refuse(cause, "Split the market into regions, or use a router of your own.")
    if not found:
        remedy = "Give an extract with its streets, such as one from Geofabrik, and check that it is whole."
        extract.refuse(f"The file has no roads that can be used {MODES[mode]}", remedy)
    if all(passage.kind == FERRY for passage in passages):
        return None
    corners = points_in(b"".join(kept[None]))
    sizes = np.array([len(run) // 16 for run in kept[None]])
    coast, rivers = ([shapely.linestrings(points_in(run)) for run in kept[each]] for each in (_COAST, _RIVER))
    land = land_within(coast, corners)
    return Lines(corners, sizes, passages, delays, thinned(land), thinned(shapely.MultiLineString(rivers)))


def _delays(extract: Extract, mode: str, box: Box | None) -> dict[tuple[float, float], float]:
    delays = {}
    for node in extract.nodes(osmium.filter.KeyFilter("barrier", "highway")):
        tags = node.tags
        if ("barrier" in tags or tags["highway"] == "traffic_signals") and (
            seconds := profiles.delay(tags, mode)
        ):
            delays[node.lon, node.lat] = seconds
    inside = within(np.array(list(delays)).reshape(-1, 2), box or (-180, -90, 180, 90))
    return dict(compress(delays.items(), inside))


def _ways(extract: Extract, mode: str) -> Iterator[tuple[bytes, Passage]]:
    for way in extract.ways(osmium.filter.KeyFilter("highway", "route", "man_made", "natural", "waterway")):
        if passage := _passage(_tags(way.tags), mode):
            for run in extract.runs(way):
                yield run, passage


def _tags(tags: Any) -> tuple[tuple[str, str], ...]:
    # Counting spares the exception that ends pyosmium's iterator, which costs more than a tag.
    return tuple(tag for tag in islice(tags, len(tags)) if tag[0] in _KEYS)


@lru_cache(maxsize=50_000)
def _passage(pairs: tuple[tuple[str, str], ...], mode: str) -> Passage | None:
    """Most ways are tagged like many others."""
    tags = dict(pairs)
    if road := profiles.passage(tags, mode):
        return road
    if tags.get("natural") == "coastline":
        return _COAST
    return _RIVER if tags.get("waterway") == "river" and "tunnel" not in tags else None


def _touching(batch: list[tuple[bytes, Passage]], box: Box) -> Iterator[tuple[bytes, Passage]]:
    sizes = np.array([len(run) // 16 for run, _ in batch])
    inside = within(points_in(b"".join(run for run, _ in batch)), box)
    return compress(batch, np.logical_or.reduceat(inside, np.cumsum(sizes) - sizes))
