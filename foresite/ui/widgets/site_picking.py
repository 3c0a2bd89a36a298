"""Two ways to pick sites: on the map, and from a list that the keyboard can reach."""

from collections.abc import Callable, Sequence

import streamlit as st

from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.figures.picture import Overlay
from foresite.ui.map.events import MapEvent, PointClick, Tool
from foresite.ui.map.view import show_map
from foresite.ui.widgets.controlled import controlled
from foresite.ui.widgets.layout import MAP_HEIGHT


def pick_on_map(
    scenario: Scenario,
    result: Result | None,
    on_pick: Callable[[list[str]], None] | None = None,
    *,
    key: str = "what-if-map",
    overlay: Overlay = (),
) -> None:
    """Every view of the What-if page shares this map, so it stays where the user left it."""

    def deliver(events: list[MapEvent]) -> None:
        if on_pick:
            on_pick([each.id for each in events if isinstance(each, PointClick) and each.kind == "site"])

    tool: Tool = "pick" if on_pick else "look"
    show_map(scenario, result, key=key, height=MAP_HEIGHT, tool=tool, on_events=deliver, overlay=overlay)


def site_list(
    label: str,
    scenario: Scenario,
    options: Sequence[str],
    chosen: Sequence[str],
    on_change: Callable[[list[str]], None],
) -> None:
    """A list that always shows `chosen`, and reports each change."""
    st.multiselect(
        label,
        list(dict.fromkeys([*options, *chosen])),
        format_func=scenario.market.site_labels.__getitem__,
        wrap=True,
        select_all=False,
        placeholder="Type a site's name",
        **controlled(label, list(chosen), on_change, same=lambda shown: set(shown) == set(chosen)),
    )
