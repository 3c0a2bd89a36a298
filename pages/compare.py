"""Two saved runs side by side, and each plan against the other kinds of rival."""

import streamlit as st

from foresite.ui.compare_page.comparison import show_caution, show_cross_checks, show_differences, show_run
from foresite.ui.compare_page.run_picker import SIDES, default_pair, pick_run
from foresite.ui.shell.frame import open_page
from foresite.ui.state.services import workspace
from foresite.ui.widgets.layout import empty_state

with open_page("Compare") as session:
    entries = workspace().runs()
    defaults = default_pair(entries, session.id)
    runs, caution = {}, st.container(key="slot-compare-caution")
    for side, column in zip(SIDES, st.columns(2 if entries else 1, gap="medium"), strict=False):
        with column, st.container(gap="xsmall"):
            offered = side in defaults or len(entries) > 1
            if offered and (run := pick_run(side, entries, defaults.get(side))):
                runs[side] = run
                show_run(side, run)
            else:
                text = "Every solve is saved as a run. Change a budget and solve again, then come back."
                with empty_state("Comparing takes two runs on one market", text):
                    session.link("Solve", "Go to Solve", primary=True)
                    st.space()
    if len(runs) == 2:
        with caution:
            show_caution(*runs.values())
    if runs:
        columns = st.columns([64, 36] if len(runs) == 2 else 2, gap="large")
        if len(runs) == 2:
            with columns[0]:
                show_differences(*runs.values())
        with columns[len(runs) - 1]:
            show_cross_checks(runs)
