"""Solve for a range of one or two parameters, and see which sites are chosen throughout."""

import streamlit as st

from foresite.ui.shell.frame import open_page, require_market
from foresite.ui.sweep_page.controls import sweep_controls
from foresite.ui.sweep_page.results import show_case, show_sweep

with open_page("Sweep") as session:
    require_market(session)
    controls, chart, case = st.columns([20, 34, 46], gap="medium")
    with controls:
        background, running = sweep_controls(session)
    with chart, st.container(gap="xsmall"):
        show_sweep(session.scenario, background, running)
    with case, st.container(gap="xsmall"):
        show_case(session, background, running)
