"""The ways to come by a market, and the step from a preview to the desk."""

from collections.abc import Callable

import streamlit as st

from foresite.scenario import Scenario
from foresite.ui.desk import Desk
from foresite.ui.layout import MAP_HEIGHT
from foresite.ui.map_view import show_map
from foresite.ui.market_page.words import headcount
from foresite.ui.text import guarded, notify, plain

MODES = ("Edit", "Upload", "Real place", "Generate", "Blank")
_KEY = "market-mode"


def pick_mode() -> str:
    st.session_state.setdefault(_KEY, MODES[0])
    chosen = st.segmented_control(
        "How to get a market", MODES, required=True, key=_KEY, label_visibility="collapsed", width="stretch"
    )
    return chosen or MODES[0]


def switch_to(mode: str) -> None:
    st.session_state[_KEY] = mode


def show_preview(scenario: Scenario, height: int = MAP_HEIGHT, key: str = "market-preview") -> None:
    show_map(scenario, key=key, height=height)
    st.caption(f"Preview: {plain(headcount(scenario.market))}")


def offer(
    desk: Desk, build: Callable[[], Scenario], label: str = "Use this market", *, ready: bool = True
) -> None:
    st.button(label, type="primary", on_click=_adopt, args=(desk, build), disabled=not ready, width="stretch")


@guarded()
def _adopt(desk: Desk, build: Callable[[], Scenario]) -> None:
    """A new scenario, so that the old one is not lost; but an empty one is simply filled."""
    old, scenario = desk.scenario, build()
    if desk.id and old.market.customers.empty and old.market.sites.empty:
        desk.update(scenario.replace(name=old.name or scenario.name))
    else:
        if desk.id:
            notify("This is a new scenario. The one before it is kept under Scenarios.")
        desk.start(scenario)
    switch_to("Edit")
