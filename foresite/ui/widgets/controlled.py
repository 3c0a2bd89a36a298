"""Widgets that show a value kept elsewhere, such as in the scenario, and report each change to it."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from foresite.ui.widgets.text import guarded

_REPORTS = "controlled-reports"


def controlled(
    key: str, value: Any, on_change: Callable[[Any], None], *, same: Callable[[Any], bool] | None = None
) -> dict[str, Any]:
    """A widget's `key` and `on_change`. If the change is refused, the widget returns to `value`.

    `same` tells whether the widget's state stands for `value`, where equality is too strict.
    """
    state, same = st.session_state, same or (lambda shown: shown == value)
    reports = state.get(_REPORTS, 0)
    generation, reports_at_birth = state.get(f"{key}.birth", (0, reports))

    def name() -> str:
        return f"{key}-{generation}" if generation else key

    # A value from elsewhere gets a new widget: the old one, still in the browser, would report it undone.
    if name() in state and not same(state[name()]):
        generation += 1
    if name() not in state:
        reports_at_birth = reports
    # Streamlit sends an assigned value in one run only, which the browser may skip. So it is repeated until
    # the browser has reported something, and no longer, because it overwrites what the user is typing.
    if reports_at_birth == reports:
        state[name()] = value
    state[f"{key}.birth"] = generation, reports_at_birth

    @guarded()
    def report() -> None:
        state[_REPORTS] = state.get(_REPORTS, 0) + 1
        on_change(state[name()])

    return {"key": name(), "on_change": report}
