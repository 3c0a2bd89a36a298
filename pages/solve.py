"""Choose the situation, solve it, and read the answer."""

import streamlit as st

from foresite.ui.frame import open_page, require_market
from foresite.ui.solve_controls import solve_controls
from foresite.ui.solve_results import show_answer, show_answer_map, show_cautions
from foresite.ui.solve_status import running_solve, show_solve_status

with open_page("Solve") as desk:
    require_market(desk)
    controls, centre, answer = st.columns([20, 53, 27], gap="medium")
    with controls, st.container(key="controls"):
        solve_controls(desk)
    running = running_solve(desk)
    run = desk.latest_run()
    with centre:
        show_answer_map(desk, run)
        show_cautions(desk)
    with answer:
        show_solve_status(desk, running)
        show_answer(desk, run, solving=running is not None)
