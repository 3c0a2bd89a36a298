"""The front page: a real example, already solved, and the ways to go on."""

import streamlit as st

from foresite.ui.shell.frame import open_page
from foresite.ui.start_page import start

with open_page("Start") as session:
    story, picture = st.columns([34, 66], gap="large")
    with picture:
        start.show_example_map()
    with story:
        start.show_story()
        start.show_next_steps(session)
    start.show_examples(session)
