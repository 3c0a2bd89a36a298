"""The Solve page's map and right column."""

import streamlit as st

from foresite.analysis.brand_shares import has_brand_shares
from foresite.analysis.comparison import same_demand
from foresite.analysis.differences import advantage
from foresite.analysis.prices import has_prices
from foresite.core.cautions import cautions
from foresite.core.errors import listed
from foresite.ui.map.view import show_map
from foresite.ui.state.services import workspace
from foresite.ui.state.session import Session
from foresite.ui.widgets import result_view
from foresite.ui.widgets.differences import changed_inputs, difference, swapped_sites
from foresite.ui.widgets.export_menu import export_menu
from foresite.ui.widgets.layout import MAP_HEIGHT, empty_state, eyebrow
from foresite.ui.widgets.text import plain, show_problems
from foresite.workspace.records import Run

_VIEWS = ("Summary", "Sites", "Brands", "How it was solved")
_ENDINGS = {
    "time_limit": "The time limit ran out. Raise it under Advanced to search further.",
    "cancelled": "You cancelled the solve. This is the best plan that it had found.",
}


def show_answer_map(session: Session, run: Run | None) -> None:
    """An earlier answer stays on the map, unless it was for another market."""
    if run and run.scenario.market == session.scenario.market:
        show_map(run.scenario, run.result, key="solve-map", height=MAP_HEIGHT)
    else:
        show_map(session.scenario, key="solve-map", height=MAP_HEIGHT)


def show_cautions(session: Session) -> None:
    """What looks wrong in the scenario on screen."""
    with st.container(key="slot-cautions"):
        show_problems(cautions(session.scenario), warning=True)


def show_answer(session: Session, run: Run | None, *, solving: bool) -> None:
    """The latest answer. It says so if the settings have moved on, or if a new solve is running."""
    if run is None:
        if not solving:
            empty_state("No plan yet", "Check the settings on the left, then press Solve.")
        return
    scenario, result, stale = run.scenario, run.result, session.is_out_of_date(run)
    with st.container(key="slot-stale"):
        if stale:
            changed = plain(listed(changed_inputs(scenario, session.scenario)))
            advice = "The plan shown is from before that." if solving else "Solve again."
            st.warning(f"**Out of date.** You changed {changed}. {advice}", icon=":material/history:")
        elif solving:
            st.caption("The plan shown is from the last solve of these settings.")
    with st.container(key="answer-stale" if stale or solving else "answer", gap="xsmall"):
        result_view.show_value(scenario, result)
        status = st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute")
        with status:
            result_view.show_proof(scenario, result, stale=stale)
        with st.container(key="slot-notes", gap="xsmall"):
            price_place = st.container(key="slot-prices", gap="xsmall")
            if not (stale or solving):
                for note in filter(None, [_ENDINGS.get(result.status), *result.notes]):
                    st.caption(plain(note))
                _show_what_changed(run)
        views = [view for view in _VIEWS if view != "Brands" or has_brand_shares(scenario)]
        summary, sites, *brands, method = st.tabs(views, key="answer-view", on_change="rerun")
        with summary:
            result_view.show_bridge(scenario, result)
            comparison = st.container(key="slot-comparison", gap="xsmall")
            result_view.show_totals(scenario, result)
        if sites.open:
            with sites:
                result_view.show_sites(scenario, result)
        if brands and brands[0].open:
            with brands[0]:
                result_view.show_brands(scenario, result)
        if method.open:
            with method:
                result_view.show_method(scenario, result)
        with comparison:  # these come last, because they may wait for a worker
            work_out = not (stale or solving) and _wants_comparison(run)
        with price_place:
            prices = result_view.prices_of(run, work_out=work_out)
            result_view.show_prices(scenario, prices)
        with comparison:
            if three := result_view.foresight_of(run, work_out=work_out):
                eyebrow("What looking ahead is worth")
                result_view.show_foresight(scenario, three)
        with status:
            export_menu(scenario, result, three, prices, key="solve-export")


def _wants_comparison(run: Run) -> bool:
    """Whoever has just pressed Cancel does not want another long job to start by itself."""
    if run.result.status != "cancelled":
        return True
    if run.scenario.traits.rival != "absent":
        return st.toggle("Compare with the naive plan", key=f"compare-{run.id}")
    return has_prices(run.scenario, run.result) and st.toggle("Work out the price", key=f"compare-{run.id}")


def _show_what_changed(run: Run) -> None:
    before = _run_before(run)
    if before is None or before.scenario.model != run.scenario.model:
        return
    if not same_demand(before.scenario.market, run.scenario.market):
        return
    if not (causes := changed_inputs(before.scenario, run.scenario)):
        return
    better = advantage(run.result, before.result)
    step = plain(difference(run.scenario, run.result, before.result) or "The same value")
    gained, lost = swapped_sites(run.scenario, before.result, run.result)
    sites = [f"{verb} {plain(names)}." for verb, names in (("Gained", gained), ("Lost", lost)) if names]
    with st.container(key="what-changed", gap="xxsmall"):
        eyebrow("What changed")
        st.markdown(
            f":{'green' if better > 0 else 'red' if better else 'gray'}[**{step}**] "
            f"after changing {plain(listed(causes))}. {' '.join(sites) or 'The sites are the same.'}"
        )


def _run_before(run: Run) -> Run | None:
    earlier = [
        entry.id for entry in workspace().runs(run.scenario_id) if entry.id != run.id and not entry.own_plan
    ]
    return workspace().run(earlier[0]) if earlier else None
