"""Minutes by road: how near they are to OSRM's, and what a real and a very large network cost."""

import os
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import osmium
import pandas as pd

import foresite
from benchmarks.measure import apart, peak_megabytes
from foresite.core.market import editing
from solvers.arrays import Floats

_SHORTEST_MINUTES, _TOLERANCE = 3, 0.15
_BLOCK_DEGREES, _BLOCKS_A_WAY = 0.001, 10
_GENERATED = ((200_000, 2_000), (2_000_000, 20_000))
"""Nodes and customers; both have 300 sites."""


def accuracy(public: Path) -> list[list[Any]]:
    """For each `places/*/osrm-MODE.csv`: the trips, those missing, the share within 15 %, and correlation."""
    lines = []
    for file in sorted(public.glob("places/*/osrm-*.csv")):
        folder, mode = file.parent, file.stem.removeprefix("osrm-")
        tables = (
            pd.read_csv(folder / name, dtype={"id": str}) for name in ("origins.csv", "destinations.csv")
        )
        market = foresite.by_road(foresite.Market(*tables), next(folder.glob("*.pbf")), mode, on_note=print)
        assert market.distances is not None
        ids = {"customer": str, "site": str}
        trips = pd.read_csv(file, dtype=ids).merge(market.distances.astype(ids))
        trips = trips[trips["minutes"] > _SHORTEST_MINUTES]
        ours, theirs = trips["distance"], trips["minutes"]
        within = float(((ours / theirs - 1).abs() <= _TOLERANCE).mean())
        figures = [f"{100 * within:.1f} %", f"{ours.corr(theirs):.4f}", f"{(ours / theirs).median():.3f}"]
        lines.append([folder.name, mode, len(trips), int(ours.isna().sum()), *figures])
    return lines


def speed(public: Path) -> list[list[Any]]:
    """Each in a new process with an empty cache, from the file to the table."""
    malta, random = public / "places" / "malta" / "malta.osm.pbf", np.random.default_rng(1)
    streets = foresite.read_roads(malta).network
    assert streets is not None
    homes = streets.points[np.repeat(streets.of_kinds("residential"), streets.sizes)]
    spots = random.choice(homes, 2_201) + random.normal(0, 0.0003, (2_201, 2))
    lines = [["Malta", *apart(_measure, malta, spots, 2_000)]]
    with tempfile.TemporaryDirectory() as folder:
        for nodes, customers in _GENERATED:
            side, file = round(nodes**0.5), Path(folder, f"{nodes}.osm.pbf")
            write_grid(file, side)
            spots = random.uniform(0, (side - 1) * _BLOCK_DEGREES, (customers + 301, 2))
            lines.append([f"Grid of {side**2:,} junctions", *apart(_measure, file, spots, customers)])
    return lines


def write_grid(file: Path, side: int) -> None:
    """A town of square blocks. Every node is a junction, so none can be left out of the search."""
    text = file.with_suffix(".opl")
    with text.open("w") as lines:
        lines.writelines(_grid_lines(side))
    with osmium.SimpleWriter(file) as writer:
        osmium.apply(text, writer)
    text.unlink()


def _grid_lines(side: int) -> Iterator[str]:
    random, ids = np.random.default_rng(side), np.arange(side * side).reshape(side, side) + 1
    places = (
        np.indices((side, side)).reshape(2, -1).T + random.uniform(-0.3, 0.3, (side * side, 2))
    ) * _BLOCK_DEGREES
    yield from (f"n{node} x{x:.7f} y{y:.7f}\n" for node, (x, y) in enumerate(places.tolist(), 1))
    way = 0
    for row, street in enumerate([*ids.tolist(), *ids.T.tolist()]):
        kind = "primary" if row % 50 == 0 else "tertiary" if row % 10 == 0 else "residential"
        for first in range(0, side - 1, _BLOCKS_A_WAY):
            way += 1
            one_way = f",oneway={random.choice(['yes', '-1'])}" if row % 10 and random.random() < 0.2 else ""
            nodes = ",".join(f"n{node}" for node in street[first : first + _BLOCKS_A_WAY + 1])
            yield f"w{way} Thighway={kind},name=Street{row}{one_way} N{nodes}\n"


def _measure(file: Path, spots: Floats, customers: int) -> list[Any]:
    """The last spot is the site that is added afterwards."""
    *rows, added = pd.DataFrame(spots, columns=["lon", "lat"]).to_dict("records")
    market, by_road = foresite.Market(rows[:customers], rows[customers:]), foresite.by_road
    with tempfile.TemporaryDirectory() as home:
        os.environ["FORESITE_HOME"] = home
        market, wall, processor = _timed(lambda: by_road(market, file, on_note=lambda _note: None))
        _, _, one_more = _timed(lambda: editing.add_rows(market, "sites", [added]))
    return [
        f"{customers:,} × {len(rows) - customers}",
        round(wall, 1),
        round(processor, 1),
        one_more,
        peak_megabytes(),
    ]


def _timed(work: Callable[[], foresite.Market]) -> tuple[foresite.Market, float, float]:
    wall, processor = time.perf_counter(), time.process_time()
    market = work()
    return market, round(time.perf_counter() - wall, 3), round(time.process_time() - processor, 3)
