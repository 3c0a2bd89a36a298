"""Look at today's market, fit the model to it, and see how much the plan depends on the fit."""

import streamlit as st

from foresite.ui.calibrate_page.fit import show_fit
from foresite.ui.calibrate_page.survival import show_survival
from foresite.ui.calibrate_page.today import show_today
from foresite.ui.shell.frame import open_page, require_market

VIEWS = {"Fit": show_fit, "Today's market": show_today, "Does the plan survive?": show_survival}

with open_page("Calibrate") as session:
    require_market(session)
    view = st.segmented_control(
        "What do you want to know?",
        list(VIEWS),
        default="Fit",
        required=True,
        key="check",
        bind="query-params",
        label_visibility="collapsed",
    )
    VIEWS[view](session)
