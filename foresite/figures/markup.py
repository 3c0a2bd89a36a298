"""Plotly reads a few HTML tags in any text, so the user's text is escaped before it gets there."""

import html
from typing import Any


def shortened(value: Any, longest: int) -> str:
    """The text, cut to a length that a label or a tooltip can hold."""
    text = " ".join(str(value).split())
    return text if len(text) <= longest else text[: longest - 1] + "…"


def escaped(value: Any, longest: int = 80) -> str:
    """Plotly markup that shows the user's text as text."""
    return html.escape(shortened(value, longest), quote=False)
