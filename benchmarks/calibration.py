"""What a fit to a million rows of visits costs, from the file to the estimates."""

import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import foresite
from benchmarks.measure import apart, peak_megabytes

_STORES, _DECAY, _EXPONENT = 300, 1.7, 0.7
_VISITED = 50
"""Rows a zone."""


def fits() -> list[list[Any]]:
    """At a tenth of the size and at the whole, each in a process of its own."""
    lines = []
    for zones in (2_000, 20_000):
        with tempfile.TemporaryDirectory() as folder:
            _write_survey(Path(folder), zones)
            lines.append([f"{zones * _VISITED:,}", f"{zones:,} × {_STORES}", *apart(_measure, Path(folder))])
    return lines


def _write_survey(folder: Path, zones: int) -> None:
    """A row a visit, drawn from the model."""
    random = np.random.default_rng(1)
    homes, stores = random.uniform(0, 100, (zones, 2)), random.uniform(0, 100, (_STORES, 2))
    area = random.lognormal(7, 0.6, _STORES).round()
    utility = area**_EXPONENT * np.linalg.norm(homes[:, None] - stores, axis=2).clip(0.1) ** -_DECAY
    chosen = [random.choice(_STORES, _VISITED, p=row / row.sum()) for row in utility]
    customers, sites = (pd.DataFrame(each, columns=["x", "y"]) for each in (homes, stores))
    customers.assign(id="z" + customers.index.astype(str), demand=1000).to_csv(folder / "c.csv", index=False)
    sites = sites.assign(id="s" + sites.index.astype(str), area=area, firm="follower", status="open")
    sites.to_csv(folder / "s.csv", index=False)
    visits = {"customer": "z" + customers.index.repeat(_VISITED).astype(str), "visits": 1}
    pd.DataFrame({**visits, "site": sites["id"].to_numpy()[np.ravel(chosen)]}).to_csv(
        folder / "v.csv", index=False
    )


def _measure(folder: Path) -> list[Any]:
    calibrate, started = foresite.calibrate, time.perf_counter()
    market = foresite.read_market(folder / "c.csv", folder / "s.csv", on_note=print)
    found = calibrate(market, folder / "v.csv", attributes=["area"], on_note=print)
    estimates = f"{found.decay:.3f}, {found.exponents['area']:.3f}"
    return [estimates, round(time.perf_counter() - started, 1), peak_megabytes()]
