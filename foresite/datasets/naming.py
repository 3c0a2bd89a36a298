"""First guesses of what a market is called, and of what its distance table measures."""

import re
from pathlib import PurePosixPath

import numpy as np

from foresite.core.distances import distance_between
from foresite.core.market import Market
from foresite.datasets.places import name_of_place
from foresite.files.headings import is_usual

_TELLS_NOTHING = (
    r"(?i)(data|demand|export|roads?|map|table|sheet|book|input|population|census|hexagons|.)?[\W_\d]*"
)
_DETOURS = {"m": (900, 2000), "km": (1.0, 1.55), "mi": (0.62, 0.9), "s": (45, 300), "min": (1.55, 15)}
"""What a trip measures for each straight kilometre. Fast roads' minutes pass for kilometres."""


def guessed_name(market: Market, file: str) -> str:
    """Where the market lies; or else the file's name, if that says anything."""
    if market.geographic and len(market.customers) and (place := name_of_place(market.customer_points)):
        return place
    stem = PurePosixPath(file).name.partition(".")[0].removesuffix("-latest")
    if re.fullmatch(_TELLS_NOTHING, stem) or is_usual(stem, "customers"):
        return ""
    words = " ".join(re.split(r"[-_\s]+", stem))
    return words[:1].upper() + words[1:]


def guessed_distance_unit(market: Market) -> str:
    """From how the table's distances compare with straight lines on the globe; empty if they cannot be."""
    pairs = market.distances
    if market.units.distance or pairs is None or not market.geographic:
        return market.units.distance
    pairs = pairs.dropna(subset="distance").iloc[:: 1 + len(pairs) // 5000]
    ends = market.customer_points[pairs["customer"].cat.codes], market.site_points[pairs["site"].cat.codes]
    straight = distance_between(*ends, geographic=True)
    if not (apart := straight > 0).any():
        return ""
    ratio = float(np.median(pairs["distance"].to_numpy()[apart] / straight[apart]))
    return next((unit for unit, (low, high) in _DETOURS.items() if low <= ratio < high), "")
