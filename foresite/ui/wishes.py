"""What if, second view: pin or ban sites, solve again, and see what the wish costs."""

from collections.abc import Collection, Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from foresite.analysis.worth import advantage
from foresite.figures.summary import objective_amount
from foresite.result import Result
from foresite.scenario import Scenario
from foresite.ui import result_view
from foresite.ui.desk import Desk
from foresite.ui.differences import difference, swapped_sites
from foresite.ui.layout import figure_rows
from foresite.ui.own_plan import Choices, best_without_wishes
from foresite.ui.site_picking import pick_on_map, site_list
from foresite.ui.solve_status import running_solve, show_solve_status, start_solve
from foresite.ui.text import guarded, plain


def clicked(scenario: Scenario, site: str, plan: Collection[str]) -> Scenario:
    """A click lifts a wish if there is one. Otherwise it wishes for the opposite of what the plan does."""
    pinned, banned = ([each for each in wish if each != site] for wish in (scenario.pinned, scenario.banned))
    if site not in (*scenario.pinned, *scenario.banned):
        (banned if site in plan else pinned).append(site)
    return scenario.replace(pinned=pinned, banned=banned)


def show_wishes(desk: Desk, map_area: DeltaGenerator) -> None:
    scenario, running, run = desk.scenario, running_solve(desk), desk.latest_run()
    has_wishes = bool(scenario.pinned or scenario.banned)
    wished = run.result if run and has_wishes and not desk.is_out_of_date(run) else None
    st.caption("Click a site of the plan to ban it, or any other to pin it. A second click lifts the wish.")
    lists = st.container()
    with st.container(key="slot-wish-waiting"):
        best = best_without_wishes(desk, run)
    choices, shown = Choices.of(scenario, best), wished or best

    def wish_for(sites: list[str]) -> None:
        for site in sites:
            if choices.allow(scenario, site):
                desk.update(clicked(desk.scenario, site, shown.leader_sites if shown else ()))

    with map_area:
        pick_on_map(scenario, shown, wish_for)
    with lists:
        _show_lists(desk, choices.free)
        solve = guarded()(lambda: start_solve(desk))
        st.button("Solve with these wishes", type="primary", on_click=solve, disabled=not has_wishes)
    show_solve_status(desk, running)
    if wished and best:
        _show_cost(scenario, wished, best)


def _show_lists(desk: Desk, sites: Sequence[str]) -> None:
    def wish(wanted: str, opposite: str, chosen: list[str]) -> None:
        others = [site for site in getattr(desk.scenario, opposite) if site not in chosen]
        desk.update(desk.scenario.replace(**{wanted: chosen, opposite: others}))

    scenario = desk.scenario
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
