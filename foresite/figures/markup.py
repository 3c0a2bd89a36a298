"""Plotly reads a few HTML tags in any text, so the user's text is escaped before it gets there."""

import html
from typing import Any


def shortened(value: Any, longest: int) -> str:
    text = " ".join(str(value).split())
    return text if len(text) <= longest else text[: longest - 1] + "…"


def escaped(value: Any, longest: int = 80) -> str:
    return html.escape(shortened(value, longest), quote=False)
