"""Uploading tables. Nothing reaches the session until the user has seen the preview and agreed."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import PurePosixPath
from typing import Any

import streamlit as st

from foresite.core.document import TABLES
from foresite.core.scenario import Scenario
from foresite.files.formats import SUFFIXES
from foresite.files.headings import ROLES
from foresite.files.reading import Reading, read_tables
from foresite.files.source import Source
from foresite.files.templates import template_bytes
from foresite.ui.market_page.guesses import show_guesses, show_questions
from foresite.ui.market_page.modes import offer, show_preview
from foresite.ui.state.session import Session
from foresite.ui.widgets import manual
from foresite.ui.widgets.layout import MAP_HEIGHT, empty_state
from foresite.ui.widgets.text import show_problems

_LABELS = {"customers": "Customers", "sites": "Sites", "distances": "Distances or drive times (optional)"}
_GUESSES_HEIGHT = 130
_RESHAPING = ("sheet", "header", "encoding", "layout")
"""Choices after which the table's columns are other ones."""


@dataclass
class _Upload:
    sources: dict[str, tuple[str, Source]] = field(default_factory=dict)
    """By table, with the uploader's id for the file."""
    choices: dict[str, str] = field(default_factory=dict)
    inputs: Any = None
    reading: Reading | None = None

    def receive(self, table: str, file: Any) -> None:
        if (file and file.file_id) != self.sources.get(table, (None,))[0]:
            self.choices = {key: value for key, value in self.choices.items() if not key.startswith(table)}
            self.sources.pop(table, None)
            if file:
                self.sources[table] = file.file_id, Source(file.name, file.getvalue())

    def choose(self, table: str, topic: str, value: str | None) -> None:
        for outdated in (topic, *(ROLES[table] if topic in _RESHAPING else ())):
            self.choices.pop(f"{table}.{outdated}", None)
        if value is not None:
            self.choices[f"{table}.{topic}"] = value

    def read(self, kept: list[str], session: Session) -> Reading | None:
        market = session.scenario.market
        inputs = (dict(self.sources), dict(self.choices), kept, market if kept else None)
        if inputs != self.inputs:
            tables = {table: source for table, (_, source) in self.sources.items()}
            tables |= {table: getattr(market, table) for table in kept}
            with st.spinner("Reading"):
                reading = read_tables(tables, self.choices) if self.sources else None
            self.reading, self.inputs = reading, inputs
        return self.reading


def show_upload_controls(session: Session) -> None:
    upload: _Upload = st.session_state.setdefault("market-upload", _Upload())
    with st.container(key="market-files", gap="xsmall"):
        for table in TABLES:
            upload.receive(table, st.file_uploader(_LABELS[table], SUFFIXES, key=f"market-file-{table}"))
    reading = upload.read([table for table in TABLES[:2] if _keeps(session, upload, table)], session)
    if reading is not None:
        show_questions(reading, upload.choose)
        show_problems(reading.problems)
        ready = reading.market is not None and not reading.questions
        offer(session, partial(_scenario, session, upload, reading), ready=ready)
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


def _scenario(session: Session, upload: _Upload, reading: Reading) -> Scenario:
    files = [source.name for _, source in map(upload.sources.__getitem__, sorted(upload.sources))]
    name, notes = PurePosixPath(files[0]).stem, f"Read from {', '.join(dict.fromkeys(files))}."
    return Scenario.suggested(reading.settled(), session.scenario.model, name=name, notes=notes)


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
