"""Choosing how to solve: the method, the time limit and the published formulation."""

from dataclasses import replace
from typing import Any

import streamlit as st

from foresite.core.solving import formulations_for, methods_for
from foresite.ui.state.session import Session
from foresite.ui.widgets.controlled import controlled
from foresite.workspace.records import SolveSettings

METHOD_NAMES = {"auto": "Auto", "gurobi": "Gurobi", "scip": "SCIP", "search": "Search", "heuristic": "Quick"}
_METHOD_NOTES = {
    "auto": "The fastest exact method for this model and size.",
    "gurobi": "Exact. Branch-and-cut with lazy constraints.",
    "scip": "Exact. Branch-and-cut on an open solver.",
    "search": "Exact. Foresite's own compiled search.",
    "heuristic": "A good plan soon, with no proof sought.",
}
_WITHOUT_AN_ENGINE = ("search", "heuristic")
_OURS = "Foresite's own"


def settings_for(model: str, settings: SolveSettings) -> SolveSettings:
    """Without the choices that this model or method does not offer."""
    method = settings.method if settings.method in methods_for(model) else "auto"
    offered = [] if method in _WITHOUT_AN_ENGINE else formulations_for(model)
    formulation = settings.formulation if settings.formulation in offered else None
    return replace(settings, method=method, formulation=formulation)


def method_picker(session: Session) -> None:
    """The methods that the scenario's model offers."""
    st.segmented_control(
        "Method",
        methods_for(session.scenario.model),
        format_func=METHOD_NAMES.__getitem__,
        required=True,
        width="stretch",
        help="\n".join(f"- **{METHOD_NAMES[name]}**: {note}" for name, note in _METHOD_NOTES.items()),
        **controlled("method", session.settings.method, lambda method: _change(session, method=method)),
    )


def advanced_settings(session: Session) -> None:
    """The time limit and the formulation."""
    settings = session.settings
    st.number_input(
        "Time limit (seconds)",
        min_value=0.0,
        value=None,
        step=10.0,
        format="%g",
        placeholder="No limit",
        help="When it is reached you get the best plan so far, and how far from the best it can be.",
        **controlled("time-limit", settings.time_limit, lambda seconds: _change(session, time_limit=seconds)),
    )
    if published := formulations_for(session.scenario.model):
        st.selectbox(
            "Formulation",
            [_OURS, *published],
            format_func=lambda name: name if name == _OURS else f"Published: {name.replace('-', ' ')}",
            disabled=settings.method in _WITHOUT_AN_ENGINE,
            help="The published ones reach the same value, more slowly. They run on Gurobi or SCIP.",
            **controlled(
                "formulation",
                settings.formulation or _OURS,
                lambda name: _change(session, formulation=None if name == _OURS else name),
            ),
        )


def _change(session: Session, **changes: Any) -> None:
    changed = replace(session.settings, **changes)
    session.update(settings=settings_for(session.scenario.model, changed))
