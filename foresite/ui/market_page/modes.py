"""The ways to come by a market, and the step from a preview to the session."""

from collections.abc import Callable

import streamlit as st

from foresite.core.scenario import Scenario
from foresite.ui.map.view import show_map
from foresite.ui.market_page.words import headcount
from foresite.ui.state.session import Session
from foresite.ui.widgets.layout import MAP_HEIGHT
from foresite.ui.widgets.text import guarded, notify, plain

MODES = ("Edit", "Guided", "Upload", "Real place", "Generate", "Blank")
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
    session: Session, build: Callable[[], Scenario], label: str = "Use this market", *, ready: bool = True
) -> None:
    st.button(
        label, type="primary", on_click=_adopt, args=(session, build), disabled=not ready, width="stretch"
    )


@guarded()
def _adopt(session: Session, build: Callable[[], Scenario]) -> None:
    """A new scenario, so that the old one is not lost; but an empty one is simply filled."""
    old, scenario = session.scenario, build()
    if session.id and old.market.customers.empty and old.market.sites.empty:
        session.update(scenario.replace(name=old.name or scenario.name))
    else:
        if session.id:
            notify("This is a new scenario. The one before it is kept under Scenarios.")
        session.start(scenario)
    switch_to("Edit")
