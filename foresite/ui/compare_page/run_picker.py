"""Choosing two saved runs. The choice is kept in the URL."""

from collections import defaultdict
from functools import partial

import streamlit as st

from foresite.core.numbers import number
from foresite.core.parameters import parameter_specs
from foresite.figures.text.settings import settings_phrase
from foresite.ui.state.services import workspace
from foresite.ui.widgets.controlled import controlled
from foresite.workspace.records import Run, RunEntry

SIDES = ("A", "B")


def default_pair(entries: list[RunEntry], scenario_id: str | None) -> dict[str, str]:
    """The open scenario's latest run as B, and the one before it as A. A lone run is A."""
    ranked = sorted(entries, key=lambda entry: entry.scenario_id != scenario_id)
    return {side: entry.id for side, entry in zip(SIDES, reversed(ranked[:2]), strict=False)}


def pick_run(side: str, entries: list[RunEntry], default: str) -> Run:
    names, in_url = _names(entries), side.lower()
    chosen = st.query_params.get(in_url, default)
    chosen = chosen if chosen in names else default
    st.selectbox(
        f"Run {side}",
        list(names),
        format_func=names.__getitem__,
        **controlled(f"run-{side}", chosen, partial(st.query_params.__setitem__, in_url)),
    )
    return workspace().run(chosen)


def _names(entries: list[RunEntry]) -> dict[str, str]:
    """Each names the parameters that tell it from its scenario's other runs, and no two are alike."""
    seen = defaultdict(set)
    for entry in entries:
        for name, value in entry.parameters.items():
            seen[entry.scenario_id, entry.model, name].add(value)
    names: dict[str, str] = {}
    for entry in reversed(entries):
        specs = parameter_specs(entry.model)
        telling = {
            name: value
            for name, value in entry.parameters.items()
            if specs[name].required or len(seen[entry.scenario_id, entry.model, name]) > 1
        }
        parts = [
            entry.scenario_name or "Untitled scenario",
            settings_phrase(entry.model, telling),
            number(entry.objective),
            f"{entry.saved_at:%d %b %H:%M}",
        ]
        names[entry.id] = f"{len(names) + 1}. {' · '.join(filter(None, parts))}"
    return dict(reversed(names.items()))
