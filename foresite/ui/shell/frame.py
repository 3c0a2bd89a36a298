"""The frame around every page: its look, the top bar, the notices, and the guard against tracebacks."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from html import escape
from pathlib import Path

import streamlit as st

from foresite.figures import theme
from foresite.ui.shell.notices import show_compile_notice, show_notices
from foresite.ui.state.navigation import PAGES
from foresite.ui.state.session import Session
from foresite.ui.widgets.layout import empty_state
from foresite.ui.widgets.text import guarded, show_notifications

_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32">'
    f'<circle cx="21" cy="16" r="10" fill="{theme.FOLLOWER}"/>'
    f'<circle cx="11" cy="16" r="10" fill="{theme.LEADER}"/></svg>'
)


@contextmanager
def open_page(title: str, *, chrome: bool = True) -> Iterator[Session]:
    """Every page's body goes inside this. Without `chrome` there is no top bar."""
    st.set_page_config(page_title=f"{title} · Foresite", page_icon=_ICON, layout="wide")
    st.html(_style())
    session: Session = st.session_state.setdefault("session", Session())
    bar = st.container(key="slot-bar")
    with st.container(key="slot-notices"), guarded():
        session.arrive(title)
        show_notices(session)
    shown = (session.id, session.scenario.name)
    if chrome:
        with bar, guarded():
            _top_bar(title, session)
    with guarded():
        yield session
    if (session.id, session.scenario.name) != shown:
        st.rerun()  # the bar's links must lead to the scenario that is now open
    show_notifications()


def require_market(session: Session) -> None:
    """Ends the page with a pointer to the Market page, unless there are customers and sites."""
    market = session.scenario.market
    if market.is_empty:
        lacking = "customers" if market.customers.empty else "sites"
        with empty_state(
            f"This market has no {lacking} yet", "Upload them, draw them, or pick a real place."
        ):
            session.link("Market", "Go to the market", primary=True)
            st.space()
        st.stop()


def _top_bar(current: str, session: Session) -> None:
    with st.container(key="top-bar", horizontal=True, vertical_alignment="center", gap=None):
        st.html('<div class="brand">Foresite</div>', width="content")
        for title, path in PAGES.items():
            with st.container(key="current-page" if title == current else None, width="content"):
                st.page_link(path, label=title, query_params=session.query)
        name = escape(session.scenario.name or "Untitled scenario")
        state = "Saved" if session.id else "Example"
        st.html(f'<div class="scenario-name"><b>{name}</b> · {state}</div>')
        show_compile_notice()


@cache
def _style() -> str:
    colours = {
        "leader": theme.LEADER,
        "follower": theme.FOLLOWER,
        "ink": theme.INK,
        "muted": theme.MUTED,
        "line": theme.RULE,
    }
    variables = "".join(f"--{name}: {colour};" for name, colour in colours.items())
    rules = Path(__file__).with_name("style.css").read_text(encoding="utf-8")
    return f"<style>:root {{{variables}}}\n{rules}</style>"
