"""Saved work: open, name, duplicate, download and delete scenarios, or add one."""

import streamlit as st

from foresite.ui.frame import open_page
from foresite.ui.scenario_list import show_example_list, show_saved_scenarios, show_upload

with open_page("Scenarios") as desk:
    saved, sources = st.columns([72, 28], gap="large")
    with sources:
        show_upload(desk)
        show_example_list(desk)
    with saved:
        show_saved_scenarios(desk)
