"""What if: the least that we must spend to reach a target."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from foresite.analysis.target import CheapestPlan, cheapest_plan
from foresite.core.numbers import budget_amount
from foresite.figures.charts.target import budget_curve
from foresite.figures.text.planning import target_sentence
from foresite.figures.text.summary import action
from foresite.ui.state.services import pool
from foresite.ui.state.session import Session
from foresite.ui.widgets.job_view import answer_of
from foresite.ui.widgets.layout import big_figure
from foresite.ui.widgets.result_view import show_chart
from foresite.ui.widgets.site_picking import pick_on_map
from foresite.ui.widgets.solve_status import start_solve
from foresite.ui.widgets.text import plain
from foresite.workspace.jobs import Task, solve_task

TARGET = "Target"


def show_target(session: Session, map_area: DeltaGenerator) -> None:
    """The view's panel, and its map in `map_area`."""
    scenario, answer = session.scenario, None
    typed = st.text_input(
        plain(f"{scenario.wording.objective}: what must it reach?"),
        placeholder="Such as 35%, or 250000",
        help="A value, or a share of the total demand. Our budget is then what is sought.",
        key="target",
        persist_state="session",
    )
    if typed.strip():
        solving = solve_task(scenario, session.settings)
        task = Task(cheapest_plan, scenario, {**solving.arguments, "target": typed}, solving.time_limit)
        answer = answer_of(pool().answer(session.tab, task), "Looking for the least budget", key="target")
    if answer:
        scenario = scenario.with_parameters(leader_budget=answer.leader_budget)
        _show_answer(session, answer)
    with map_area:
        pick_on_map(scenario, answer.result if answer else None)


def _show_answer(session: Session, answer: CheapestPlan) -> None:
    scenario, result = session.scenario, answer.result
    with st.container(gap="xsmall"):
        label = "The least budget" if result.status == "optimal" else "The least budget found"
        big_figure(label, budget_amount(result.budget_used, scenario.market), "")
        st.markdown(plain(f"{target_sentence(scenario, answer)} {action(scenario, result)}"))
        for note in result.notes:
            st.caption(plain(note))
        show_chart(budget_curve(scenario, answer), "The best value at each budget", key="target-curve")
        if st.button("Use this budget", help="Set it in the scenario, and open the Solve page."):
            session.update(scenario.with_parameters(leader_budget=result.budget_used))
            start_solve(session)
            session.go("Solve")
