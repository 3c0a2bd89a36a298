"""Try a plan of your own, pin or ban sites, ask why, or ask what a target costs."""

import streamlit as st

from foresite.ui.shell.frame import open_page, require_market
from foresite.ui.what_if_page.explanation import show_explanation
from foresite.ui.what_if_page.pins import show_pins_and_bans
from foresite.ui.what_if_page.target import TARGET, show_target
from foresite.ui.what_if_page.travel_times import TRAVEL_TIMES, has_travel_times, show_travel_times
from foresite.ui.what_if_page.try_a_plan import TRY_A_PLAN, VIEW_KEY, show_own_plan

VIEWS = {TRY_A_PLAN: show_own_plan, "Pin or ban": show_pins_and_bans, "Explain": show_explanation}

with open_page("What if") as session:
    require_market(session)
    views = dict(VIEWS)
    if "leader_budget" in session.scenario.parameters:
        views[TARGET] = show_target
    if has_travel_times(session.scenario.market):
        views[TRAVEL_TIMES] = show_travel_times
    map_area, panel = st.columns([63, 37], gap="medium")
    with panel:
        view = st.segmented_control(
            "What do you want to ask?",
            list(views),
            default=TRY_A_PLAN,
            required=True,
            key=VIEW_KEY,
            bind="query-params",
            width="stretch",
            label_visibility="collapsed",
        )
        views[view](session, map_area)
