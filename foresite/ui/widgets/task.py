"""Long work in a thread of its own, so that the page shows its progress and can stop it."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any

import streamlit as st

from foresite.ui.widgets.job_view import GLANCE_SECONDS
from foresite.ui.widgets.text import guarded, plain

_POLL_SECONDS = 0.4


class Task:
    """`work` is given `progress=` and `cancelled=`, and must not touch the page."""

    def __init__(self, work: Callable[..., Any]) -> None:
        self.outcome: Future[Any] = Future()
        self.stop = threading.Event()
        self.text, self.share = "Starting", 0.0
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def _run(self, work: Callable[..., Any]) -> None:
        try:
            self.outcome.set_result(work(progress=self._report, cancelled=self.stop.is_set))
        except Exception as error:
            self.outcome.set_exception(error)

    def _report(self, text: str, share: float | None) -> None:
        self.text, self.share = text, share or 0.0


def is_done(task: Task, key: str) -> bool:
    """Until it is, shows its progress; the page runs again when it ends."""
    if wait([task.outcome], GLANCE_SECONDS).done:
        return True
    _watch(task, key)
    return False


@st.fragment(run_every=_POLL_SECONDS)
@guarded()
def _watch(task: Task, key: str) -> None:
    if task.outcome.done():
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.progress(min(task.share, 1.0), plain("Stopping" if task.stop.is_set() else task.text))
        st.button("Stop", key=f"{key}-stop", on_click=task.stop.set)
