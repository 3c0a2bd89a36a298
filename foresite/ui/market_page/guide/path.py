"""The steps in their order: one is open, and the others say in a line what they hold."""

from collections.abc import Callable
from functools import lru_cache, partial

import shapely
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from foresite.core.cautions import cautions
from foresite.core.market import Market
from foresite.core.numbers import amount, counted
from foresite.core.scenario import Scenario
from foresite.core.travel import MODES
from foresite.figures import theme
from foresite.figures.map.cell_layers import opportunity_layers
from foresite.figures.picture import Overlay, Shapes, Style
from foresite.geo.sheet import Sheet
from foresite.ui.map.view import show_map
from foresite.ui.market_page.drawing import TOOLBAR_HEIGHT, show_drawing
from foresite.ui.market_page.editor import editor_of
from foresite.ui.market_page.guide import place, sites
from foresite.ui.market_page.guide.state import Guide, guide_of
from foresite.ui.market_page.travel import show_travel
from foresite.ui.state.session import Session
from foresite.ui.widgets.controlled import controlled
from foresite.ui.widgets.layout import MAP_HEIGHT
from foresite.ui.widgets.scenario_parameters import show_parameters
from foresite.ui.widgets.solve_status import start_solve
from foresite.ui.widgets.text import guarded, plain, show_error, show_problems


def start_blank(session: Session) -> None:
    """A new scenario on the globe. The open one is kept."""
    session.start(Scenario.suggested(Market.empty(geographic=True)))


def show_path(session: Session, canvas: DeltaGenerator) -> None:
    """The steps, and the market as it stands in `canvas`."""
    if session.id is None:
        start_blank(session)
    market = session.scenario.market
    if not market.geographic or (market.distances is not None and market.travel is None):
        st.markdown("These steps need a market on the globe, with no distance table of its own.")
        st.button("Start a new market", type="primary", on_click=start_blank, args=(session,))
        return
    guide = guide_of(editor_of(session))
    with st.container(key="guide", gap="xxsmall"):
        for index, (title, holds) in enumerate(_summaries(guide).items()):
            if index == guide.step:
                _show_step(guide, title, holds)
            else:
                label = f"**{index + 1}\u2002{title}**\u2003:gray[{plain(holds)}]"
                st.button(
                    label, key=f"guide-step-{index}", type="tertiary", on_click=_go, args=(guide, index)
                )
    if len(market.customers) + len(market.sites):
        st.button(
            "Start a new market",
            type="tertiary",
            icon=":material/add:",
            on_click=start_blank,
            args=(session,),
        )
    with canvas:
        _show_map(guide)


def _summaries(guide: Guide) -> dict[str, str]:
    market = guide.market
    stores = market.sites["firm"][market.sites["status"].isin(["open", "closable"])]
    theirs, candidates = int((stores == "follower").sum()), int((market.sites["status"] == "candidate").sum())
    people = amount(market.customers["demand"].sum(), "demand", market.units)
    area = [guide.extract.name if guide.extract else "", "" if guide.area is None else "a part"]
    return {
        "Area": ", ".join(filter(None, area)),
        "People": f"{people} in {counted(len(market.customers), 'place')}" if len(market.customers) else "",
        "Stores and brands": f"{len(stores) - theirs:,} ours, {theirs:,} rivals'" if len(stores) else "",
        "Candidates": counted(candidates, "site") if candidates else "",
        "Travel": f"Minutes {MODES[market.travel.mode]}" if market.travel else "Straight lines",
        "Solve": "",
    }


def _show_step(guide: Guide, title: str, holds: str) -> None:
    steps: list[Callable[[Guide], None]] = [
        place.show_area,
        place.show_people,
        sites.show_stores,
        sites.show_candidates,
        lambda guide: show_travel(guide.editor, guide.extract),
        _show_solve,
    ]
    with st.container(border=True, key="guide-step", gap="xsmall"):
        heading = st.container(
            horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"
        )
        heading.markdown(f"**{guide.step + 1}\u2002{title}**\u2003:gray[{plain(holds)}]")
        with guarded():
            steps[guide.step](guide)
        with st.container(key="slot-guide", gap="xsmall"):
            busy = guide.is_busy()
            if guide.error:
                show_error(guide.error)
            for note in guide.notes:
                st.caption(plain(note))
        if guide.step < len(steps) - 1:
            heading.button("Next", type="primary", on_click=_go, args=(guide, guide.step + 1), disabled=busy)


@guarded()
def _go(guide: Guide, step: int) -> None:
    guide.step, guide.error, guide.notes = step, None, []
    guide.keep()
    if step > 2:
        sites.propose_if_lacking(guide)


def _show_solve(guide: Guide) -> None:
    session = guide.editor.session
    if guide.market.is_empty:
        st.caption("Solving needs people and a site.")
        return
    st.text_input(
        "The market's name, for the report and the slides",
        **controlled(
            "guide-name",
            session.scenario.name,
            lambda name: session.update(session.scenario.replace(name=name)),
        ),
    )
    st.caption(f"{session.scenario.wording.question}. The Solve page has other situations.")
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="bottom"):
        show_parameters(session, advanced=False)
    if st.button("Solve", type="primary", width="stretch", key="guide-solve"):
        start_solve(session)
        session.go("Solve")
    if found := cautions(session.scenario):
        with st.expander(
            f"{counted(len(found), 'thing')} to check", icon=":material/warning:", type="compact"
        ):
            show_problems(found, warning=True)


def _show_map(guide: Guide) -> None:
    scenario = guide.editor.session.scenario
    overlay = _area_layers(guide.area, Sheet.of(scenario.market))
    if guide.step == 0 and st.session_state.get("guide-draw"):
        st.caption("Drag a rectangle around the market. Switch drawing off to pan.")
        draw = partial(place.take_drawn_area, guide)
        height = MAP_HEIGHT - TOOLBAR_HEIGHT
        show_map(scenario, key="market-map", height=height, tool="area", on_events=draw, overlay=overlay)
        return
    if guide.step == 3 and st.session_state.get(sites.OPPORTUNITY_KEY):
        with guarded(), st.spinner("Trying a site in each place"):
            overlay += opportunity_layers(scenario)
    show_drawing(guide.editor, overlay)


@lru_cache(maxsize=2)
def _area_layers(area: shapely.Geometry | None, sheet: Sheet) -> Overlay:
    if area is None:
        return ()
    style = Style(line=theme.INK, width=1.5)
    return (Shapes(key="area", style=style, legend="The area", geometries=[sheet.place_area(area)]),)
