"""Who may use a way, in which direction and how fast, by its OpenStreetMap tags.

The speeds are those of OSRM's stock profiles, so that the minutes agree with what analysts know.
"""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from foresite.core.travel.network import FERRY

Tags = Mapping[str, str]

_STREETS = (
    *("primary", "primary_link", "secondary", "secondary_link", "tertiary", "tertiary_link"),
    *("unclassified", "residential", "living_street", "service", "road"),
)
_FOOTWAYS = ("footway", "pedestrian", "platform", "corridor")
SPEEDS: dict[str, dict[str, float]] = {
    "drive": {
        **{"motorway": 90, "trunk": 85, "primary": 65, "secondary": 55, "tertiary": 40},
        **{"motorway_link": 45, "trunk_link": 40, "primary_link": 30, "secondary_link": 25},
        **{"tertiary_link": 20, "unclassified": 25, "residential": 25, "road": 25},
        **{"living_street": 10, "service": 15},
    },
    "walk": dict.fromkeys((*_STREETS, *_FOOTWAYS, "trunk", "trunk_link", "track", "path", "steps"), 5),
    "cycle": {
        **dict.fromkeys((*_STREETS, "trunk", "trunk_link", "cycleway"), 15),
        **dict.fromkeys(_FOOTWAYS, 4),
        **{"path": 13, "track": 12, "steps": 2},
    },
}
"""Kilometres an hour, by mode and road class."""
USUAL_KMH = {"drive": 25.0, "walk": 5.0, "cycle": 15.0}
"""On a road of no known class."""
_PERMITTED_KMH = {"drive": 10.0, "walk": 5.0, "cycle": 15.0}
"""On a way of another class whose tags admit the mode."""
FERRY_KMH = 5.0
"""Where no duration is given. Slow, since it stands for the wait too."""
PUSHING_KMH = 4.0
OF_THE_LIMIT = 0.8
"""Cars keep this share of the speed limit."""

_SURFACE_KMH: dict[str, dict[str, float]] = {
    "drive": {
        **dict.fromkeys(("compacted", "fine_gravel"), 80),
        **dict.fromkeys(("paving_stones", "metal", "bricks"), 60),
        **dict.fromkeys(("unpaved", "gravel", "ground", "dirt", "grass", "sett", "wood", "pebblestone"), 40),
        **{"cobblestone": 30, "clay": 30, "earth": 20, "stone": 20, "sand": 20, "mud": 10},
    },
    "walk": {"gravel": 3.75, "fine_gravel": 3.75, "pebblestone": 3.75, "mud": 2.5, "sand": 2.5},
    "cycle": {
        **dict.fromkeys(("paving_stones", "compacted", "fine_gravel", "ground", "wood", "metal"), 10),
        **dict.fromkeys(("unpaved", "gravel", "pebblestone", "grass_paver", "earth", "grass"), 6),
        **{"sett": 9, "dirt": 8, "cobblestone": 7, "mud": 3, "sand": 3, "woodchips": 3},
    },
}
_ROUGH_KMH = {"bad": 40, "very_bad": 20, "horrible": 10, "very_horrible": 5}
_ZONE_KMH = {"urban": 50, "rural": 90, "trunk": 110, "motorway": 130, "none": 140, "walk": 7}
_ACCESS_KEYS = {
    "drive": ("motorcar", "motor_vehicle", "vehicle", "access"),
    "walk": ("foot", "access"),
    "cycle": ("bicycle", "vehicle", "access"),
}
"""The first that a way has decides."""
_OPEN = {"yes", "designated", "permissive"}
_CLOSED = {
    *("no", "private", "agricultural", "forestry", "delivery", "emergency", "military", "permit"),
    *("psv", "bus", "taxi", "official", "restricted", "residents", "use_sidepath"),
}
_UNBUILT = {"construction", "proposed", "abandoned", "disused", "razed", "planned"}
_CARS_PASS = {"no", "cattle_grid", "border_control", "toll_booth", "entrance", "height_restrictor", "arch"}
_GATES = {"gate", "lift_gate", "swing_gate", "sliding_gate", "sally_port"}
_WALLS = {"wall", "fence"}
_SIGNAL_SECONDS, _GATE_SECONDS = 2.0, 60.0
_YES = ("yes", "true", "1")

WAY_KEYS = frozenset(
    {
        *("highway", "route", "duration", "oneway", "oneway:bicycle", "junction", "area", "tunnel"),
        *("maxspeed", "maxspeed:forward", "maxspeed:backward", "surface", "smoothness", "motorroad"),
        *("cycleway", "cycleway:left", "cycleway:right", "man_made", "service", "ferry"),
        *(key for keys in _ACCESS_KEYS.values() for key in keys),
    }
)
"""All that `passage` looks at."""


class Passage(NamedTuple):
    """How a mode gets along a way. A speed is in km/h, and 0 if that direction is closed."""

    kind: str
    forward: float
    backward: float
    enclosed: bool = False
    seconds: float = math.nan
    """For the whole way, in place of the speeds."""


