"""What if, second view: pin or ban sites, solve again, and see what the wish costs."""

from collections.abc import Collection, Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from foresite.analysis.differences import advantage
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.figures.text.summary import objective_amount
from foresite.ui.state.session import Session
from foresite.ui.what_if_page.own_plan import Choices, best_without_pins
from foresite.ui.widgets import result_view
from foresite.ui.widgets.differences import difference, swapped_sites
from foresite.ui.widgets.layout import figure_rows
from foresite.ui.widgets.site_picking import pick_on_map, site_list
from foresite.ui.widgets.solve_status import running_solve, show_solve_status, start_solve
from foresite.ui.widgets.text import guarded, plain


def clicked(scenario: Scenario, site: str, plan: Collection[str]) -> Scenario:
    """A click lifts a wish if there is one. Otherwise it wishes for the opposite of what the plan does."""
    pinned, banned = ([each for each in wish if each != site] for wish in (scenario.pinned, scenario.banned))
    if site not in (*scenario.pinned, *scenario.banned):
        (banned if site in plan else pinned).append(site)
    return scenario.replace(pinned=pinned, banned=banned)


def show_pins_and_bans(session: Session, map_area: DeltaGenerator) -> None:
    scenario, running, run = session.scenario, running_solve(session), session.latest_run()
    has_wishes = bool(scenario.pinned or scenario.banned)
    wished = run.result if run and has_wishes and not session.is_out_of_date(run) else None
    st.caption("Click a site of the plan to ban it, or any other to pin it. A second click lifts the wish.")
    lists = st.container()
    with st.container(key="slot-wish-waiting"):
        best = best_without_pins(session, run)
    choices, shown = Choices.of(scenario, best), wished or best

    def wish_for(sites: list[str]) -> None:
        for site in sites:
            if choices.allow(scenario, site):
                session.update(clicked(session.scenario, site, shown.leader_sites if shown else ()))

    with map_area:
        pick_on_map(scenario, shown, wish_for)
    with lists:
        _show_lists(session, choices.free)
        solve = guarded()(lambda: start_solve(session))
        st.button("Solve with these wishes", type="primary", on_click=solve, disabled=not has_wishes)
    show_solve_status(session, running)
    if wished and best:
        _show_cost(scenario, wished, best)


def _show_lists(session: Session, sites: Sequence[str]) -> None:
    def wish(wanted: str, opposite: str, chosen: list[str]) -> None:
        others = [site for site in getattr(session.scenario, opposite) if site not in chosen]
        session.update(session.scenario.replace(**{wanted: chosen, opposite: others}))

    scenario = session.scenario
    pin, ban = (
        (lambda chosen: wish("pinned", "banned", chosen)),
        (lambda chosen: wish("banned", "pinned", chosen)),
    )
    site_list("Pinned: the plan must have", scenario, sites, scenario.pinned, pin)
    site_list("Banned: the plan may not have", scenario, sites, scenario.banned, ban)


def _show_cost(scenario: Scenario, wished: Result, best: Result) -> None:
    step, (gained, lost) = difference(scenario, wished, best), swapped_sites(scenario, best, wished)
    with st.container(gap="xsmall"):
        result_view.show_value(scenario, wished)
        result_view.show_proof(wished)
        if advantage(wished, best) < 0:
            st.markdown(f"Your wishes have a price: **{plain(step)}** than without them.")
        else:
            st.markdown("Your wishes **cost nothing** against the best plan found without them.")
        figure_rows(
            [
                ("Without wishes", objective_amount(scenario, best.objective)),
                ("Sites gained", gained or "none"),
                ("Sites lost", lost or "none"),
                *result_view.reply_rows(scenario, wished),
            ]
        )
