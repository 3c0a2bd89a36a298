"""People where there is no population file: a known total, spread over OpenStreetMap's homes."""

import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from foresite.core.errors import InputError, Problem, quoted
from foresite.core.travel.work import OnProgress, Work
from foresite.roads.extract import Extract
from foresite.roads.features import features, places_and_areas

ESTIMATE = (
    "People are an estimate: {:,.0f} spread over the floor area of OpenStreetMap's residential buildings."
)
"""For a scenario's notes; format it with the population."""

_FLOORS = {
    **dict.fromkeys(("house", "detached", "semidetached_house", "terrace", "residential", "farm", "yes"), 2),
    **{"apartments": 4, "dormitory": 4, "bungalow": 1, "static_caravan": 1, "houseboat": 1},
}
"""The kinds of building that people live in, with their floors where the map does not say."""
_OTHER_USES = (
    "shop",
    "amenity",
    "office",
    "tourism",
    "industrial",
    "man_made",
    "leisure",
    "power",
    "historic",
)
_PLAIN_HOME_M2 = (30, 2_000)
"""A building of no stated kind is taken for a shed below this, and for a hall above."""
_MOST_FLOORS = 100
MOST_HOMES = 2_000_000


def read_homes(
    file: str | Path,
    population: float,
    *,
    area: shapely.Geometry | None = None,
    progress: OnProgress | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> pd.DataFrame:
    """A customers table, one row a home: `id`, `lon`, `lat`, and `demand`, which sums to `population`.

    Each gets people by its footprint times its floors. `area` is a polygon in longitude and latitude.
    """
    if (
        isinstance(population, bool)
        or not isinstance(population, int | float)
        or not 0 < population < math.inf
    ):
        remedy = "Give the number of people who live in the area."
        raise InputError(Problem(f"The population cannot be {quoted(population)}", remedy))
    rows = []
    with Extract(file, Work(progress, cancelled)) as extract:
        for home in features(extract, ("building",), _is_home, None if area is None else area.bounds):
            rows.append((home.id, home.shape, _floors(home.tags), home.tags["building"] == "yes"))
            if len(rows) > MOST_HOMES:
                extract.refuse(f"There are more than {MOST_HOMES:,} homes", "Choose a smaller area.")
        homes = pd.DataFrame(rows, columns=["id", "shape", "floors", "plain"])
        points, footprints = places_and_areas(homes["shape"].to_numpy())
        least, most = _PLAIN_HOME_M2
        kept = (footprints > 0) & ~(
            homes["plain"].to_numpy(bool) & ((footprints < least) | (footprints > most))
        )
        if area is not None:
            kept &= shapely.intersects_xy(area, points)
        if not kept.any():
            where = "" if area is None else " in this area"
            extract.refuse(f"The file has no residential buildings{where}", "Use a population grid instead.")
    space = (footprints * homes["floors"].to_numpy())[kept]
    lon, lat = points[kept].T
    demand = population * space / space.sum()
    return pd.DataFrame({"id": homes["id"][kept].tolist(), "lon": lon, "lat": lat, "demand": demand})


def _is_home(tags: Any) -> bool:
    kind = tags["building"]
    return kind in _FLOORS and (kind != "yes" or not any(use in tags for use in _OTHER_USES))


def _floors(tags: dict[str, str]) -> float:
    stated = re.match(r"\d{1,3}(\.\d+)?", tags.get("building:levels", ""))
    return float(np.clip(float(stated[0]), 1, _MOST_FLOORS)) if stated else _FLOORS[tags["building"]]
