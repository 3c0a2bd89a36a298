"""The interactive map that every page shares."""

import json
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import streamlit as st

from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.figures.map.cartography import Cartographer
from foresite.figures.picture import Bounds, Overlay
from foresite.geo.territory import NO_COORDINATES
from foresite.ui.map.browser_component import mount, sent_by
from foresite.ui.map.events import Inbox, MapEvent, PointClick, Tool
from foresite.ui.map.payload import drawing_of, tile_source


@dataclass
class _MapMemory:
    """What one map remembers between runs of the page."""

    inbox: Inbox = field(default_factory=Inbox)
    cartographer: Cartographer | None = None
    view: str = ""
    """Changes when the map should fit itself to the market again."""
    window: Bounds | None = None
    drawing: str = ""
    just_edited: bool = False

    def show(
        self, scenario: Scenario, result: Result | None, overlay: Overlay, wanted: dict[str, Any]
    ) -> Cartographer:
        shown, window = self.cartographer, self.window
        if shown is None or (shown.scenario, shown.result, shown.overlay) != (scenario, result, overlay):
            new = Cartographer(scenario, result, overlay)
            if shown is None or not (self.just_edited or _same_ground(shown, new)):
                self.view, window = uuid.uuid4().hex, new.whole_window
            self.cartographer, self.drawing, shown = new, "", new
        self.just_edited = False
        if wanted.get("view") == self.view:
            west, south, east, north = map(float, wanted["window"])
            window = west, south, east, north
        if not self.drawing or window != self.window:
            self.window, self.drawing = window, json.dumps(drawing_of(shown.picture(window)))
        return shown


def show_map(
    scenario: Scenario,
    result: Result | None = None,
    *,
    key: str,
    height: int = 520,
    tool: Tool = "look",
    on_events: Callable[[list[MapEvent]], None] | None = None,
    overlay: Overlay = (),
) -> None:
    """`scenario` is the one that `result` answers. `overlay` lies under the points; keep its layers cached.

    Each event reaches `on_events` once and in order, during the page's run, which then starts again.
    The view stays put unless the market is replaced by one that lies elsewhere.
    """
    if scenario.market.axes is None:
        with st.container(
            border=True, height=height, horizontal_alignment="center", vertical_alignment="center"
        ):
            st.markdown(f":material/location_off: {NO_COORDINATES}", text_alignment="center")
        return
    memory: _MapMemory = st.session_state.setdefault(f"{key}-memory", _MapMemory())
    sent = sent_by(key)
    events = memory.inbox.take(sent.get("outbox"))
    # After a restart of the server the browser repeats its last batch, which the old server has applied.
    if events and on_events and memory.cartographer is not None:
        memory.just_edited = any(not isinstance(event, PointClick) for event in events)
        on_events(events)
        st.rerun()
    cartographer = memory.show(scenario, result, overlay, sent.get("detail") or {})
    data = {
        "drawing": memory.drawing,
        "view": memory.view,
        "window": memory.window if cartographer.depends_on_window else None,
        "title": scenario.name,
        "tool": tool,
        "tiles": tile_source(),
        "height": height,
        "receipt": {"sender": memory.inbox.sender, "number": memory.inbox.acknowledged},
    }
    mount("map_panel.js", data, key=key, height=height)


def _same_ground(old: Cartographer, new: Cartographer) -> bool:
    """Whether one is an edit of the other: at least half of the smaller market's points are in both."""
    if old.scenario.market.geographic != new.scenario.market.geographic or not len(old.points):
        return not (len(old.points) or len(new.points)) and old.extent == new.extent
    before, after = (np.unique(each.points @ (1, 1j)) for each in (old, new))
    return 2 * len(np.intersect1d(before, after, assume_unique=True)) >= min(len(before), len(after))