def passage(tags: Tags, mode: str) -> Passage | None:
    """None if the mode cannot use the way."""
    kind = tags.get("highway") or ("footway" if tags.get("man_made") == "pier" else "")
    access = _access(tags, mode)
    if access == "dismount" or (mode == "cycle" and access == "no" and kind in _FOOTWAYS):
        pushed = passage(tags, "walk")
        return pushed and pushed._replace(forward=PUSHING_KMH, backward=PUSHING_KMH)
    if access in _CLOSED or kind in _UNBUILT:
        return None
    if tags.get("route") in ("ferry", "shuttle_train"):
        return _ferry(tags, mode, access)
    # A bare access=yes does not open steps to cars, nor a motorway to walkers.
    invited = any(tags.get(key) in _OPEN for key in _ACCESS_KEYS[mode][:-1])
    speed = SPEEDS[mode].get(kind) or (_PERMITTED_KMH[mode] if invited and kind else 0)
    if mode == "cycle" and invited and kind in _FOOTWAYS:
        speed = _PERMITTED_KMH[mode]
    if not speed or _is_unfit(tags, mode, invited):
        return None
    forward, backward = (_speed(tags, mode, speed, side) for side in ("forward", "backward"))
    against = min(speed, PUSHING_KMH) if mode == "cycle" else 0.0
    direction = _direction(tags, mode)
    return Passage(
        kind,
        forward if direction >= 0 else against,
        backward if direction <= 0 else against,
        kind.startswith("motorway") or tags.get("tunnel") == "yes",
    )


def delay(tags: Tags, mode: str) -> float:
    """The seconds lost at a node; infinite if it cannot be passed."""
    barrier, access = tags.get("barrier"), _access(tags, mode)
    if barrier is None:
        return _SIGNAL_SECONDS if tags.get("highway") == "traffic_signals" else 0.0
    if access is not None:
        return math.inf if access in _CLOSED else 0.0
    if mode != "drive":
        return math.inf if barrier in _WALLS else 0.0
    if barrier in _GATES:
        return _GATE_SECONDS
    low_kerb = barrier == "kerb" and (tags.get("kerb") in ("lowered", "flush") or "highway" in tags)
    return 0.0 if barrier in _CARS_PASS or low_kerb or tags.get("bollard") == "rising" else math.inf


def limit_kmh(text: str) -> float | None:
    """A speed limit as it is tagged: `50`, `30 mph` or `DE:urban`."""
    if found := re.match(r"\s*(\d{1,3}(?:\.\d+)?)\s*(mph)?", text):
        return float(found[1]) * (1.609344 if found[2] else 1) or None
    return _ZONE_KMH.get(text.rpartition(":")[2])


def duration_seconds(text: str) -> float:
    """A ferry's duration as it is tagged: `25`, `00:25`, `1:05:30` or `PT25M`. NaN if it is none."""
    text = text.strip()
    if found := re.fullmatch(
        r"(\d{1,3}):(\d\d?)(?::(\d\d?))?|PT(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)S)?", text[:20]
    ):
        parts = found.groups()[:3] if found[1] else found.groups()[3:]
        return sum(int(part or 0) * unit for part, unit in zip(parts, (3600, 60, 1), strict=True)) or math.nan
    return float(text) * 60 or math.nan if re.fullmatch(r"\d{1,5}(\.\d+)?", text) else math.nan


def _access(tags: Tags, mode: str) -> str | None:
    value = next((tags[key] for key in _ACCESS_KEYS[mode] if key in tags), None)
    if value is not None and ";" in value:
        return "no" if {part.strip() for part in value.split(";")} <= _CLOSED else "destination"
    return None if value == "dismount" and mode != "cycle" else value


def _ferry(tags: Tags, mode: str, access: str | None) -> Passage | None:
    for_walkers = tags.get("foot") in _OPEN or tags.get("ferry") in _FOOTWAYS
    if mode == "drive" and access is None and for_walkers:
        return None
    backward = 0.0 if tags.get("oneway") in _YES else FERRY_KMH
    return Passage(FERRY, FERRY_KMH, backward, seconds=duration_seconds(tags.get("duration", "")))


def _is_unfit(tags: Tags, mode: str, invited: bool) -> bool:
    if mode != "drive":
        return tags.get("motorroad") == "yes" and not invited
    unfit = {"area": "yes", "oneway": "reversible", "smoothness": "impassable", "service": "emergency_access"}
    return any(tags.get(key) == value for key, value in unfit.items())


def _speed(tags: Tags, mode: str, usual: float, side: str) -> float:
    speed = usual
    if mode == "drive":
        limit = limit_kmh(tags.get(f"maxspeed:{side}") or tags.get("maxspeed", ""))
        speed = min(OF_THE_LIMIT * limit if limit else usual, _ROUGH_KMH.get(tags.get("smoothness", ""), 999))
    return min(speed, _SURFACE_KMH[mode].get(tags.get("surface", ""), speed))


def _direction(tags: Tags, mode: str) -> int:
    """1 or −1 on a one-way street, else 0."""
    lanes = (tags.get(key, "") for key in ("cycleway", "cycleway:left", "cycleway:right"))
    if mode == "walk" or (mode == "cycle" and any(lane.startswith("opposite") for lane in lanes)):
        return 0
    stated = (tags.get("oneway:bicycle") if mode == "cycle" else None) or tags.get("oneway")
    if stated is not None:
        return 1 if stated in _YES else -1 if stated in ("-1", "reverse") else 0
    return int(tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway")
