"""What every page says under the top bar, when there is something to say."""

import streamlit as st

from foresite.core.addresses import is_local_only
from foresite.ui.state.services import pool, workspace
from foresite.ui.state.session import Session
from foresite.ui.widgets.text import guarded, plain, show_problems
from foresite.workspace.errors import NotFound

_NO_SIGN_IN = (
    "Foresite has no sign-in, and it is being served beyond this computer: anyone who can reach this address "
    "can see, change and delete every scenario. The manual's page on deployment says how to add one."
)
_COMPILE_POLL_SECONDS = 3


def show_notices(session: Session) -> None:
    """Warnings about the server, the workspace and other tabs."""
    if not is_local_only(st.get_option("server.address")):
        show_problems([_NO_SIGN_IN], warning=True)
    if workspace().notice and not st.session_state.get("workspace-notice-read"):
        if _notice(workspace().notice, "Got it"):
            st.session_state["workspace-notice-read"] = True
            st.rerun()
    elif session.notice and _notice(session.notice, "Got it"):
        session.notice = ""
        st.rerun()
    _offer_the_saved_version(session)


def show_compile_notice() -> None:
    """A badge for as long as the solvers are being compiled."""
    if pool().precompiler.active:
        with st.container(key="compile-notice", width="content"):
            _compile_notice()


@st.fragment(run_every=_COMPILE_POLL_SECONDS)
@guarded()
def _compile_notice() -> None:
    precompiler = pool().precompiler
    if precompiler.active:
        st.badge(
            f"Preparing solvers, {precompiler.share_done:.0%}",
            icon=":material/hourglass_top:",
            color="gray",
            help="The solvers are being compiled for this computer. That happens once. "
            "You can work meanwhile; a first solve takes longer.",
        )


def _offer_the_saved_version(session: Session) -> None:
    try:
        changed = "This scenario was changed in another tab. A change made here would be saved in a copy."
        if session.changed_elsewhere() and _notice(changed, "Load the latest"):
            session.open(session.saved_id())
            st.rerun()
    except NotFound:
        if _notice("This scenario was deleted in another tab.", "Save it again"):
            session.start(session.scenario, session.settings)
            st.rerun()


def _notice(text: str, action: str) -> bool:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.warning(plain(text), icon=":material/info:")
        return st.button(action)
