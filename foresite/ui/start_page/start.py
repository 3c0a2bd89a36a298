"""The pieces of the front page."""

import streamlit as st

from foresite.core.parameters import model_type
from foresite.datasets.examples import EXAMPLES, FRONT_PAGE, example, front_page_foresight
from foresite.ui.map.view import show_map
from foresite.ui.market_page.guide.path import start_blank
from foresite.ui.market_page.modes import switch_to
from foresite.ui.state.services import workspace
from foresite.ui.state.session import Session, example_settings
from foresite.ui.widgets import result_view
from foresite.ui.widgets.layout import MAP_HEIGHT, eyebrow
from foresite.ui.widgets.solve_status import start_solve
from foresite.ui.widgets.text import plain

_RECENT = 3


def show_example_map() -> None:
    """The solved example, and where its data comes from."""
    scenario = example(FRONT_PAGE)
    with st.container(gap="xsmall"):
        show_map(scenario, front_page_foresight().foresighted, key="start-map", height=MAP_HEIGHT)
        st.caption(plain(scenario.notes))


def show_story() -> None:
    """The headline, and what looking ahead is worth in the example."""
    three = front_page_foresight()
    st.title("Open where it still pays after the rival answers", anchor=False)
    with st.container(horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"):
        eyebrow("An example, already solved")
        result_view.show_proof(example(FRONT_PAGE), three.foresighted)
    st.markdown(f"**{plain(EXAMPLES[FRONT_PAGE].sentence)}**")
    result_view.show_foresight(example(FRONT_PAGE), three)


def show_next_steps(session: Session) -> None:
    """The ways in: the example, a market of one's own, or recent work."""
    with st.container(horizontal=True, gap="xsmall"):
        if st.button("Explore this example", type="primary"):
            open_example(session, FRONT_PAGE)
        if st.button("Bring your own market"):
            start_blank(session)
            switch_to("Guided")
            session.go("Market")
    st.markdown("Or start from [another example](#examples).")
    if recent := workspace().scenarios()[:_RECENT]:
        with st.container(gap="xxsmall"):
            eyebrow("Carry on with")
            for entry in recent:
                name = plain(entry.name or "Untitled scenario")
                if st.button(name, key=f"recent-{entry.id}", type="tertiary", icon=":material/history:"):
                    session.open(entry.id)
                    session.go("Solve")


def show_examples(session: Session) -> None:
    """A card for each example but the one above."""
    st.header("More examples, one for each situation", anchor="examples")
    with st.grid(3, min_column_width=260):
        for name, entry in (each for each in EXAMPLES.items() if each[0] != FRONT_PAGE):
            wording = model_type(entry.model).wording
            with st.container(border=True, height="stretch", vertical_alignment="distribute"):
                with st.container(gap="xsmall"):
                    st.subheader(wording.question, anchor=False)
                    st.markdown(plain(entry.sentence))
                if st.button(plain(entry.title), key=f"example-{name}", icon=":material/arrow_forward:"):
                    open_example(session, name)


def open_example(session: Session, name: str) -> None:
    """Save a copy of it, solve that if need be, and go to the Solve page."""
    session.start(example(name), example_settings(name))
    if session.latest_run() is None:
        start_solve(session)
    session.go("Solve")
