"""Uploading tables. Nothing reaches the session until the user has seen the preview and agreed."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import streamlit as st

from foresite.core.document import TABLES
from foresite.core.market import Market
from foresite.core.scenario import Scenario
from foresite.datasets.naming import guessed_distance_unit, guessed_name
from foresite.files.reading import Reading, read_tables
from foresite.files.templates import template_bytes
from foresite.ui.market_page.files import Files
from foresite.ui.market_page.guesses import show_guesses, show_questions
from foresite.ui.market_page.modes import offer, show_preview
from foresite.ui.state.session import Session
from foresite.ui.widgets import manual
from foresite.ui.widgets.layout import MAP_HEIGHT, empty_state
from foresite.ui.widgets.text import show_problems

_ROWS = (
    {"customers": "Customers, or a population grid"},
    {"sites": "Sites: candidates, or one table of all"},
    {"our_stores": "Our stores (optional)", "rival_stores": "Rivals' stores (optional)"},
    {"distances": "Distances or drive times (optional)"},
)
_GUESSES_HEIGHT = 130
_NAME_KEYS = "market-name-keys"


@dataclass
class _Upload(Files):
    inputs: Any = None
    reading: Reading | None = None

    def read(self, kept: list[str], session: Session) -> Reading | None:
        market = session.scenario.market
        inputs = (dict(self.sources), dict(self.choices), kept, market if kept else None)
        if inputs != self.inputs:
            tables = self.sources | {table: getattr(market, table) for table in kept}
            with st.spinner("Reading"):
                reading = read_tables(tables, self.choices) if self.sources else None
            self.reading, self.inputs = reading, inputs
        return self.reading


def show_upload_controls(session: Session) -> None:
    upload: _Upload = st.session_state.setdefault("market-upload", _Upload())
    with st.container(key="market-files", gap="xsmall"):
        for row in _ROWS:
            for column, (table, label) in zip(st.columns(len(row), gap="xsmall"), row.items(), strict=True):
                with column:
                    upload.ask(table, label, key=f"market-file-{table}")
    reading = upload.read([table for table in TABLES[:2] if _keeps(session, upload, table)], session)
    if reading is not None:
        show_questions(reading, upload.choose)
        show_problems(reading.problems)
        ready = reading.market is not None and not reading.questions
        if ready and reading.market is not None:
            _ask_names(reading.market, upload.sources[min(upload.sources)].name)
        offer(session, partial(_scenario, session, reading), ready=ready)
        show_problems(reading.cautions, warning=True)
        if upload.choices:
            st.button("Forget my choices", type="tertiary", on_click=upload.choices.clear)


def show_upload_preview(session: Session) -> None:
    upload: _Upload = st.session_state["market-upload"]
    if upload.reading is None:
        _show_introduction()
        return
    show_guesses(upload.reading, list(upload.sources), upload.choose)
    if upload.reading.market is None:
        empty_state(
            "No preview yet", "Settle what is listed on the left. The open market stays as it is."
        ).space()
    else:
        refitting_for_each_file = f"upload-preview-{len(upload.sources)}"
        preview = session.scenario.with_market(upload.reading.market)
        show_preview(preview, MAP_HEIGHT - _GUESSES_HEIGHT, refitting_for_each_file)


def _keeps(session: Session, upload: _Upload, table: str) -> bool:
    count = len(getattr(session.scenario.market, table))
    if not upload.sources or table in upload.sources or not count:
        return False
    only_distances = list(upload.sources) == ["distances"]
    return st.checkbox(f"Keep the open market's {count:,} {table}", value=only_distances)


def _ask_names(market: Market, file: str) -> None:
    """Once, with guesses. New guesses make new fields; the answers are read when the market is taken."""
    fields = {
        "name": ("Its name", guessed_name(market, file), "The market"),
        "demand": ("What is counted", market.units.demand, "such as people"),
    }
    if market.distances is not None or not market.geographic:
        fields["distance"] = ("Distances are in", guessed_distance_unit(market), "such as min")
    keys = st.session_state[_NAME_KEYS] = {
        name: f"market-{name}-{field[1]}" for name, field in fields.items()
    }
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        for name, (label, guess, example) in fields.items():
            st.text_input(label, guess, key=keys[name], placeholder=example)


def _scenario(session: Session, reading: Reading) -> Scenario:
    answers = {name: st.session_state[key].strip() for name, key in st.session_state[_NAME_KEYS].items()}
    name, market = answers.pop("name"), reading.settled()
    market = market.replace(units=replace(market.units, **answers))
    return Scenario.suggested(market, session.scenario.model, name=name, notes=reading.provenance)


def _show_introduction() -> None:
    with empty_state(
        "Bring your files as they are", "You will see what was understood before anything changes."
    ):
        with st.container(width=620):
            st.markdown(manual.introduction("input-files"))
        with st.container(horizontal=True, horizontal_alignment="center"):
            for table in TABLES:
                st.download_button(
                    f"{table.capitalize()} template",
                    template_bytes(table),
                    f"{table}.csv",
                    "text/csv",
                    icon=":material/download:",
                    on_click="ignore",
                )
        st.space()
