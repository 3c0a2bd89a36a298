"""The front page: a real example, already solved, and the ways to go on."""

import streamlit as st

from foresite.ui import start
from foresite.ui.frame import open_page

with open_page("Start") as desk:
    story, picture = st.columns([34, 66], gap="large")
    with picture:
        start.show_example_map()
    with story:
        start.show_story()
        start.show_next_steps(desk)
    start.show_examples(desk)
