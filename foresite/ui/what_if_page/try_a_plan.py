"""What if, first view: open and close sites, and see the reply."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from foresite.analysis.closures import changes, closable_stores, kept_stores
from foresite.analysis.differences import advantage
from foresite.analysis.prices import without_pins
from foresite.analysis.rule_edits import rules_in_force
from foresite.core.labelling import broken_rules
from foresite.core.numbers import with_unit
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.figures.text.claims import pins_and_bans, standing
from foresite.figures.text.facts import budget_use, budget_words
from foresite.ui.state.services import pool
from foresite.ui.state.session import Session
from foresite.ui.what_if_page.own_plan import Choices, OwnPlan, best_without_pins, save_own_plan
from foresite.ui.widgets import result_view
from foresite.ui.widgets.controlled import controlled
from foresite.ui.widgets.differences import difference
from foresite.ui.widgets.job_view import answer_of
from foresite.ui.widgets.layout import figure_rows
from foresite.ui.widgets.site_picking import pick_on_map, site_list
from foresite.ui.widgets.text import guarded, plain, show_problems
from solvers.arrays import widened

VIEW_KEY, TRY_A_PLAN = "view", "Try a plan"
"""The state of the page's switch between views, and its value for this one."""
_TABLE_HEIGHT = 215
_SHOWN = "own-plan-on-the-map"


def show_own_plan(session: Session, map_area: DeltaGenerator) -> None:
    """The view's panel, and its map in `map_area`."""
    scenario, lifted = without_pins(session.scenario), pins_and_bans(session.scenario)
    closing = " or a closable store to close it," if closable_stores(scenario) else ""
    hint = (
        f"Click a site on the map to {scenario.wording.act.lower()} it,{closing} and again to take that back."
    )
    st.caption(f"{hint} This view sets {lifted} aside." if lifted else hint)
    figures = st.container(key="own-plan", gap="xsmall")
    waiting = st.container(key="slot-own-plan-waiting", gap="xsmall")
    with waiting:
        best = best_without_pins(session, session.latest_run())
        plan = OwnPlan(session, Choices.of(scenario, best), best)
        result = _reply_to(session, plan, best)
    with map_area:
        pick_on_map(scenario, _for_the_map(scenario, result), plan.toggle)
    with figures:
        if result:
            _show_figures(scenario, result, best)
    _show_choices(scenario, plan, result, partial(_offer_saving, session, result, best))


def _offer_saving(session: Session, result: Result | None, best: Result | None) -> None:
    with st.popover("Save as", disabled=result is None), st.form("save-plan", border=False):
        name = st.text_input("The plan's name", placeholder="The property team's plan", max_chars=100)
        if st.form_submit_button("Save", type="primary") and result:
            with guarded():
                save_own_plan(session, name.strip() or "Our own plan", result, best)


def _reply_to(session: Session, plan: OwnPlan, best: Result | None) -> Result | None:
    if best and {*plan.sites, *plan.closed} == set(changes(best)):
        return best
    if best is None and not (plan.is_touched and plan.choices.free):
        return None
    job = pool().evaluate(session.tab, session.scenario, plan.sites, plan.closed)
    reply = answer_of(job, "Working out the reply", key="reply")
    if reply is None and job.finished:
        st.session_state.pop(_SHOWN, None)
    return reply


def _for_the_map(scenario: Scenario, result: Result | None) -> Result | None:
    """The last reply stays until the next one is there, so that the map does not blink."""
    if result:
        st.session_state[_SHOWN] = (scenario, result)
    shown_for, shown = st.session_state.get(_SHOWN, (None, None))
    return shown if shown_for == scenario else None


def _show_figures(scenario: Scenario, result: Result, best: Result | None) -> None:
    result_view.show_value(scenario, result)
    with st.container(horizontal=True, gap="xsmall"):
        if best:
            _show_distance(scenario, result, best)
        if result.budget is not None and result.budget_used > widened(result.budget):
            excess = budget_words(scenario, result.budget_used - result.budget)
            st.badge(plain(f"Over budget by {excess}"), icon=":material/warning:", color="red")
    plan = scenario.market.site_rows([*result.leader_sites, *kept_stores(scenario, result)])
    broken = (scenario.rules[index].sentence(scenario.market) for index in broken_rules(scenario, plan))
    show_problems((f"It breaks the rule “{sentence}”." for sentence in broken), warning=True)
    rows = [("Budget used", budget_use(scenario, result)), *result_view.reply_rows(scenario, result)]
    figure_rows([*rows, *result_view.total_rows(scenario, result)])


def _show_distance(scenario: Scenario, result: Result, best: Result) -> None:
    reference = "the best allowed plan" if rules_in_force(scenario) else "the best plan"
    reference += "" if best.status == "optimal" else " found"
    if result is best:
        st.badge(
            plain(f"This is the solver's plan, {standing(scenario, best)}"),
            icon=":material/check:",
            color="green",
        )
    elif step := difference(scenario, result, best):
        worse = advantage(result, best) < 0
        st.badge(plain(f"{step} than {reference}"), color="yellow" if worse else "green")
    else:
        st.badge(f"As good as {reference}", icon=":material/check:", color="green")


def _show_choices(
    scenario: Scenario, plan: OwnPlan, result: Result | None, saving: Callable[[], None]
) -> None:
    free = plan.choices.free
    site_list("Sites in your plan", scenario, free, plan.chosen, plan.choose)
    if plan.choices.closable:
        site_list("Stores you close", scenario, plan.choices.closable, plan.closed, plan.close)
    with st.container(horizontal=True):
        st.button(
            "Back to the best plan",
            on_click=guarded()(plan.choose),
            args=(None,),
            disabled=not plan.is_touched,
        )
        st.button("Clear", on_click=guarded()(plan.clear), disabled=not (plan.chosen or plan.closed))
        saving()
    chosen = set(plan.chosen)
    ticks = {"selection": {"rows": [row for row, site in enumerate(free) if site in chosen]}}
    binding = controlled(
        f"plan-table-{hash(free)}",
        ticks,
        lambda state: plan.choose(free[row] for row in state["selection"]["rows"]),
        same=lambda state: sorted(state["selection"]["rows"]) == ticks["selection"]["rows"],
    )
    table = _site_table(scenario, free, result)
    st.dataframe(
        table,
        hide_index=True,
        height=_TABLE_HEIGHT,
        placeholder="",
        column_config=result_view.number_columns(table),
        key=binding["key"],
        on_select=binding["on_change"],
        alt="Our candidate sites. Tick those that the plan holds.",
    )


def _site_table(scenario: Scenario, sites: tuple[str, ...], result: Result | None) -> pd.DataFrame:
    market = scenario.market
    held = {each.site: each.demand for each in result.holdings if each.firm == "leader"} if result else {}
    table = {"Site": [market.site_labels[site] for site in sites]}
    frame = pd.DataFrame(table)
    if scenario.traits.choice != "network":
        frame[with_unit("Cost", "cost", market.units)] = market.sites.set_index("id")["cost"][
            list(sites)
        ].to_numpy()
    frame[with_unit("Demand", "demand", market.units)] = pd.Series(
        [held.get(site) for site in sites], dtype=float
    )
    return frame
