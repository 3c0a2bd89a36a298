"""What if, third view: what each chosen site is worth, and the plans that come next."""

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from foresite.analysis.closures import changes
from foresite.analysis.explain import ClosureRole, Explanation, explain
from foresite.analysis.next_best import Alternative, next_best
from foresite.analysis.opening_order import opening_order
from foresite.core.numbers import with_unit
from foresite.core.scenario import Scenario
from foresite.figures.text.claims import given
from foresite.figures.text.planning import order_rows, order_title
from foresite.figures.text.summary import objective_amount, site_names
from foresite.ui.state.services import pool
from foresite.ui.state.session import Session
from foresite.ui.what_if_page.own_plan import keep_own_plan
from foresite.ui.what_if_page.try_a_plan import TRY_A_PLAN, VIEW_KEY
from foresite.ui.widgets.differences import difference
from foresite.ui.widgets.job_view import answer_of
from foresite.ui.widgets.layout import empty_state, eyebrow, figure_rows
from foresite.ui.widgets.result_view import number_columns
from foresite.ui.widgets.site_picking import pick_on_map
from foresite.ui.widgets.solve_status import running_solve, show_solve_status, start_solve
from foresite.ui.widgets.text import guarded, plain
from foresite.workspace.records import Run


def show_explanation(session: Session, map_area: DeltaGenerator) -> None:
    """The view's panel, and its map in `map_area`."""
    running, run = running_solve(session), session.latest_run()
    if run and session.is_out_of_date(run):
        run = None
    with map_area:
        pick_on_map(session.scenario, run.result if run else None)
    show_solve_status(session, running)
    if run is None:
        if not running:
            with empty_state("Nothing to explain yet", "These settings have not been solved."):
                st.button("Solve", type="primary", on_click=guarded()(lambda: start_solve(session)))
        return
    eyebrow("What each site is worth")
    if explanation := answer_of(pool().analyse(explain, run), "Taking each site away", key="explain"):
        _show_sites(run.scenario, explanation)
        _show_closures(run.scenario, explanation)
    _show_order(run)
    eyebrow(given(run.scenario, "The next best plans"))
    _show_next_best(session, run)


def _show_sites(scenario: Scenario, explanation: Explanation) -> None:
    roles, labels, units = explanation.sites, scenario.market.site_labels, scenario.market.units
    if not roles:
        st.caption("The best plan has no new sites.")
        return
    table = pd.DataFrame({"Site": [labels[role.site] for role in roles]})
    columns: dict[str, list[float | None]] = {
        with_unit("Holds", "demand", units): [role.holds for role in roles],
        with_unit("Loss without", scenario.wording.unit, units): [role.lost_without for role in roles],
        with_unit("From ours", "demand", units): [role.taken_from_existing for role in roles],
    }
    for name, values in columns.items():
        if any(value is not None for value in values):
            table[name] = pd.Series(values, dtype=float)
    st.dataframe(
        table, hide_index=True, placeholder="", column_config=number_columns(table), alt="Each site's worth"
    )
    notes = [f"{labels[role.site]}: {role.note}" for role in roles if role.note]
    meaning = (
        f"Loss without: how much worse the plan does with the site left out, {scenario.wording.opposed}."
    )
    if scenario.traits.rival == "absent":
        meaning = "Loss without: how much worse the plan does with the site left out."
    if any(role.taken_from_existing is not None for role in roles):
        notes.insert(0, "From ours: what it takes from the stores that we already have.")
    if not explanation.exact:
        notes.append("Time ran out, so some figures are estimates.")
    st.caption(plain(" ".join([meaning, *notes])))


def _show_closures(scenario: Scenario, explanation: Explanation) -> None:
    def given_up(role: ClosureRole) -> str:
        if role.given_up is None:
            return role.note
        value = ("about " if role.note else "") + objective_amount(scenario, abs(role.given_up))
        return f"gains {value}" if role.given_up < 0 else f"gives up {value}"

    labels = scenario.market.site_labels
    if explanation.closures:
        figure_rows((f"Closing {labels[role.site]}", given_up(role)) for role in explanation.closures)


def _show_order(run: Run) -> None:
    if not run.scenario.takes_rules or len(run.result.leader_sites) < 2:
        return
    folded = st.expander("In which order to open them", key="order", on_change="rerun", type="compact")
    if folded.open:
        with folded:
            if order := answer_of(pool().analyse(opening_order, run), "Trying each order", key="order"):
                figure_rows(order_rows(run.scenario, order))
                st.caption(f"{order_title(order)}. Each value is after the rival's best reply to that step.")


def _show_next_best(session: Session, run: Run) -> None:
    found = answer_of(pool().analyse(next_best, run), "Looking for other plans", key="next-best")
    if found is None:
        return
    for place, plan in enumerate(found.plans):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(_described(run, plan), width="stretch")
            st.button("Try it", key=f"try-{place}", on_click=_try, args=(session, plan))
    if not found.plans:
        st.caption(
            "There is no other plan." if found.proven else "No other plan was found in the time allowed."
        )
    elif not found.proven:
        st.caption("These are the best found in the time allowed; there may be better ones.")


def _described(run: Run, plan: Alternative) -> str:
    scenario = run.scenario
    value = objective_amount(scenario, plan.result.objective)
    step = difference(scenario, plan.result, run.result) or "just as good"
    swaps = [
        _swap(scenario, plan.added, plan.dropped, "{} instead of {}", "With {} too", "Without {}"),
        _swap(scenario, plan.closed, plan.kept, "Close {} instead of {}", "Close {} too", "Keep {}"),
    ]
    return f"**{plain('. '.join(filter(None, swaps)))}**  \n{plain(f'{value}: {step}')}"


def _swap(
    scenario: Scenario, more: list[str], fewer: list[str], both: str, only_more: str, only_fewer: str
) -> str:
    names = [site_names(scenario, sites) for sites in (more, fewer) if sites]
    return (both if more and fewer else only_more if more else only_fewer).format(*names) if names else ""


@guarded()
def _try(session: Session, plan: Alternative) -> None:
    keep_own_plan(session, changes(plan.result))
    st.session_state[VIEW_KEY] = TRY_A_PLAN
