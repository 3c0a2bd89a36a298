"""The open market at a glance: its size, name, units and cautions, and the way on to solving."""

from dataclasses import asdict

import streamlit as st

from foresite.core.cautions import market_cautions
from foresite.core.market import Units
from foresite.ui.market_page.editor import Editor
from foresite.ui.market_page.travel import show_travel
from foresite.ui.market_page.words import headcount
from foresite.ui.widgets.text import plain, show_problems

_UNIT_EXAMPLES = {"demand": "people", "distance": "min", "money": "k€"}


def show_headcount(editor: Editor) -> None:
    market = editor.market
    if market.customers.empty and market.sites.empty:
        st.markdown(
            "**An empty map.** Follow the guided steps, upload files, or draw with the tools above the map."
        )
    else:
        st.markdown(f"**{plain(headcount(market))}**")


def show_next_steps(editor: Editor) -> None:
    with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
        with st.popover("Name and units"):
            _details(editor)
        with st.popover("Travel"), st.container(width=420):
            show_travel(editor)
        if editor.market.is_empty:
            st.caption("Solving needs a customer and a site.", width="content")
        else:
            editor.session.link("Solve", "Go on to solve", primary=True)
    with st.container(key="slot-market-cautions"):
        show_problems(market_cautions(editor.market), warning=True)


def _details(editor: Editor) -> None:
    session, market = editor.session, editor.market
    with st.form("market-details", border=False):
        name = st.text_input("Scenario name", session.scenario.name, 200, placeholder="Untitled scenario")
        words = {
            quantity: st.text_input(
                f"Unit of {quantity}",
                word,
                max_chars=24,
                placeholder=f"such as {_UNIT_EXAMPLES[quantity]}",
                disabled=quantity == "distance"
                and market.geographic
                and (market.distances is None or market.travel is not None),
            ).strip()
            for quantity, word in asdict(market.units).items()
        }
        if st.form_submit_button("Save"):
            session.update(session.scenario.replace(name=name.strip()))
            editor.apply(lambda market: market.replace(units=Units(**words)))
            st.rerun()
