"""Tell the story of the latest answer, and take it away as files."""

import streamlit as st

from foresite.ui.present_page.slide_show import pick_plan, show_slides
from foresite.ui.shell.frame import open_page, require_market
from foresite.ui.widgets.export_menu import export_buttons
from foresite.ui.widgets.layout import empty_state, eyebrow
from foresite.ui.widgets.result_view import foresight_of, prices_of

with open_page("Present") as session:
    require_market(session)
    run = session.latest_run()
    if run is None:
        with empty_state("Nothing to present yet", "Solve this scenario, and its story appears here."):
            session.link("Solve", "Go and solve it", primary=True)
            st.space()
        st.stop()
    stage, files = st.columns([81, 19], gap="medium")
    with files:
        run = pick_plan(run)
        eyebrow("Export")
        buttons = st.container()
        foresight, prices = foresight_of(run), prices_of(run)
        with buttons:
            export_buttons(run.scenario, run.result, foresight, prices, key="export")
        st.caption("The slides can be edited. The report needs no network, and prints well.")
        if session.is_out_of_date(run):
            st.warning(
                "Out of date: this shows the scenario as it was last solved.", icon=":material/history:"
            )
            session.link("Solve", "Solve again")
    with stage:
        show_slides(run, foresight, prices)
