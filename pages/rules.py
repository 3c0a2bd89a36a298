"""Say what a plan must obey and which stores may close, and see what that costs."""

import streamlit as st

from foresite.ui.rules_page.answer import show_answer
from foresite.ui.rules_page.formats import show_formats
from foresite.ui.rules_page.rule_list import show_rules
from foresite.ui.rules_page.stores import show_closable_stores, toggle_stores
from foresite.ui.shell.frame import open_page, require_market
from foresite.ui.widgets.layout import empty_state
from foresite.ui.widgets.site_picking import pick_on_map
from foresite.ui.widgets.solve_status import running_solve

with open_page("Rules") as session:
    require_market(session)
    if not session.scenario.takes_rules:
        text = "Protecting a network opens and closes no site. Your rules are kept for the other situations."
        with empty_state("This situation takes no rules", text):
            session.link("Solve", "Choose another situation", primary=True)
            st.space()
        st.stop()
    panel, map_area = st.columns([41, 59], gap="medium")
    running, run = running_solve(session), session.latest_run()
    result = None if run is None or session.is_out_of_date(run) else run.result
    with map_area:
        pick_on_map(
            session.scenario,
            result,
            lambda sites: toggle_stores(session, sites),
            key="rules-map",
        )
    with panel:
        answer = st.container(key="rules-answer", gap="xsmall")
        price_places = show_rules(session)
        show_closable_stores(session)
        show_formats(session)
        with answer:  # last, because it may wait for a worker
            show_answer(session, running, run, price_places)
