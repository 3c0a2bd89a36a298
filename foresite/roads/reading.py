"""From a file of roads to a market in minutes."""

import hashlib
import json
from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from foresite.core.distances import EARTH_RADIUS_KM
from foresite.core.errors import InputError, Problem, warn
from foresite.core.market import Market
from foresite.core.market.timing import lon_lat_of
from foresite.core.numbers import counted, number, percent
from foresite.core.travel import Travel, cache
from foresite.core.travel.network import Network
from foresite.core.travel.stranded import stranded
from foresite.core.travel.travel import cached_network
from foresite.core.travel.work import OnProgress, Work
from foresite.files.choices import Choices
from foresite.files.source import Source
from foresite.roads import layers, osm
from foresite.roads.building import network_of
from foresite.roads.extract import CREDIT, Box, Extract, format_of
from solvers.arrays import Floats

OnNote = Callable[[str], object]

READ_WHOLE_BYTES = 16 * 2**20
"""A larger extract is cut to the market's surroundings."""
_MARGIN_KM = {"drive": 20, "walk": 4, "cycle": 10}
"""Around the market, for detours; or a quarter of its width, if that is more."""
_BOX_STEP = 0.05
"""Degrees. Boxes are rounded outwards, so that a slightly changed market finds its roads in the cache."""
_RULES = 1
"""Raise it when the same file would give another network, so that the cache is passed over."""
_LEAST_JOINED = 0.5
_CHUNK = 2**24


def by_road(
    market: Market,
    roads: Any,
    mode: str | None = None,
    *,
    choices: Choices | None = None,
    progress: OnProgress | None = None,
    cancelled: Callable[[], bool] | None = None,
    on_note: OnNote | None = None,
    **settings: Any,
) -> Market:
    """The market with minutes from each customer to each site. A point added or moved later gets its own.

    `roads` is an OpenStreetMap file, a layer of lines as a file or a GeoPandas frame, or a `Travel`.
    `mode` is "drive" (the default), "walk" or "cycle". `settings` are those of `Travel`, such as
    `extra_minutes=2`. `on_note` is told of guesses, and of points that the roads do not reach;
    without it they are warnings.
    """
    points = np.vstack([lon_lat_of(market.customers), lon_lat_of(market.sites)])
    if isinstance(roads, Travel):
        if mode not in (None, roads.mode):
            raise InputError(
                Problem(f"These roads were read for the mode {roads.mode}", "Read the file again.")
            )
        travel = roads.replace(**settings)
    else:
        watch: dict[str, Any] = {"progress": progress, "cancelled": cancelled, "on_note": on_note}
        travel = read_roads(roads, mode or "drive", around=points, choices=choices, **watch, **settings)
    for noun, table in (("customer", market.customers), ("site", market.sites)):
        _require_roads_near(travel, lon_lat_of(table), table["id"].to_numpy(), noun)
    timed = market.with_travel(travel, Work(progress, cancelled))
    _tell(on_note, stranded(timed))
    return timed


def read_roads(
    roads: Any,
    mode: str = "drive",
    *,
    around: Floats | None = None,
    choices: Choices | None = None,
    progress: OnProgress | None = None,
    cancelled: Callable[[], bool] | None = None,
    on_note: OnNote | None = None,
    **settings: Any,
) -> Travel:
    """One mode's roads, for `by_road` or `Market(..., travel=)`.

    A large extract is cut to the surroundings of `around`, rows of longitude and latitude.
    `choices` name a layer's columns, such as `{"speed": "KPH"}`.
    """
    travel, work = Travel(mode, **settings), Work(progress, cancelled)
    is_file = isinstance(roads, str | PathLike)
    if is_file and format_of(Path(roads)):
        network = _network_of_extract(Path(roads), mode, around, work)
        return travel.replace(**{"source": Path(roads).name, "credit": CREDIT, **settings}, network=network)
    given = Source.at(roads) if is_file else roads
    inquiry = layers.inquiry_about(given.name if isinstance(given, Source) else "roads", choices or {})
    work.report(f"Reading {inquiry.file}")
    network = network_of(layers.lines_of(given, inquiry, mode))
    _keep(network)
    travel = travel.replace(
        source=travel.source or (inquiry.file if given is not roads else "a layer of roads"), network=network
    )
    lengths = travel.graph.pieces[1]
    if lengths.max() < _LEAST_JOINED * lengths.sum():
        share = percent(lengths.max() / lengths.sum())
        cause = f"The lines hardly join: the largest piece has {share} of the road"
        remedy = "Lines join only where they share a point, so split them at their crossings."
        inquiry.remarks.append(Problem(cause, remedy, inquiry.file))
    _tell(on_note, inquiry.remarks)
    return travel


