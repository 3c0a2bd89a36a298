"""The Solve page's left column: the question, its parameters, and the button."""

import streamlit as st

from foresite.analysis.closures import closable_stores
from foresite.analysis.rule_edits import rules_in_force
from foresite.core.numbers import counted
from foresite.core.parameters import model_type
from foresite.figures.text.summary import site_names
from foresite.ui.state.navigation import PAGES
from foresite.ui.state.session import Session
from foresite.ui.state.suggestions import resuggested, under_model
from foresite.ui.widgets import manual
from foresite.ui.widgets.layout import eyebrow
from foresite.ui.widgets.methods import advanced_settings, method_picker, settings_for
from foresite.ui.widgets.scenario_parameters import show_parameters
from foresite.ui.widgets.solve_status import answers_the_session, latest_solve, start_solve
from foresite.ui.widgets.text import guarded, plain
from solvers.models import MODELS

_PICKER = "model-picker"


def solve_controls(session: Session) -> None:
    """Starts a solve when one is asked for, or when live solving finds the settings changed."""
    _model_picker(session)
    show_parameters(session, advanced=False)
    _pins_and_bans(session)
    _rules(session)
    with st.container(key="solve-bar", horizontal=True, vertical_alignment="center", wrap=False):
        pressed = st.button("Solve", type="primary", width="stretch")
        live = st.toggle(
            "Live",
            key="live",
            persist_state="session",
            help="Solve again whenever a setting changes, and show what changed.",
        )
    with st.expander("Advanced", type="compact"):
        show_parameters(session, advanced=True)
        method_picker(session)
        advanced_settings(session)
        st.button(
            "Suggest values for this market",
            width="stretch",
            on_click=guarded()(lambda: session.update(resuggested(session.scenario))),
        )
    with guarded():
        if pressed or (live and _is_due(session)):
            start_solve(session)


def _is_due(session: Session) -> bool:
    """A tab that is behind another holds back, or the two would cancel each other's solves for ever."""
    return not answers_the_session(latest_solve(session), session) and not session.changed_elsewhere()


def _model_picker(session: Session) -> None:
    @guarded()
    def choose() -> None:
        if (model := st.session_state[_PICKER]) != session.scenario.model:
            session.update(under_model(session.scenario, model), settings_for(model, session.settings))

    scenario = session.scenario
    with st.container(gap="xsmall"):
        eyebrow("The situation")
        st.menu_button(
            scenario.wording.question,
            list(MODELS),
            format_func=lambda model: model_type(model).wording.question,
            key=_PICKER,
            on_click=choose,
            width="stretch",
            wrap=True,
        )
        with st.popover("What this means", type="tertiary"):
            st.markdown(manual.introduction(f"models/{scenario.model}"))
            st.caption(f"In the literature: {scenario.wording.title}.")


def _rules(session: Session) -> None:
    counts = {
        "rule": len(rules_in_force(session.scenario)),
        "closable store": len(closable_stores(session.scenario)),
    }
    with st.container(key="slot-rules", gap=None):
        if said := ", ".join(counted(count, noun) for noun, count in counts.items() if count):
            st.page_link(PAGES["Rules"], label=said, icon=":material/rule:", query_params=session.query)


def _pins_and_bans(session: Session) -> None:
    scenario = session.scenario
    lists = {"Pinned": scenario.pinned, "Banned": scenario.banned}
    named = [f"{label}: {site_names(scenario, list(sites))}." for label, sites in lists.items() if sites]
    with st.container(key="slot-pins", gap=None):
        if named:
            st.caption(plain(" ".join(named)))
            lift = guarded()(lambda: session.update(session.scenario.replace(pinned=(), banned=())))
            st.button("Lift pins and bans", type="tertiary", icon=":material/close:", on_click=lift)
