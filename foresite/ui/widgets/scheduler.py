"""Where many solves run: on this computer, or on a Dask cluster."""

import streamlit as st

from foresite.core.addresses import fixed_scheduler, is_local_only
from foresite.ui.state.services import pool
from foresite.ui.state.session import Session
from foresite.ui.widgets.controlled import controlled
from foresite.ui.widgets.text import plain


def scheduler_setting(session: Session, *, disabled: bool) -> None:
    """Folded away: this computer, or a cluster."""
    address = scheduler_of(session)
    with st.expander("On a cluster" if address else f"On this computer, {pool().queue.size} at a time"):
        if not _may_choose_scheduler():
            st.caption(
                plain(address or "Whoever runs this server can name a Dask scheduler in its settings.")
            )
            return
        st.text_input(
            "Dask scheduler",
            placeholder="tcp://host:8786",
            help="Empty means this computer. Use only a cluster that you trust: it receives the market.",
            disabled=disabled,
            **controlled("scheduler", address, lambda text: session.remember("scheduler", text.strip())),
        )


def _may_choose_scheduler() -> bool:
    """A scheduler can run code on the server, so on a shared one only its owner may name it."""
    return fixed_scheduler() is None and is_local_only(st.get_option("server.address"))


def scheduler_of(session: Session) -> str:
    """The address to use; empty for this computer."""
    chosen = session.recall("scheduler") if _may_choose_scheduler() else fixed_scheduler()
    return chosen or ""
