"""What the user does on the map. On the globe x and y are longitude and latitude."""

from dataclasses import dataclass
from typing import Any, Literal

from pydantic import TypeAdapter

Tool = Literal["look", "pick", "add", "edit", "area"]
"""Look sends nothing. Pick clicks sites. Add makes every click a `MapClick`, and drags points.
Edit clicks and drags sites and customers. Area drags out a rectangle."""

PointKind = Literal["site", "customer"]


@dataclass(frozen=True)
class MapClick:
    """A click on no point."""

    x: float
    y: float


@dataclass(frozen=True)
class PointClick:
    """A click on a site or a customer."""

    kind: PointKind
    id: str


@dataclass(frozen=True)
class PointDrag:
    """A site or a customer was dropped at x, y."""

    kind: PointKind
    id: str
    x: float
    y: float


@dataclass(frozen=True)
class AreaDrawn:
    """A rectangle. Across the 180th meridian `east` is above 180."""

    west: float
    south: float
    east: float
    north: float


MapEvent = MapClick | PointClick | PointDrag | AreaDrawn

_READERS: dict[str, TypeAdapter[Any]] = {
    kind.__name__: TypeAdapter(kind) for kind in (MapClick, PointClick, PointDrag, AreaDrawn)
}


@dataclass
class Inbox:
    """The browser numbers its events and resends them until acknowledged; this lets each through once."""

    sender: str = ""
    acknowledged: int = 0

    def take(self, outbox: dict[str, Any] | None) -> list[MapEvent]:
        """The events that have not been taken before."""
        if not outbox:
            return []
        if outbox["sender"] != self.sender:
            self.sender, self.acknowledged = outbox["sender"], 0
        fresh = [event for event in outbox["events"] if event["number"] > self.acknowledged]
        self.acknowledged = max((event["number"] for event in fresh), default=self.acknowledged)
        return [_READERS[event["type"]].validate_python(event) for event in fresh]
