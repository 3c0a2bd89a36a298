"""The story as slides. All of them go to the browser at once, so stepping never waits for the server."""

import json
from typing import Any

import streamlit as st

from foresite.analysis.foresight import Foresight
from foresite.analysis.prices import Price
from foresite.figures.map.cartography import Cartographer
from foresite.figures.story import Slide, story
from foresite.ui.map.browser_component import mount
from foresite.ui.map.payload import drawing_of
from foresite.ui.state.services import workspace
from foresite.workspace.records import Run


def pick_plan(solved: Run) -> Run:
    """The latest solve, or one of the plans of the user's own that are saved beside it."""
    own = {each.id: each.own_plan for each in workspace().runs(solved.scenario_id) if each.own_plan}
    if not own:
        return solved
    names = {solved.id: "The solver's plan", **own}
    chosen = st.selectbox("Plan", list(names), format_func=names.__getitem__)
    return solved if chosen == solved.id else workspace().run(chosen)


def show_slides(run: Run, foresight: Foresight | None, prices: list[Price]) -> None:
    """The run's story, with as much of its analyses as is known."""
    slides = _slides(run.id, (foresight is not None, bool(prices)), run, foresight, prices)
    mount("slides.js", {"name": run.scenario.name, "slides": slides}, key="slides")


@st.cache_data(max_entries=4, show_spinner="Drawing the slides…")
def _slides(
    run_id: str, known: tuple[bool, bool], _run: Run, _foresight: Foresight | None, _prices: list[Price]
) -> str:
    """Cached by `run_id` and by which analyses are `known`, which decide the rest."""
    return json.dumps(
        [_payload(_run, slide) for slide in story(_run.scenario, _run.result, _foresight, _prices)]
    )


def _payload(run: Run, slide: Slide) -> dict[str, Any]:
    words = {name: getattr(slide, name) for name in ("title", "figure", "unit", "caption", "text", "colour")}
    if slide.chart is not None:
        return {**words, "chart": {"title": slide.chart.title, "rows": slide.chart.rows()}}
    if run.scenario.market.axes is None:
        return words
    return {**words, "drawing": drawing_of(Cartographer(run.scenario, slide.result).picture())}
