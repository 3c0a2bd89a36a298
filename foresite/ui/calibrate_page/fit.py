"""Fitting customers' habits to visits or sales. The visits stay in this tab, and are never saved."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from foresite.calibration.attributes import possible_attributes
from foresite.calibration.fitting import Calibration, calibrate
from foresite.calibration.observations import trading_stores
from foresite.core.errors import ForesiteError
from foresite.core.market.columns import SITE_NUMBERS
from foresite.figures.charts.fit import agreement_chart, decay_chart
from foresite.figures.map.residual_layers import residual_layers
from foresite.figures.picture import Overlay
from foresite.figures.text.fit import FORMS, fit_facts
from foresite.files.visits import VisitsReading, read_visits
from foresite.ui.calibrate_page import MAP_HEIGHT
from foresite.ui.calibrate_page.applying import show_apply, show_fit_facts
from foresite.ui.calibrate_page.today import pick_sales
from foresite.ui.map.view import show_map
from foresite.ui.market_page.files import Files
from foresite.ui.market_page.guesses import show_all_guesses, show_questions
from foresite.ui.state.session import Session
from foresite.ui.widgets.layout import empty_state, eyebrow
from foresite.ui.widgets.result_view import show_chart
from foresite.ui.widgets.text import plain, show_error, show_problems

_OBSERVED = {None: "Tell from the table", "all": "All stores, as in a survey", "ours": "Our stores only"}
_NO_APPEAL = {"firm", *(each.name for each in SITE_NUMBERS)} - {"attractiveness"}
_RESIDUAL_MAP_HEIGHT = 385


@dataclass
class _Fitting(Files):
    read: tuple[Any, VisitsReading] | None = None
    asked: Any = None
    found: Calibration | None = None
    error: ForesiteError | None = None
    notes: list[str] = field(default_factory=list)
    residuals: Overlay = ()


def show_fit(session: Session) -> None:
    """The data and settings, the estimates with Apply, and the pictures."""
    state: _Fitting = st.session_state.setdefault("fitting", _Fitting())
    controls, estimates, pictures = st.columns([22, 32, 46], gap="medium")
    with controls, st.container(key="fit", gap="xsmall"):
        data = _data(session, state)
        settings = _settings(session, data)
    with estimates, st.container(gap="xsmall"):
        _fit(session, state, data, settings)
        if state.error:
            show_error(state.error)
        elif state.found:
            show_problems(state.found.warnings, warning=True)
            show_fit_facts(fit_facts(state.found.fit, session.scenario.market.units))
            show_apply(session, state.found)
            for note in state.notes:
                st.caption(plain(note))
        elif kept := session.scenario.calibration:
            eyebrow("The fit that this scenario uses")
            show_problems(kept.warnings, warning=True)
            show_fit_facts(fit_facts(kept, session.scenario.market.units))
        else:
            text = "Give visits to the open stores, or their sales, and learn how far and why people travel."
            empty_state("The habits are guesses so far", text).space()
    with pictures:
        charts = st.container(key="slot-fit-charts")
        key, height = ("residual-map", _RESIDUAL_MAP_HEIGHT) if state.found else ("calibrate-map", MAP_HEIGHT)
        show_map(session.scenario, key=key, height=height, overlay=state.residuals)
        if state.found:
            with charts:
                _show_charts(session, state.found)


def _data(session: Session, state: _Fitting) -> dict[str, Any]:
    """`calibrate`'s arguments for the visits or the sales; empty while there are none."""
    market = session.scenario.market
    if st.radio("Fit to", ["Visits", "Sales a store"], horizontal=True, key="fit-data") != "Visits":
        if sales := pick_sales(market, "fit-sales"):
            return {"sales": sales}
        st.caption("Sales are a column of the sites table, blank where they are not known.")
        return {}
    state.ask("visits", "Visits: long, wide, or a row a customer", key="fit-visits")
    if (source := state.sources.get("visits")) is None:
        st.caption(
            "Columns such as customer, site and visits; or a position and a store. They are not saved."
        )
        return {}
    inputs = source, dict(state.choices), _places(session)
    if state.read is None or state.read[0] != inputs:
        with st.spinner("Reading"):
            state.read = inputs, read_visits(source, market, state.choices)
    reading = state.read[1]
    show_questions(reading, state.choose)
    show_problems(reading.problems)
    show_problems(reading.cautions, warning=True)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", wrap=False):
        observed = st.selectbox("They cover", list(_OBSERVED), format_func=_OBSERVED.__getitem__)
        show_all_guesses(reading, state.choose)
    return {} if reading.questions or not reading.visits else {"visits": reading.visits, "observed": observed}


def _places(session: Session) -> tuple[Any, ...]:
    """What a fit rests on, less the attractiveness that Apply sets."""
    market = session.scenario.market
    if st.session_state.get("fit-places", (None,))[0] is not market:
        stores = trading_stores(market).filter(["id", "firm", "status", *(market.axes or ())])
        places = market.replace(sites=market.sites[stores.columns]).fingerprint
        st.session_state["fit-places"] = market, places
    return st.session_state["fit-places"][1:]


def _settings(session: Session, data: dict[str, Any]) -> dict[str, Any]:
    stores = trading_stores(session.scenario.market)
    options = [name for name in possible_attributes(stores) if name not in (*_NO_APPEAL, data.get("sales"))]
    attributes = st.multiselect(
        "What else draws customers?",
        options,
        key="fit-attributes",
        placeholder="Such as size or brand" if options else "The sites have no other columns",
        wrap=True,
    )
    form = st.radio("Decay", list(FORMS), format_func=FORMS.__getitem__, horizontal=True, key="fit-form")
    help = (
        "For data that cannot tell the decay, as sales seldom can. The attributes are fitted for this value."
    )
    decay = st.number_input(
        "Hold the decay at", 0.0, value=None, placeholder="Fit it", format="%g", help=help
    )
    return {"attributes": attributes, "decay_form": form, "decay": decay}


def _fit(session: Session, state: _Fitting, data: dict[str, Any], settings: dict[str, Any]) -> None:
    scenario = session.scenario
    used = [
        name for name in (*settings["attributes"], data.get("sales")) if name not in (None, "attractiveness")
    ]
    asked = data, settings, _places(session), trading_stores(scenario.market)[used].to_csv()
    if asked == state.asked:
        return
    state.found, state.error, state.notes, state.residuals = None, None, [], ()
    try:
        if data:
            with st.spinner("Fitting"):
                state.found = calibrate(scenario, **data, **settings, on_note=state.notes.append)
            if scenario.market.axes:
                state.residuals = residual_layers(scenario.market, state.found.diagnostics)
    except ForesiteError as error:
        state.error = error
    state.asked = asked


def _show_charts(session: Session, found: Calibration) -> None:
    market, seen = session.scenario.market, found.diagnostics
    left, right = st.columns(2)
    with left:
        chart = agreement_chart(seen.by_store, market.site_labels, "visits" if len(seen.by_zone) else "sales")
        show_chart(chart, "Observed against modelled, a point a store", key="fit-agreement")
    if len(seen.by_distance):
        with right:
            show_chart(decay_chart(seen.by_distance, market.units), "Visits by distance", key="fit-decay")
