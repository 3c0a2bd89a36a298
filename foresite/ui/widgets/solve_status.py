"""Starting a solve, and its progress, Cancel and failure."""

import streamlit as st

from foresite.core.errors import listed
from foresite.core.numbers import percent
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.figures.text.claims import bound_label
from foresite.figures.text.summary import objective_amount
from foresite.ui.state.services import pool
from foresite.ui.state.session import Session
from foresite.ui.widgets.differences import changed_inputs
from foresite.ui.widgets.job_view import GLANCE_SECONDS, queue_place, watch
from foresite.ui.widgets.layout import figure_rows
from foresite.ui.widgets.methods import METHOD_NAMES
from foresite.ui.widgets.text import plain, show_error
from foresite.workspace.jobs import Job, solve_task


def start_solve(session: Session) -> None:
    """Any stale solve of this scenario is cancelled."""
    pool().solve(session.saved_id(), session.scenario, session.settings).wait(GLANCE_SECONDS)


def latest_solve(session: Session) -> Job[Result] | None:
    """The scenario's latest solve, running or finished."""
    return pool().latest_solve(session.id) if session.id else None


def answers_the_session(job: Job[Result] | None, session: Session) -> bool:
    """Whether the job solves the scenario on screen, with its settings."""
    return job is not None and job.task.asks_the_same_as(solve_task(session.scenario, session.settings))


def running_solve(session: Session) -> Job[Result] | None:
    """Ask this before reading the latest run, or a solve that ends in between would go unseen."""
    job = latest_solve(session)
    return job if job and not job.finished else None


def show_solve_status(session: Session, running: Job[Result] | None) -> None:
    """The running solve, or why the last one gave no plan."""
    with st.container(key="slot-solve-status"):
        if running:
            watch(running, lambda: _show_progress(running, session.scenario))
        elif (job := latest_solve(session)) and job.finished and answers_the_session(job, session):
            if job.error and job.state == "cancelled":
                st.info(plain(job.error), icon=":material/block:")
            elif job.error:
                show_error(job.error)


def _show_progress(job: Job[Result], on_screen: Scenario) -> None:
    scenario, progress, limit = job.task.scenario, job.progress, job.task.time_limit

    def figure(value: float | None) -> str:
        return "none yet" if value is None else objective_amount(scenario, value)

    with st.container(border=True, key="progress", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
            st.badge(_activity(job), icon=":material/hourglass_top:", color="gray")
            st.button("Cancel", on_click=job.cancel, disabled=job.cancel_requested)
        if changes := changed_inputs(scenario, on_screen):
            since = plain(f"You have since changed {listed(changes)}.")
            st.markdown(f"**This solve is for the earlier settings.** {since} Solve again to replace it.")
        seconds = progress.seconds if progress else 0.0
        gap = progress.gap if progress else None
        about = "about " if progress and not progress.exact else ""
        figure_rows(
            [
                ("Best plan so far", about + figure(progress.objective if progress else None)),
                (bound_label(scenario), figure(progress.bound if progress else None)),
                ("Gap", "not known yet" if gap is None else percent(gap)),
                ("Time", f"{seconds:.1f} s" + ("" if limit is None else f" of at most {limit:g} s")),
            ]
        )


def _activity(job: Job[Result]) -> str:
    if job.cancel_requested:
        return "Stopping"
    if job.state == "queued":
        return queue_place(job)
    if job.progress and job.progress.compiling:
        return "Compiling, this once"
    method = METHOD_NAMES.get(job.progress.method) if job.progress else None
    return f"Solving: {method}" if method else "Solving"
