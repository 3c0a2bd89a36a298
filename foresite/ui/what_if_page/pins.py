"""What if, second view: pin or ban sites, solve again, and see what that costs."""

from collections.abc import Collection, Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from foresite.analysis.closures import kept_stores
from foresite.analysis.prices import price_between
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.figures.text.claims import pins_and_bans, price_sentence
from foresite.ui.state.session import Session
from foresite.ui.what_if_page.own_plan import Choices, best_without_pins
from foresite.ui.widgets import result_view
from foresite.ui.widgets.differences import swapped_sites
from foresite.ui.widgets.layout import figure_rows
from foresite.ui.widgets.site_picking import pick_on_map, site_list
from foresite.ui.widgets.solve_status import running_solve, show_solve_status, start_solve
from foresite.ui.widgets.text import guarded, plain


def clicked(scenario: Scenario, site: str, plan: Collection[str]) -> Scenario:
    """A click lifts a pin or a ban. Otherwise it bans a site of the plan, and pins any other."""
    pinned, banned = ([each for each in ids if each != site] for ids in (scenario.pinned, scenario.banned))
    if site not in (*scenario.pinned, *scenario.banned):
        (banned if site in plan else pinned).append(site)
    return scenario.replace(pinned=pinned, banned=banned)


def show_pins_and_bans(session: Session, map_area: DeltaGenerator) -> None:
    """The view's panel, and its map in `map_area`."""
    scenario, running, run = session.scenario, running_solve(session), session.latest_run()
    has_pins = bool(scenario.pinned or scenario.banned)
    restricted = run.result if run and has_pins and not session.is_out_of_date(run) else None
    st.caption("Click a site of the plan to ban it, or any other to pin it. A second click undoes that.")
    lists = st.container()
    with st.container(key="slot-pins-waiting"):
        best = best_without_pins(session, run)
    choices, shown = Choices.of(scenario, best), restricted or best

    def pin_or_ban(sites: list[str]) -> None:
        for site in sites:
            if choices.allow(scenario, site):
                plan = [*shown.leader_sites, *kept_stores(scenario, shown)] if shown else choices.closable
                session.update(clicked(session.scenario, site, plan))

    with map_area:
        pick_on_map(scenario, shown, pin_or_ban)
    with lists:
        _show_lists(session, [*choices.free, *choices.closable])
        solve = guarded()(lambda: start_solve(session))
        st.button("Solve with these pins and bans", type="primary", on_click=solve, disabled=not has_pins)
    show_solve_status(session, running)
    if restricted and best:
        _show_price(scenario, restricted, best)
    elif has_pins and best:
        st.caption(f"Until this is solved, the map shows the best plan without {pins_and_bans(scenario)}.")


def _show_lists(session: Session, sites: Sequence[str]) -> None:
    def change(wanted: str, opposite: str, chosen: list[str]) -> None:
        others = [site for site in getattr(session.scenario, opposite) if site not in chosen]
        session.update(session.scenario.replace(**{wanted: chosen, opposite: others}))

    scenario = session.scenario
    pin, ban = (
        (lambda chosen: change("pinned", "banned", chosen)),
        (lambda chosen: change("banned", "pinned", chosen)),
    )
    site_list("Pinned: the plan must have", scenario, sites, scenario.pinned, pin)
    site_list("Banned: the plan may not have", scenario, sites, scenario.banned, ban)


def _show_price(scenario: Scenario, restricted: Result, best: Result) -> None:
    gained, lost = swapped_sites(scenario, best, restricted)
    with st.container(gap="xsmall"):
        result_view.show_value(scenario, restricted)
        result_view.show_proof(scenario, restricted)
        st.markdown(plain(price_sentence(scenario, price_between(restricted, best))))
        moves = [("Sites gained", gained or "none"), ("Sites lost", lost or "none")]
        figure_rows([*moves, *result_view.reply_rows(scenario, restricted)])
