"""Starting a solve, and its progress, Cancel and failure."""

import streamlit as st

from foresite.figures.numbers import percent
from foresite.figures.summary import objective_amount
from foresite.result import Result
from foresite.ui.desk import Desk
from foresite.ui.job_view import GLANCE_SECONDS, queue_place, watch
from foresite.ui.layout import figure_rows
from foresite.ui.methods import METHOD_NAMES
from foresite.ui.services import pool
from foresite.ui.text import plain, show_error
from foresite.workspace.jobs import Job, solve_task


def start_solve(desk: Desk) -> None:
    """Any stale solve of this scenario is cancelled."""
    pool().solve(desk.saved_id(), desk.scenario, desk.settings).wait(GLANCE_SECONDS)


def latest_solve(desk: Desk) -> Job[Result] | None:
    return pool().latest_solve(desk.id) if desk.id else None


def answers_the_desk(job: Job[Result] | None, desk: Desk) -> bool:
    return job is not None and job.task.asks_the_same_as(solve_task(desk.scenario, desk.settings))


def running_solve(desk: Desk) -> Job[Result] | None:
    """Ask this before reading the latest run, or a solve that ends in between would go unseen."""
    job = latest_solve(desk)
    return job if job and not job.finished else None


def show_solve_status(desk: Desk, running: Job[Result] | None) -> None:
    """The running solve, or why the last one gave no plan."""
    with st.container(key="slot-solve-status"):
        if running:
            watch(running, lambda: _show_progress(running))
        elif (job := latest_solve(desk)) and job.finished and answers_the_desk(job, desk):
            if job.error and job.state == "cancelled":
                st.info(plain(job.error), icon=":material/block:")
            elif job.error:
                show_error(job.error)


def _show_progress(job: Job[Result]) -> None:
    scenario, progress, limit = job.task.scenario, job.progress, job.task.time_limit

    def figure(value: float | None) -> str:
        return "none yet" if value is None else objective_amount(scenario, value)

    with st.container(border=True, key="progress", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
            st.badge(_activity(job), icon=":material/hourglass_top:", color="gray")
            st.button("Cancel", on_click=job.cancel, disabled=job.cancel_requested)
        seconds = progress.seconds if progress else 0.0
        gap = progress.gap if progress else None
        about = "about " if progress and not progress.exact else ""
        figure_rows(
            [
                ("Best plan so far", about + figure(progress.objective if progress else None)),
                ("No plan beats", figure(progress.bound if progress else None)),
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
