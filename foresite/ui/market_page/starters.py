"""Markets that need no file: a real place, a generated one, a blank map."""

from functools import lru_cache

import streamlit as st

from foresite.core import limits
from foresite.core.market import Market
from foresite.core.scenario import Scenario
from foresite.datasets import places
from foresite.datasets.generators import FAMILIES, generate
from foresite.ui.market_page.modes import offer
from foresite.ui.state.session import Session
from foresite.ui.widgets.parameter_form import parameter_form
from foresite.ui.widgets.text import plain
from solvers.parameters import describe

_FIRST_COUNTRY = "AT"
_GROUNDS = {True: "The world, with distances in km", False: "A plane, in any unit"}

_place = lru_cache(maxsize=4)(places.place_scenario)
_generated = lru_cache(maxsize=2)(generate)


def pick_place(session: Session) -> Scenario:
    st.markdown("A place's towns become the customers, and the largest of them the candidate sites.")
    countries = places.countries()
    first = list(countries).index(_FIRST_COUNTRY)
    country = st.selectbox("Country", list(countries), first, countries.__getitem__)
    regions = places.regions(country)
    region = st.selectbox(
        "State or province", list(regions), None, regions.__getitem__, placeholder="The whole country"
    )
    with st.container(horizontal=True):
        towns = st.number_input("Towns, at most", 1, limits.CUSTOMERS, 300, 50)
        candidates = st.number_input("Candidate sites", 1, limits.SITES, 30, 5)
    scenario = _place(country, region, towns, candidates)
    offer(session, lambda: scenario)
    st.caption(plain(scenario.notes))
    return scenario


def pick_generated(session: Session) -> Scenario:
    st.markdown("A test market from the literature, with the model that is studied on it.")
    name = st.selectbox("Family", list(FAMILIES), format_func=lambda name: FAMILIES[name].title)
    st.caption(FAMILIES[name].description)
    settings = parameter_form(describe(FAMILIES[name].declaration), {}, key=f"market-family-{name}")
    scenario = _generated(name, **settings)
    offer(session, lambda: scenario)
    return scenario


def pick_blank(session: Session) -> Scenario:
    st.markdown("Start from nothing, and click the map to add customers, sites and stores.")
    geographic = st.radio("Draw on", list(_GROUNDS), format_func=_GROUNDS.__getitem__)
    scenario = Scenario.suggested(Market.empty(geographic=geographic))
    offer(session, lambda: scenario, "Start drawing")
    return scenario


STARTERS = {"Real place": pick_place, "Generate": pick_generated, "Blank": pick_blank}
