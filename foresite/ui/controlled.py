"""Widgets that show a value kept elsewhere, such as in the scenario, and report each change to it."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from foresite.ui.text import guarded


def controlled(key: str, value: Any, on_change: Callable[[Any], None]) -> dict[str, Any]:
    """A widget's `key` and `on_change`. If the change is refused, the widget returns to `value`."""
    # Assigning an unchanged value would overwrite what the user has typed since.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": guarded()(lambda: on_change(st.session_state[key]))}