def box_around(points: Floats, margin_km: float) -> Box:
    """West, south, east and north, with that margin or more. Across the 180th meridian east is above 180."""
    lon = points[0, 0] + (points[:, 0] - points[0, 0] + 180) % 360 - 180
    low, high = np.array([lon.min(), points[:, 1].min()]), np.array([lon.max(), points[:, 1].max()])
    degree_km = np.radians(EARTH_RADIUS_KM) * np.array([np.cos(np.radians(np.abs(points[:, 1]).max())), 1])
    margin = margin_km / degree_km.clip(1)
    (west, south), (east, north) = low - margin, high + margin
    turn = 360 * np.floor((west + 180) / 360)
    return float(west - turn), float(south), float(east - turn), float(north)


def _cut(points: Floats, mode: str) -> Box:
    west, south, east, north = box_around(points, 0)
    width = np.radians(EARTH_RADIUS_KM) * max((east - west) * np.cos(np.radians(south)), north - south)
    steps = np.array(box_around(points, max(_MARGIN_KM[mode], width / 4))) / _BOX_STEP
    west, south, east, north = (np.append(np.floor(steps[:2]), np.ceil(steps[2:])) * _BOX_STEP).tolist()
    return west, south, east, north


def _network_of_extract(path: Path, mode: str, around: Floats | None, work: Work) -> Network:
    with Extract(path, work) as extract:
        box = (
            _cut(around, mode)
            if around is not None and len(around) and extract.size > READ_WHOLE_BYTES
            else None
        )
        digest = hashlib.sha256(json.dumps([_RULES, mode, box]).encode())
        with path.open("rb") as file:
            while chunk := file.read(_CHUNK):
                work.report(f"Opening {path.name}", file.tell() / extract.size)
                digest.update(chunk)
        name = f"{digest.hexdigest()[:32]}.read"
        if network := cached_network((cache.recall(name) or b"").hex()):
            return network
        lines = osm.lines_of(extract, mode, box)
        if lines is None:
            remedy = "Give the extract that covers the market, and check that lon and lat are not swapped."
            extract.refuse("The file has no road near any of the customers and sites", remedy)
    work.report("Joining the roads")
    network = network_of(lines)
    _keep(network)
    cache.keep(name, bytes.fromhex(network.key))
    return network


def _tell(on_note: OnNote | None, problems: Iterable[Problem]) -> None:
    for problem in problems:
        (on_note or warn)(str(problem))


def _keep(network: Network) -> None:
    cache.keep(f"{network.key}.network", network.packed)
    cache.trim()


def _require_roads_near(travel: Travel, points: Floats, ids: Any, noun: str) -> None:
    """A few points far from the roads are named in a caution. If most are, the file is the wrong one."""
    gaps = travel.spots(points).gap
    far = (gaps > travel.snap_km) & np.isfinite(gaps)
    if far.sum() > len(far) / 2:
        who = f"{far.sum():,} of the {counted(len(far), noun)}" if not far.all() else f"any {noun}"
        cause = f"The file has no road within {travel.snap_km:g} km of {who}"
        remedy = (
            f"Its nearest road is {number(round(gaps[far].min(), 1))} km away. "
            "Give the roads that cover the market, and check that lon and lat are not swapped."
        )
        raise InputError(Problem(cause, remedy, travel.source, values=tuple(ids[far].tolist())))
