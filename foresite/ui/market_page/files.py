"""Uploaded tables, and the user's answers to the reader's questions about them."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from foresite.files.formats import RASTER_SUFFIXES, SUFFIXES
from foresite.files.headings import ROLES
from foresite.files.lists import LISTS, kind_of, list_of
from foresite.files.source import Source

_RESHAPING = ("sheet", "header", "encoding", "layout")
"""Choices after which the table's columns are other ones."""


@dataclass
class Files:
    """Tables are named as the reader names them: a list's second file is `rival_stores2`."""

    sources: dict[str, Source] = field(default_factory=dict)
    choices: dict[str, str] = field(default_factory=dict)
    _ids: dict[str, str] = field(default_factory=dict)

    def ask(self, table: str, label: str, *, key: str) -> None:
        """Shows an uploader, and takes what it holds."""
        endings = (*SUFFIXES, *(RASTER_SUFFIXES if table == "customers" else ()))
        self.receive(table, st.file_uploader(label, endings, accept_multiple_files=table in LISTS, key=key))

    def receive(self, table: str, given: Any) -> None:
        """What an uploader holds now. A file that is another loses its choices."""
        files = given if isinstance(given, list) else [given] if given else []
        named = {f"{table}{at if at > 1 else ''}": file for at, file in enumerate(files, 1)}
        for name in [*named, *(name for name in self.sources if list_of(name) == table)]:
            file = named.get(name)
            if (file and file.file_id) != self._ids.get(name):
                self.choices = {k: v for k, v in self.choices.items() if not k.startswith(f"{name}.")}
                self.sources.pop(name, None)
                self._ids.pop(name, None)
                if file:
                    self.sources[name], self._ids[name] = Source(file.name, file.getvalue()), file.file_id

    def choose(self, table: str, topic: str, value: str | None) -> None:
        """Overrides one guess; None goes back to guessing."""
        for outdated in (topic, *(ROLES[kind_of(table)] if topic in _RESHAPING else ())):
            self.choices.pop(f"{table}.{outdated}", None)
        if value is not None:
            self.choices[f"{table}.{topic}"] = value
