"""Small building blocks of the dashboard's look. Their classes are in style.css."""

from collections.abc import Iterable
from html import escape

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

MAP_HEIGHT = 590
"""With the top bar and the map's switches, this fills a window of 768 pixels without scrolling."""


def eyebrow(text: str) -> None:
    """A small heading over a group of controls or figures."""
    st.html(f'<h2 class="eyebrow">{escape(text)}</h2>')


def big_figure(label: str, value: str, unit: str) -> None:
    eyebrow_html = f'<h2 class="eyebrow">{escape(label)}</h2>'
    st.html(f'{eyebrow_html}<p class="big-figure">{escape(value)} <small>{escape(unit)}</small></p>')


def figure_rows(rows: Iterable[tuple[str, str]]) -> None:
    """Labels on the left, their figures on the right."""
    cells = "".join(f"<div><dt>{escape(label)}</dt><dd>{escape(text)}</dd></div>" for label, text in rows)
    st.html(f'<dl class="figures">{cells}</dl>')


def empty_state(title: str, text: str) -> DeltaGenerator:
    """Says why there is nothing to see. Put the next step in the container that it returns."""
    box = st.container(border=True, horizontal_alignment="center")
    box.html(f'<div class="empty"><h2>{escape(title)}</h2><p>{escape(text)}</p></div>')
    return box
