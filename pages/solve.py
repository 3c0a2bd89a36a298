"""Choose the situation, solve it, and read the answer."""

import streamlit as st

from foresite.ui.shell.frame import open_page, require_market
from foresite.ui.solve_page.controls import solve_controls
from foresite.ui.solve_page.results import show_answer, show_answer_map, show_cautions
from foresite.ui.widgets.solve_status import running_solve, show_solve_status

with open_page("Solve") as session:
    require_market(session)
    controls, centre, answer = st.columns([20, 53, 27], gap="medium")
    with controls, st.container(key="controls"):
        solve_controls(session)
    running = running_solve(session)
    run = session.latest_run()
    with centre:
        show_answer_map(session, run)
        show_cautions(session)
    with answer:
        show_solve_status(session, running)
        show_answer(session, run, solving=running is not None)
