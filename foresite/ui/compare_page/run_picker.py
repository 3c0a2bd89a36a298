"""Choosing two saved runs. The choice is kept in the URL."""

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache, partial

import streamlit as st

from foresite.analysis.comparison import demand_key
from foresite.core.numbers import number
from foresite.core.parameters import model_type, parameter_specs
from foresite.figures.text.settings import restriction_phrases, settings_phrase
from foresite.ui.state.services import workspace
from foresite.ui.widgets.controlled import controlled
from foresite.workspace.errors import WorkspaceError
from foresite.workspace.records import Run, RunEntry

SIDES = ("A", "B")


@dataclass(frozen=True)
class _RunFacts:
    demand: int | None = None
    restrictions: str = ""


def default_pair(entries: list[RunEntry], scenario_id: str | None) -> dict[str, str]:
    """The open scenario's latest run as B, and the one before it on the same demand as A. A lone run is A."""
    ranked = sorted(entries, key=lambda entry: entry.scenario_id != scenario_id)
    alike = [entry for entry in ranked if _facts(entry.id).demand == _facts(ranked[0].id).demand]
    return {side: entry.id for side, entry in zip(SIDES, reversed(alike[:2]), strict=False)}


def pick_run(side: str, entries: list[RunEntry], default: str | None) -> Run | None:
    """None until a run is chosen, if there is no `default`."""
    names, in_url = _names(entries), side.lower()
    chosen = st.query_params.get(in_url, default)
    chosen = chosen if chosen in names else default
    st.selectbox(
        f"Run {side}",
        list(names),
        index=0 if chosen else None,
        format_func=names.__getitem__,
        placeholder="Choose a run",
        **controlled(f"run-{side}", chosen, partial(st.query_params.__setitem__, in_url)),
    )
    return workspace().run(chosen) if chosen else None


def _names(entries: list[RunEntry]) -> dict[str, str]:
    """Each names its restrictions and what tells it from its scenario's other runs, and no two are alike."""
    seen, models = defaultdict(set), defaultdict(set)
    for entry in entries:
        models[entry.scenario_id].add(entry.model)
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
            entry.own_plan,
            model_type(entry.model).wording.question if len(models[entry.scenario_id]) > 1 else "",
            _facts(entry.id).restrictions,
            settings_phrase(specs, telling),
            number(entry.objective),
            f"{entry.saved_at:%d %b %H:%M}",
        ]
        names[entry.id] = f"{len(names) + 1}. {' · '.join(filter(None, parts))}"
    return dict(reversed(names.items()))


@lru_cache(maxsize=4096)
def _facts(run_id: str) -> _RunFacts:
    """A run never changes, so its market is opened once."""
    try:
        scenario = workspace().scenario_of_run(run_id)
    except WorkspaceError:  # a damaged run must not keep the others from being listed
        return _RunFacts()
    return _RunFacts(demand_key(scenario.market), "; ".join(restriction_phrases(scenario)))
