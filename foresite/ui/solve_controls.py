"""The Solve page's left column: the question, its parameters, and the button."""

from typing import Any

import streamlit as st

from foresite import manual
from foresite.figures.summary import site_names
from foresite.parameters import model_type, parameter_specs
from foresite.ui.controlled import controlled
from foresite.ui.desk import Desk
from foresite.ui.layout import eyebrow
from foresite.ui.methods import advanced_settings, method_picker, settings_for
from foresite.ui.parameter_form import parameter_form
from foresite.ui.solve_status import answers_the_desk, latest_solve, start_solve
from foresite.ui.suggestions import resuggested, under_model
from foresite.ui.text import guarded, plain
from solvers.models import MODELS

_PICKER = "model-picker"


def solve_controls(desk: Desk) -> None:
    """Starts a solve when one is asked for, or when live solving finds the settings changed."""
    _model_picker(desk)
    _parameters(desk, advanced=False)
    _wishes(desk)
    method_picker(desk)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        pressed = st.button("Solve", type="primary", width="stretch")
        live = st.toggle(
            "Live",
            key="live",
            persist_state="session",
            help="Solve again whenever a setting changes, and show what changed.",
        )
    with st.expander("Advanced", type="compact"):
        _parameters(desk, advanced=True)
        advanced_settings(desk)
        st.button(
            "Suggest values for this market",
            width="stretch",
            on_click=guarded()(lambda: desk.update(resuggested(desk.scenario))),
        )
    if pressed or (live and not answers_the_desk(latest_solve(desk), desk)):
        with guarded():
            start_solve(desk)


def _model_picker(desk: Desk) -> None:
    def choose(model: str) -> None:
        st.session_state[_PICKER] = False
        desk.update(under_model(desk.scenario, model), settings_for(model, desk.settings))

    scenario = desk.scenario
    wordings = {model: model_type(model).wording for model in MODELS}
    with st.container(gap="xsmall"):
        eyebrow("The situation")
        with st.popover(
            scenario.wording.question, key=_PICKER, on_change="rerun", width="stretch", wrap=True
        ):
            st.radio(
                "Which is closest to your situation?",
                list(wordings),
                format_func=lambda model: wordings[model].question,
                captions=[wording.title for wording in wordings.values()],
                **controlled("model", scenario.model, choose),
            )
        st.caption(scenario.wording.title, help=manual.introduction(f"models/{scenario.model}") or None)


def _parameters(desk: Desk, *, advanced: bool) -> None:
    def change(name: str, value: Any) -> None:
        desk.update(desk.scenario.with_parameters(**{name: value}))

    scenario = desk.scenario
    specs = [spec for spec in parameter_specs(scenario.model).values() if spec.advanced == advanced]
    key = f"parameter.{scenario.model}"
    parameter_form(specs, scenario.parameters, key=key, units=scenario.market.units, on_change=change)


def _wishes(desk: Desk) -> None:
    scenario = desk.scenario
    wishes = {"Pinned": scenario.pinned, "Banned": scenario.banned}
    named = [f"{wish}: {site_names(scenario, list(sites))}." for wish, sites in wishes.items() if sites]
    with st.container(key="slot-wishes", gap=None):
        if named:
            st.caption(plain(" ".join(named)))
            lift = guarded()(lambda: desk.update(desk.scenario.replace(pinned=(), banned=())))
            st.button("Lift pins and bans", type="tertiary", icon=":material/close:", on_click=lift)
