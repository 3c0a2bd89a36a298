"""Small building blocks of the dashboard's look. Their classes are in style.css."""

from collections.abc import Iterable
from html import escape

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from foresite.figures.charts.bars import BarChart

MAP_HEIGHT = 610
"""Leaves room for the top bar and a note under the map in a window of 768 pixels."""


def eyebrow(text: str) -> None:
    """A small heading over a group of controls or figures."""
    st.html(f'<h2 class="eyebrow">{escape(text)}</h2>')


def big_figure(label: str, value: str, unit: str) -> None:
    """The page's one large number."""
    eyebrow_html = f'<h2 class="eyebrow">{escape(label)}</h2>'
    st.html(f'{eyebrow_html}<p class="big-figure">{escape(value)} <small>{escape(unit)}</small></p>')


def figure_rows(rows: Iterable[tuple[str, str]]) -> None:
    """Labels on the left, their figures on the right."""
    cells = "".join(f"<div><dt>{escape(label)}</dt><dd>{escape(text)}</dd></div>" for label, text in rows)
    st.html(f'<dl class="figures">{cells}</dl>')


def show_bars(chart: BarChart, *, titled: bool = True) -> None:
    """In HTML, so that long labels wrap in a narrow column."""
    parts = [f"<figcaption>{escape(chart.title)}</figcaption>"] if titled else []
    for bar in chart.rows():
        fill = (
            f'<i style="left:{bar["start"]:.2f}%;width:{bar["length"]:.2f}%;background:{bar["colour"]}"></i>'
        )
        mark = "" if bar["mark"] is None else f'<i class="mark" style="left:{bar["mark"]:.2f}%"></i>'
        words = f"<span>{escape(bar['label'])}</span> <b>{escape(bar['text'])}</b>"
        parts.append(f"<p>{words}</p><div>{fill}{mark}</div>")
    st.html(f'<figure class="bars">{"".join(parts)}</figure>')


def empty_state(title: str, text: str) -> DeltaGenerator:
    """Says why there is nothing to see. Put the next step in the container that it returns."""
    box = st.container(border=True, horizontal_alignment="center")
    box.html(f'<div class="empty"><h2>{escape(title)}</h2><p>{escape(text)}</p></div>')
    return box
