"""Try a plan of your own, pin or ban sites, and ask why."""

import streamlit as st

from foresite.ui.shell.frame import open_page, require_market
from foresite.ui.what_if_page.explanation import show_explanation
from foresite.ui.what_if_page.pins import show_wishes
from foresite.ui.what_if_page.trial import TRIAL, VIEW_KEY, show_trial

VIEWS = {TRIAL: show_trial, "Pin or ban": show_wishes, "Explain": show_explanation}

with open_page("What if") as session:
    require_market(session)
    map_area, panel = st.columns([63, 37], gap="medium")
    with panel:
        view = st.segmented_control(
            "What do you want to ask?",
            list(VIEWS),
            default=TRIAL,
            required=True,
            key=VIEW_KEY,
            bind="query-params",
            width="stretch",
            label_visibility="collapsed",
        )
        VIEWS[view](session, map_area)
