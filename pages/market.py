"""Upload, draw or pick the customers and sites."""

import streamlit as st

from foresite.ui.market_page.drawing import show_drawing
from foresite.ui.market_page.editor import editor_of
from foresite.ui.market_page.guide.path import show_path
from foresite.ui.market_page.modes import pick_mode, show_preview
from foresite.ui.market_page.overview import show_headcount, show_next_steps
from foresite.ui.market_page.starters import STARTERS
from foresite.ui.market_page.tables import show_table
from foresite.ui.market_page.uploads import show_upload_controls, show_upload_preview
from foresite.ui.shell.frame import open_page

with open_page("Market") as session:
    panel, canvas = st.columns([35, 65], gap="medium")
    with panel:
        mode = pick_mode()
    if mode == "Edit":
        editor = editor_of(session)
        with canvas:
            show_drawing(editor)
        with panel:
            show_headcount(editor)
            show_table(editor)
            show_next_steps(editor)
    elif mode == "Guided":
        with panel:
            show_path(session, canvas)
    elif mode == "Upload":
        with panel:
            show_upload_controls(session)
        with canvas:
            show_upload_preview(session)
    else:
        with panel:
            preview = STARTERS[mode](session)
        with canvas:
            show_preview(preview)
