"""Widgets that show a value kept elsewhere, such as in the scenario, and report each change to it."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from foresite.ui.text import guarded


def controlled(
    key: str, value: Any, on_change: Callable[[Any], None], *, same: Callable[[Any], bool] | None = None
) -> dict[str, Any]:
    """A widget's `key` and `on_change`. If the change is refused, the widget returns to `value`.

    `same` tells whether the widget's state stands for `value`, where equality is too strict.
    """
    same = same or (lambda shown: shown == value)
    # Assigning an unchanged value would overwrite what the user has typed since.
    if key not in st.session_state or not same(st.session_state[key]):
        st.session_state[key] = value
    return {"key": key, "on_change": guarded()(lambda: on_change(st.session_state[key]))}
