"""Does the plan survive other habits, other demand, or another rival?"""

import pandas as pd
import streamlit as st

from foresite.analysis.robustness import USUAL_DRAWS, DrawSweeper, Robustness
from foresite.analysis.sweeps.background import BackgroundSweep
from foresite.analysis.sweeps.draws import DEMAND, Draws, Ranges, has_uncertainty
from foresite.analysis.sweeps.sweep import Sweeper
from foresite.core.numbers import counted
from foresite.core.scenario import Scenario
from foresite.figures import theme
from foresite.figures.text.fit import survival_sentence
from foresite.ui.calibrate_page import MAP_HEIGHT
from foresite.ui.map.view import show_map
from foresite.ui.state.services import pool, sweeps, workspace
from foresite.ui.state.session import Session
from foresite.ui.widgets.layout import empty_state, eyebrow
from foresite.ui.widgets.scheduler import scheduler_of, scheduler_setting
from foresite.ui.widgets.solve_status import running_solve, show_solve_status, start_solve
from foresite.ui.widgets.text import guarded, plain, show_error, show_problems
from foresite.workspace.records import Run

_RANGES = {"decay": "Decay", DEMAND: "Each customer's demand, %", "follower_budget": "The rival's budget"}
_POLL_SECONDS = 0.6


def show_survival(session: Session) -> None:
    """The ranges, what the draws found, and the plan's map."""
    running, run = running_solve(session), session.latest_run()
    if run is None or session.is_out_of_date(run):
        show_solve_status(session, running)
        if not running:
            with empty_state("There is no plan to test yet", "These settings have not been solved."):
                st.button("Solve", type="primary", on_click=guarded()(lambda: start_solve(session)))
        return
    controls, answer, picture = st.columns([22, 32, 46], gap="medium")
    with picture:
        show_map(run.scenario, run.result, key="calibrate-map", height=MAP_HEIGHT)
    with controls, st.container(gap="xsmall"):
        background = _controls(session, run)
    with answer, st.container(gap="xsmall"):
        if background and background.running:
            _show_running(background)
        elif background and background.error:
            show_error(background.error)
        elif background and (checked := _robustness(background)).sweep.finished_count:
            _show_answer(checked)
        else:
            text = "Each draw is solved afresh, and our plan is held against that draw's best."
            empty_state("What if the assumptions are off?", text).space()


def _controls(session: Session, run: Run) -> BackgroundSweep | None:
    """The check of this plan under these ranges, whether or not it has run."""
    scenario, place = session.scenario, f"{session.id}: draws"
    current = sweeps().get(place)
    locked = current is not None and current.running
    eyebrow("What may be otherwise")
    use_fit = has_uncertainty(scenario) and st.toggle("The fit's uncertainty", True, disabled=locked)
    ranges = _ranges(scenario, use_fit=use_fit, disabled=locked)
    count = st.number_input("Draws", 1, 500, USUAL_DRAWS, 10, disabled=locked)
    with guarded():
        draws, result = Draws(scenario, ranges, count, 0, use_fit=use_fit), run.result
        wanted = DrawSweeper(draws, result.leader_sites, result.closed_sites, session.settings, workspace())
        if current is None or not (locked or _keys(current.sweeper) == _keys(wanted)):
            current = BackgroundSweep(wanted)
        if st.button("Test the plan", type="primary", width="stretch", disabled=locked):
            sweeps()[f"{session.saved_id()}: draws"] = current
            current.start(pool().queue, scheduler_of(session) or None)
        scheduler_setting(session, disabled=locked)
        return current
    return None


def _keys(sweeper: Sweeper) -> list[tuple[str, float | None]]:
    return [(task.key, task.time_limit) for task in sweeper.tasks]


def _ranges(scenario: Scenario, *, use_fit: bool, disabled: bool) -> Ranges:
    """By default a quarter either way, or one site more or less."""
    ranges = {}
    for name, label in _RANGES.items():
        value = 100.0 if name == DEMAND else scenario.parameters.get(name)
        if value is None or (name == "decay" and use_fit):
            continue
        if st.toggle(label, not use_fit, key=f"range-{name}-{use_fit}", disabled=disabled):
            step = max(1.0, round(value / 4)) if name == "follower_budget" else float(f"{value / 4:.2g}")
            with st.container(horizontal=True, gap="xsmall", wrap=False):
                low, high = (
                    st.number_input(
                        f"{label}, {end}",
                        0.0,
                        value=max(0.0, float(f"{value + way * step:.3g}")),
                        format="%g",
                        step=step / 5 if name != "follower_budget" else 1.0,
                        label_visibility="collapsed",
                        disabled=disabled,
                    )
                    for end, way in (("from", -1), ("to", 1))
                )
            ranges[name] = (low / 100, high / 100) if name == DEMAND else (low, high)
    return ranges


def _robustness(background: BackgroundSweep) -> Robustness:
    assert isinstance(background.sweeper, DrawSweeper)
    return background.sweeper.robustness


@st.fragment(run_every=_POLL_SECONDS)
@guarded()
def _show_running(background: BackgroundSweep) -> None:
    if not background.running:
        st.rerun()
    sweep = background.sweeper.so_far
    done, total = sweep.finished_count, len(sweep.cells)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.progress(done / total, f"{done:,} of {counted(total, 'draw')} solved")
        st.button("Cancel", on_click=background.cancel, help="Finished draws are kept.")


def _show_answer(checked: Robustness) -> None:
    sweep = checked.sweep
    if failed := [cell.error for cell in sweep.cells if cell.error]:
        show_problems([f"No plan in {counted(len(failed), 'draw')}. {failed[0]}"], warning=True)
    if not checked.losses:
        return
    st.markdown(f"**{plain(survival_sentence(checked))}**")
    labels, shares = sweep.grid.scenario.market.site_labels, checked.site_frequencies()
    table = {
        "Site": [labels[site] for site in shares],
        "Chosen in": [100 * share for share in shares.values()],
        "Our plan": [site in checked.leader_sites for site in shares],
    }
    bar = st.column_config.ProgressColumn(format="%.0f %%", min_value=0, max_value=100, color=theme.LEADER)
    alt = "How often each site is chosen"
    st.dataframe(pd.DataFrame(table), hide_index=True, column_config={"Chosen in": bar}, alt=alt)
