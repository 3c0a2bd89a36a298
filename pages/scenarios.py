"""Saved work: open, name, duplicate, download and delete scenarios, or add one."""

import streamlit as st

from foresite.ui.scenarios_page.scenario_list import show_example_list, show_saved_scenarios, show_upload
from foresite.ui.shell.frame import open_page

with open_page("Scenarios") as session:
    saved, sources = st.columns([72, 28], gap="large")
    with sources:
        show_upload(session)
        show_example_list(session)
    with saved:
        show_saved_scenarios(session)
