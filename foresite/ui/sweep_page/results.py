"""A sweep's chart, its safe bets, and the map of one of its cases."""

import pandas as pd
import streamlit as st

from foresite.analysis.sweeps.background import BackgroundSweep
from foresite.analysis.sweeps.cells import Sweep
from foresite.analysis.sweeps.variables import value_of, with_values
from foresite.core.errors import listed
from foresite.core.numbers import counted
from foresite.core.scenario import Scenario
from foresite.figures import theme
from foresite.figures.charts.sweep import cell_name, cell_table, objective_title, safe_bets, sweep_chart
from foresite.figures.text.claims import restrictions
from foresite.figures.text.summary import achievement, site_names
from foresite.ui.map.view import show_map
from foresite.ui.state.services import pool
from foresite.ui.state.session import Session
from foresite.ui.widgets.controlled import controlled
from foresite.ui.widgets.differences import changed_inputs
from foresite.ui.widgets.job_view import answer_of
from foresite.ui.widgets.layout import MAP_HEIGHT, empty_state, eyebrow
from foresite.ui.widgets.result_view import number_columns, prices_of, show_chart, show_prices, show_proof
from foresite.ui.widgets.solve_status import start_solve
from foresite.ui.widgets.text import guarded, plain, show_error, show_problems
from foresite.workspace.records import Run

_CHOSEN = "sweep-chosen"
_POLL_SECONDS = 0.6
_TABLE_HEIGHT = 215
_MAP_HEIGHT = MAP_HEIGHT - 30


def show_sweep(scenario: Scenario, background: BackgroundSweep | None, running: bool) -> None:
    """The chart and the tables, as far as they are known."""
    if background and running:
        if changes := changed_inputs(background.sweeper.grid.scenario, scenario):
            stale = f"This sweep is for the earlier settings. You have since changed {listed(changes)}."
            show_problems([stale], warning=True)
        _show_running(background)
        return
    if background and background.error:
        show_error(background.error)
    if background is None or not (sweep := background.sweeper.so_far).finished_count:
        empty_state(
            "How does the plan change with your assumptions?",
            "A sweep solves the scenario once for each value, or each pair of values. "
            "It shows what you gain or lose, and which sites are chosen whatever happens.",
        ).space()
        return
    _show_faults(sweep)
    if sweep.solved:
        _show_clickable_chart(sweep)
    _show_tables(sweep)


def show_case(session: Session, background: BackgroundSweep | None, running: bool) -> None:
    """The chosen case on the map; until there is one, the market."""
    sweep = background.sweeper.so_far if background and not running else None
    above, map_place = st.container(key="slot-case"), st.container()
    scenario, result = session.scenario, None
    if background and sweep and sweep.solved:
        with above:
            task = background.sweeper.tasks[_case_picker(session, sweep)]
            if result := answer_of(pool().answer(session.tab, task), "Solving this case", key="case"):
                scenario = task.scenario
                with st.container(
                    horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"
                ):
                    st.markdown(plain(f"This plan {achievement(scenario, result)}."))
                    show_proof(scenario, result)
                show_prices(scenario, prices_of(Run.of(session.tab, scenario, session.settings, result)))
    with map_place:
        show_map(scenario, result, key="sweep-map", height=_MAP_HEIGHT - 40 if result else MAP_HEIGHT)


@st.fragment(run_every=_POLL_SECONDS)
@guarded()
def _show_running(background: BackgroundSweep) -> None:
    if not background.running:
        st.rerun()
    sweep = background.sweeper.so_far
    done, total = sweep.finished_count, len(sweep.cells)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.progress(done / total, f"{done:,} of {counted(total, 'case')} finished")
        st.button("Cancel", on_click=background.cancel, help="Finished cases are kept.")
    if sweep.solved:
        show_chart(sweep_chart(sweep), f"{objective_title(sweep)} so far", key="sweep-so-far")


def _show_faults(sweep: Sweep) -> None:
    messages = [sweep.warning] if sweep.warning else []
    if failed := [cell for cell in sweep.cells if cell.error]:
        first = f"{cell_name(sweep, failed[0])}: {failed[0].error}"
        messages.append(f"No plan in {counted(len(failed), 'case')}. {first}")
    show_problems(messages, warning=True)


def _show_clickable_chart(sweep: Sweep) -> None:
    def choose() -> None:
        for point in st.session_state["sweep-chart"]["selection"]["points"]:
            _choose(sweep, point["customdata"])

    eyebrow(objective_title(sweep))
    st.plotly_chart(
        sweep_chart(sweep, _chosen(sweep)),
        theme=None,
        config={"displayModeBar": False},
        key="sweep-chart",
        on_select=choose,
        selection_mode="points",
        alt=f"{objective_title(sweep)} in each case. The tab 'All cases' has the same numbers.",
    )
    unproven = any(cell.status != "optimal" for cell in sweep.solved)
    mark = "A hollow point" if len(sweep.grid.vary) == 1 else "A value with *"
    notes = ["Click a case to see its map.", f"{mark} is not proven best." if unproven else ""]
    if limits := restrictions(sweep.grid.scenario):
        notes.append(f"Every plan obeys {limits}.")
    st.caption(plain(" ".join(notes)))


def _show_tables(sweep: Sweep) -> None:
    bets, cases = st.tabs(["Safe bets", "All cases"])
    frequencies = safe_bets(sweep)
    chosen_in = f"Chosen, of {counted(len(sweep.solved), 'solved case')}"
    share = st.column_config.ProgressColumn(format="%.0f %%", min_value=0, max_value=100, color=theme.LEADER)
    bets.dataframe(
        pd.DataFrame({"Site": list(frequencies), chosen_in: [100 * each for each in frequencies.values()]}),
        hide_index=True,
        height=_TABLE_HEIGHT,
        column_config={chosen_in: share},
        alt="How often each site is chosen",
    )
    if imposed := sweep.imposed_sites:
        bets.caption(
            plain(f"Pinned or required, and so no bets: {site_names(sweep.grid.scenario, imposed)}.")
        )
    table = cell_table(sweep)
    cases.dataframe(
        table,
        hide_index=True,
        height=_TABLE_HEIGHT,
        column_config=number_columns(table),
        placeholder="",
        alt="Every case",
    )


def _case_picker(session: Session, sweep: Sweep) -> int:
    chosen = _chosen(sweep)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.selectbox(
            "Case on the map",
            [index for index, cell in enumerate(sweep.cells) if cell.summary],
            format_func=lambda index: cell_name(sweep, sweep.cells[index]),
            label_visibility="collapsed",
            **controlled(f"sweep-case-{sweep.grid.vary}", chosen, lambda index: _choose(sweep, index)),
        )
        if st.button(
            "Use these settings", help="Set the scenario to this case, and open it on the Solve page."
        ):
            session.update(with_values(session.scenario, sweep.cells[chosen].values))
            start_solve(session)
            session.go("Solve")
    return chosen


def _choose(sweep: Sweep, index: int) -> None:
    if sweep.cells[index].summary:
        st.session_state[_CHOSEN] = sweep.cells[index].values


def _chosen(sweep: Sweep) -> int:
    """The first that is solved of: the user's choice, the scenario's own settings, any case."""
    own = {name: value_of(sweep.grid.scenario, name) for name in sweep.grid.vary}
    solved = [cell.values for cell in sweep.solved]
    values = next(each for each in (st.session_state.get(_CHOSEN), own, solved[0]) if each in solved)
    return sweep.grid.points.index(values)
