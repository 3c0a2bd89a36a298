"""Waiting for a worker without freezing the page."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from foresite.ui.state.services import pool
from foresite.ui.widgets.text import guarded, show_error
from foresite.workspace.jobs import Answer, Job

GLANCE_SECONDS = 0.4
"""An answer that comes this soon is shown at once, without a flash of progress."""
_POLL_SECONDS = 0.4


@st.fragment(run_every=_POLL_SECONDS)
@guarded()
def watch(job: Job[Any], show_progress: Callable[[], None]) -> None:
    """Redraws only the progress, and runs the whole page again when the job ends."""
    if job.finished:
        st.rerun()
    show_progress()


def answer_of(job: Job[Answer], doing: str, *, key: str) -> Answer | None:
    """The job's value. Until there is one, the page says what it is `doing`, or why it failed."""
    if not job.wait(GLANCE_SECONDS):
        watch(job, lambda: _show_waiting(job, doing, key))
        return None
    if job.value is not None and not job.cancel_requested:
        return job.value
    if job.cancel_requested:
        st.caption("Stopped before it was finished.")
    elif job.error:
        show_error(job.error)
    else:
        return None
    st.button("Try again", key=f"{key}-again", on_click=pool().forget, args=(job,))
    return None


def queue_place(job: Job[Any]) -> str:
    """Why a job has not started."""
    if ahead := pool().queue.ahead_of(job):
        return f"Waiting for {ahead} other {'job' if ahead == 1 else 'jobs'} to finish"
    return "Starting a solver"


def _show_waiting(job: Job[Any], doing: str, key: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        words = queue_place(job) if job.state == "queued" else doing
        st.badge(f"{words}…", icon=":material/hourglass_top:", color="gray")
        st.button("Stop", key=f"{key}-stop", type="tertiary", on_click=job.cancel)
