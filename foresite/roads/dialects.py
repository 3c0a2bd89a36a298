"""How OSRM, Valhalla and openrouteservice are asked for a table, and how they answer."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from foresite.core.distances import distance_between
from solvers.arrays import Floats


class TooBig(Exception):
    """The router takes fewer points at a time."""


class OffRoad(Exception):
    """One point or more, which the router does not name reliably, is far from its roads."""


class Refused(Exception):
    """The router will not answer, for the reason given."""


@dataclass(frozen=True)
class Block:
    """A part of the table. NaN stands for no way, and for a gap that the router did not state."""

    seconds: Floats
    origin_gaps: Floats
    """Kilometres from each point to where the router put it."""
    target_gaps: Floats


class Dialect:
    """One kind of router."""

    name: str
    pairs: int
    """The most that a server takes at a time by default."""
    profiles: dict[str, str]
    can_avoid_ferries = True

    def request(self, origins: Floats, targets: Floats, mode: str, ferries: bool) -> tuple[str, Any]:
        """The path, and the JSON to post to it; None to get it."""
        raise NotImplementedError

    def block(self, body: Any, origins: Floats, targets: Floats) -> Block:
        """What the reply's JSON says. Raises the router's complaint, and the usual errors for other JSON."""
        raise NotImplementedError


class Osrm(Dialect):
    """It serves the profile that it was built with, whatever the path says."""

    name, pairs = "OSRM", 10_000
    profiles = {"drive": "driving", "walk": "walking", "cycle": "cycling"}  # noqa: RUF012

    def request(self, origins: Floats, targets: Floats, mode: str, ferries: bool) -> tuple[str, Any]:
        points = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in np.vstack([origins, targets]))
        rows = list(map(str, range(len(origins) + len(targets))))
        ends = f"sources={';'.join(rows[: len(origins)])}&destinations={';'.join(rows[len(origins) :])}"
        avoid = "" if ferries else "&exclude=ferry"
        return f"/table/v1/{self.profiles[mode]}/{points}?{ends}&generate_hints=false{avoid}", None

    def block(self, body: Any, origins: Floats, targets: Floats) -> Block:
        if body["code"] != "Ok":
            raise {"TooBig": TooBig, "NoSegment": OffRoad, "NoTable": OffRoad}.get(body["code"], Refused)(
                body.get("message", body["code"])
            )
        gaps = (
            _numbers([each["distance"] for each in body[end]]) / 1000 for end in ("sources", "destinations")
        )
        return Block(_numbers(body["durations"]), *gaps)


class Valhalla(Dialect):
    """One point off its roads fails the whole request."""

    name, pairs = "Valhalla", 2_500
    profiles = {"drive": "auto", "walk": "pedestrian", "cycle": "bicycle"}  # noqa: RUF012
    can_avoid_ferries = False

    def request(self, origins: Floats, targets: Floats, mode: str, ferries: bool) -> tuple[str, Any]:
        sources, ends = ([{"lon": x, "lat": y} for x, y in each.tolist()] for each in (origins, targets))
        body = {"sources": sources, "targets": ends, "costing": self.profiles[mode], "verbose": True}
        return "/sources_to_targets", body

    def block(self, body: Any, origins: Floats, targets: Floats) -> Block:
        if "sources_to_targets" not in body:
            code = body.get("error_code", body.get("code"))
            kind = {150: TooBig, 170: OffRoad, 171: OffRoad, 442: OffRoad}.get(code, Refused)
            raise kind(body.get("error") or body["exception"])
        table = body["sources_to_targets"]
        concise = isinstance(table, dict)
        seconds = table["durations"] if concise else [[cell["time"] for cell in row] for row in table]
        return Block(
            _numbers(seconds), _moved(origins, body.get("sources")), _moved(targets, body.get("targets"))
        )


class OpenRouteService(Dialect):
    """Its table cannot avoid ferries."""

    name, pairs = "openrouteservice", 2_500
    profiles = {"drive": "driving-car", "walk": "foot-walking", "cycle": "cycling-regular"}  # noqa: RUF012
    can_avoid_ferries = False

    def request(self, origins: Floats, targets: Floats, mode: str, ferries: bool) -> tuple[str, Any]:
        rows = list(range(len(origins) + len(targets)))
        return f"/v2/matrix/{self.profiles[mode]}", {
            "locations": np.vstack([origins, targets]).tolist(),
            "sources": rows[: len(origins)],
            "destinations": rows[len(origins) :],
            "metrics": ["duration"],
        }

    def block(self, body: Any, origins: Floats, targets: Floats) -> Block:
        if "durations" not in body:
            error = body["error"] if isinstance(body["error"], dict) else {"message": body["error"]}
            raise {6004: TooBig, 6010: OffRoad}.get(error.get("code", 0), Refused)(error["message"])
        gaps = (
            _numbers([(each or {}).get("snapped_distance") for each in body.get(end) or [None] * len(points)])
            for end, points in (("sources", origins), ("destinations", targets))
        )
        return Block(_numbers(body["durations"]), *(metres / 1000 for metres in gaps))


DIALECTS = {"osrm": Osrm(), "valhalla": Valhalla(), "openrouteservice": OpenRouteService()}


def plain_reason(error: Exception, key: str) -> str:
    """A server's own words: short, on one line, and without the key."""
    text = str(error).replace(key, "…") if key else str(error)
    return re.sub(r"\s+", " ", text)[:160].rstrip(". ")


def _numbers(values: Any) -> Floats:
    return np.array(values, dtype=np.float64)


def _moved(points: Floats, stated: Any) -> Floats:
    """Older servers wrap the list in another, and a concise reply has none."""
    while isinstance(stated, list) and stated and isinstance(stated[0], list):
        stated = stated[0]
    places = [((each or {}).get("lon"), (each or {}).get("lat")) for each in stated or [None] * len(points)]
    return distance_between(points, _numbers(places), geographic=True)
