"""Setting up a sweep. What is chosen here is kept with the scenario, so a refresh or a restart finds it."""

from functools import partial

import streamlit as st

from foresite.analysis.sweeps.background import BackgroundSweep
from foresite.analysis.sweeps.grid import Grid, parse_values
from foresite.analysis.sweeps.suggested_values import suggested_values
from foresite.analysis.sweeps.sweep import Sweeper
from foresite.analysis.sweeps.variables import names_a_rule, variables
from foresite.core.numbers import counted
from foresite.ui.state.services import pool, sweeps, workspace
from foresite.ui.state.session import Session
from foresite.ui.widgets.controlled import controlled
from foresite.ui.widgets.layout import eyebrow
from foresite.ui.widgets.methods import METHOD_NAMES
from foresite.ui.widgets.parameter_form import label_of
from foresite.ui.widgets.scheduler import scheduler_of, scheduler_setting
from foresite.ui.widgets.text import guarded, plain

_NOTHING = "Nothing else"
_VALUES_HELP = "A list such as `2, 3, 5`, or a range with its step such as `10..30:5`. `none` means no limit."


def sweep_controls(session: Session) -> tuple[BackgroundSweep | None, bool]:
    """The running sweep, or else the one that the controls describe (None for a mistake), and which it is.

    Whether it runs is read once: it may end while the page is drawn, and leave the controls locked.
    """
    current = sweeps().get(session.id or "")
    running = current is not None and current.running
    vary = _remembered_vary(session)
    eyebrow("What to vary")
    for place in (0, 1):
        _parameter_picker(session, vary, place, disabled=running)
    with guarded():
        background = current if current and running else _sweep_of(session, vary, current)
        _run_controls(session, background, running)
        return background, running
    return None, False


def _remembered_vary(session: Session) -> list[list[str]]:
    """One or two pairs of a parameter's name and its values as typed."""
    specs = variables(session.scenario)
    vary = [pair for pair in session.recall("sweep") or [] if pair[0] in specs]
    first = min(specs, key=lambda name: (not specs[name].required, specs[name].advanced))
    return vary or [[first, suggested_values(session.scenario, first)]]


def _parameter_picker(session: Session, vary: list[list[str]], place: int, *, disabled: bool) -> None:
    scenario, specs = session.scenario, variables(session.scenario)
    name, text = vary[place] if place < len(vary) else (_NOTHING, "")

    def change(new_name: str, new_text: str | None = None) -> None:
        others = [pair for pair in vary[place + 1 :] if pair[0] != new_name]
        if new_name != _NOTHING:
            others.insert(0, [new_name, new_text or suggested_values(scenario, new_name)])
        session.remember("sweep", vary[:place] + others)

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
        if names_a_rule(name):
            st.caption(plain(f"Now: {specs[name].help}."))
        binding = controlled(f"sweep-values-{place}", text, partial(change, name))
        st.text_input("Second values" if place else "Values", help=_VALUES_HELP, disabled=disabled, **binding)


def _sweep_of(session: Session, vary: list[list[str]], current: BackgroundSweep | None) -> BackgroundSweep:
    grid = Grid(session.scenario, {name: parse_values(text) for name, text in vary})
    if current and current.sweeper.is_for(grid, session.settings):
        return current
    background = BackgroundSweep(Sweeper(grid, session.settings, workspace()))
    if session.id:
        sweeps()[session.id] = background
    return background


def _run_controls(session: Session, background: BackgroundSweep, running: bool) -> None:
    sweep, settings = background.sweeper.so_far, background.sweeper.settings
    solved, total = len(sweep.solved), len(sweep.cells)

    @guarded()
    def start() -> None:
        session.remember("sweep", _remembered_vary(session))
        # A value typed just before this click has been remembered, but is not yet in `background`.
        wanted = sweeps()[session.saved_id()] = _sweep_of(session, _remembered_vary(session), background)
        wanted.start(pool().queue, scheduler_of(session) or None)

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
    scheduler_setting(session, disabled=running)
