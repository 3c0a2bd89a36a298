"""Setting up a sweep. What is chosen here is kept with the scenario, so a refresh or a restart finds it."""

import os
from functools import partial
from typing import Any

import streamlit as st

from foresite.addresses import is_local_only
from foresite.analysis.background import BackgroundSweep
from foresite.analysis.grid import Grid, parse_values
from foresite.analysis.suggested_values import suggested_values
from foresite.analysis.sweep import Sweeper
from foresite.figures.numbers import counted
from foresite.parameters import parameter_specs
from foresite.ui.controlled import controlled
from foresite.ui.desk import Desk
from foresite.ui.layout import eyebrow
from foresite.ui.methods import METHOD_NAMES
from foresite.ui.parameter_form import label_of
from foresite.ui.services import pool, sweeps, workspace
from foresite.ui.text import guarded, plain

_NOTHING = "Nothing else"
_VALUES_HELP = "A list such as `2, 3, 5`, or a range with its step such as `10..30:5`. `none` means no limit."


def sweep_controls(desk: Desk) -> tuple[BackgroundSweep | None, bool]:
    """The running sweep, or else the one that the controls describe (None for a mistake), and which it is.

    Whether it runs is read once: it may end while the page is drawn, and leave the controls locked.
    """
    current = sweeps().get(desk.id or "")
    running = current is not None and current.running
    vary = _remembered_vary(desk)
    eyebrow("What to vary")
    for place in (0, 1):
        _parameter_picker(desk, vary, place, disabled=running)
    with guarded():
        background = current if current and running else _sweep_of(desk, vary, current)
        _run_controls(desk, background, running)
        return background, running
    return None, False


def _remembered_vary(desk: Desk) -> list[list[str]]:
    """One or two pairs of a parameter's name and its values as typed."""
    specs = parameter_specs(desk.scenario.model)
    vary = [pair for pair in _recall(desk, "sweep") or [] if pair[0] in specs]
    first = min(specs, key=lambda name: (not specs[name].required, specs[name].advanced))
    return vary or [[first, suggested_values(desk.scenario, first)]]


def _parameter_picker(desk: Desk, vary: list[list[str]], place: int, *, disabled: bool) -> None:
    scenario, specs = desk.scenario, parameter_specs(desk.scenario.model)
    name, text = vary[place] if place < len(vary) else (_NOTHING, "")

    def change(new_name: str, new_text: str | None = None) -> None:
        others = [pair for pair in vary[place + 1 :] if pair[0] != new_name]
        if new_name != _NOTHING:
            others.insert(0, [new_name, new_text or suggested_values(scenario, new_name)])
        _remember(desk, "sweep", vary[:place] + others)

    st.selectbox(
        "Second parameter" if place else "Parameter",
        [_NOTHING, *(other for other in specs if other != vary[0][0])] if place else list(specs),
        format_func=lambda option: (
            label_of(specs[option], scenario.market.units) if option in specs else option
        ),
        disabled=disabled,
        **controlled(f"sweep-parameter-{place}", name, change),
    )
    if name in specs:
        binding = controlled(f"sweep-values-{place}", text, partial(change, name))
        st.text_input("Second values" if place else "Values", help=_VALUES_HELP, disabled=disabled, **binding)


def _sweep_of(desk: Desk, vary: list[list[str]], current: BackgroundSweep | None) -> BackgroundSweep:
    grid = Grid(desk.scenario, {name: parse_values(text) for name, text in vary})
    if current and current.sweeper.is_for(grid, desk.settings):
        return current
    background = BackgroundSweep(Sweeper(grid, desk.settings, workspace()))
    if desk.id:
        sweeps()[desk.id] = background
    return background


def _run_controls(desk: Desk, background: BackgroundSweep, running: bool) -> None:
    sweep, settings = background.sweeper.so_far, background.sweeper.settings
    solved, total = len(sweep.solved), len(sweep.cells)

    @guarded()
    def start() -> None:
        _remember(desk, "sweep", _remembered_vary(desk))
        # A value typed just before this click has been remembered, but is not yet in `background`.
        wanted = sweeps()[desk.saved_id()] = _sweep_of(desk, _remembered_vary(desk), background)
        wanted.start(pool().queue, _scheduler(desk) or None)

    st.button(
        "Run sweep",
        key="run-sweep",
        type="primary",
        width="stretch",
        disabled=running,
        on_click=start,
    )
    limit = "no time limit" if settings.time_limit is None else f"at most {settings.time_limit:g} s each"
    kept = f" Already solved: {solved:,}." if solved and not running else ""
    method = METHOD_NAMES[settings.method]
    st.caption(f"{counted(total, 'case')} by {method}, {limit}, as set on the Solve page.{kept}")
    _scheduler_setting(desk, disabled=running)


def _scheduler_setting(desk: Desk, *, disabled: bool) -> None:
    address = _scheduler(desk)
    with st.expander("On a cluster" if address else f"On this computer, {pool().queue.size} at a time"):
        if not _may_choose_scheduler():
            st.caption(
                plain(address or "Whoever runs this server can name a Dask scheduler in its settings.")
            )
            return
        st.text_input(
            "Dask scheduler",
            placeholder="tcp://host:8786",
            help="Empty means this computer. Use only a cluster that you trust: it receives the market.",
            disabled=disabled,
            **controlled("scheduler", address, lambda text: _remember(desk, "scheduler", text.strip())),
        )


def _may_choose_scheduler() -> bool:
    """A scheduler can run code on the server, so on a shared one only its owner may name it."""
    return "FORESITE_SCHEDULER" not in os.environ and is_local_only(st.get_option("server.address"))


def _scheduler(desk: Desk) -> str:
    chosen = _recall(desk, "scheduler") if _may_choose_scheduler() else os.environ.get("FORESITE_SCHEDULER")
    return chosen or ""


def _recall(desk: Desk, topic: str) -> Any:
    return workspace().recall(desk.id, topic) if desk.id else None


def _remember(desk: Desk, topic: str, value: Any) -> None:
    workspace().remember(desk.saved_id(), topic, value)
