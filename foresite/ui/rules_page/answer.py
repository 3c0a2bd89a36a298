"""The plan under the rules on screen, and what each rule costs."""

from collections.abc import Mapping

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from foresite.analysis.rule_edits import rules_in_force
from foresite.core.errors import NoPlan
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.figures.text.claims import rule_price
from foresite.figures.text.summary import action
from foresite.ui.state.session import Session
from foresite.ui.widgets import result_view
from foresite.ui.widgets.solve_status import answers_the_session, latest_solve, show_solve_status, start_solve
from foresite.ui.widgets.text import guarded, plain
from foresite.workspace.jobs import Job
from foresite.workspace.records import Run


def show_answer(
    session: Session, running: Job[Result] | None, run: Run | None, places: Mapping[int, DeltaGenerator]
) -> None:
    """`places` has the room under each rule, by its index.

    An answer that is out of date stays, and says so: taking it away would move the rules under the pointer.
    """
    stale = run is None or session.is_out_of_date(run)
    with st.container(key="answer-stale" if stale else "answer", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
            with st.container(gap=None, width="content"):
                if run:
                    result_view.show_value(run.scenario, run.result)
                else:
                    st.caption("No plan yet. The budgets are on the Solve page.")
            solve = guarded()(lambda: start_solve(session))
            st.button("Solve", type="primary" if stale else "secondary", on_click=solve, width=110)
        if run:
            result_view.show_proof(run.scenario, run.result, stale=stale)
            st.caption(plain(action(run.scenario, run.result)))
    show_solve_status(session, running)
    for index in _clashing(session):
        places[index].badge("Part of the clash", icon=":material/block:", color="red")
    if run is None or stale:
        return
    with st.container(key="slot-prices", gap="xsmall"):
        prices = result_view.prices_of(run, work_out=not running and run.result.status != "cancelled")
        result_view.show_prices(run.scenario, [price for price in prices if price.rule is None])
    now = _indexes_now(run.scenario, session)
    for price in prices:
        if price.rule is not None:
            places[now[price.rule]].caption(plain(rule_price(run.scenario, price)))


def _clashing(session: Session) -> list[int]:
    job = latest_solve(session)
    if not (job and job.finished and isinstance(job.error, NoPlan) and answers_the_session(job, session)):
        return []
    return [_indexes_now(job.task.scenario, session)[index] for index in job.error.rules]


def _indexes_now(solved: Scenario, session: Session) -> dict[int, int]:
    """The same rules are in force in both, but one that is switched off may have been deleted since."""
    return dict(zip(rules_in_force(solved), rules_in_force(session.scenario), strict=True))
