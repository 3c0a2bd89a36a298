"""What every page says under the top bar, when there is something to say."""

import streamlit as st

from foresite.addresses import is_local_only
from foresite.ui.desk import Desk
from foresite.ui.services import pool, workspace
from foresite.ui.text import guarded, plain, show_problems
from foresite.workspace.errors import NotFound

_NO_SIGN_IN = (
    "Foresite has no sign-in, and it is being served beyond this computer: anyone who can reach this address "
    "can see, change and delete every scenario. The manual's page on deployment says how to add one."
)
_COMPILE_POLL_SECONDS = 3


def show_notices(desk: Desk) -> None:
    if not is_local_only(st.get_option("server.address")):
        show_problems([_NO_SIGN_IN], warning=True)
    if workspace().notice and not st.session_state.get("workspace-notice-read"):
        if _notice(workspace().notice, "Got it"):
            st.session_state["workspace-notice-read"] = True
            st.rerun()
    elif desk.notice and _notice(desk.notice, "Got it"):
        desk.notice = ""
        st.rerun()
    _offer_the_saved_version(desk)


def show_compile_notice() -> None:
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


def _offer_the_saved_version(desk: Desk) -> None:
    try:
        changed = "This scenario was changed in another tab. A change made here would be saved in a copy."
        if desk.changed_elsewhere() and _notice(changed, "Load the latest"):
            desk.open(desk.saved_id())
            st.rerun()
    except NotFound:
        if _notice("This scenario was deleted in another tab.", "Save it again"):
            desk.start(desk.scenario, desk.settings)
            st.rerun()


def _notice(text: str, action: str) -> bool:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.warning(plain(text), icon=":material/info:")
        return st.button(action)
