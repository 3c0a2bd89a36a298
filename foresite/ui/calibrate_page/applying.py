"""A fit's estimates, and the one step that puts them into the scenario."""

from html import escape
from typing import Any

import streamlit as st

from foresite.calibration.applying import (
    apply_fit,
    has_decay,
    require_usable,
    sites_lacking,
    unfitted_settings,
)
from foresite.calibration.attributes import levels_of
from foresite.calibration.fitting import USUAL_SHARE, Calibration
from foresite.core.errors import InputError, listed
from foresite.core.fit import Fit
from foresite.core.numbers import amount, counted
from foresite.core.scenario import Scenario
from foresite.figures.text.fit import Facts
from foresite.ui.state.session import Session
from foresite.ui.state.suggestions import under_model
from foresite.ui.widgets.methods import settings_for
from foresite.ui.widgets.text import guarded, plain

_APPLIED = "fit-applied"
_SPLITTING_MODEL = "huff"


def show_fit_facts(facts: Facts) -> None:
    """Sentences under small headings."""
    rows = "".join(f"<dt>{escape(label)}</dt><dd>{escape(text)}</dd>" for label, text in facts)
    st.html(f'<dl class="findings">{rows}</dl>')


def show_apply(session: Session, found: Calibration) -> None:
    """Apply, with whatever it still needs to know; and afterwards Undo."""
    scenario = session.scenario
    fitted, before, settings, after = st.session_state.get(_APPLIED, (None,) * 4)
    if fitted is found and after == scenario:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.badge("Applied", icon=":material/check:", color="green")
            st.button("Undo", on_click=guarded()(session.update), args=(before, settings))
            session.link("Solve", "Go on to solve", primary=True)
        if has_decay(scenario) and (others := unfitted_settings(scenario)):
            st.caption(f"The scenario also has {listed(others)}, so its shares differ from the fitted ones.")
        return
    try:
        require_usable(found.fit)
    except InputError as error:
        st.caption(plain(f"{error.problems[0].cause}."))
        return
    if not has_decay(scenario) and "radius" in scenario.parameters:
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", wrap=False):
            share = st.number_input("Visits within the radius, %", 1, 100, round(100 * USUAL_SHARE), 5) / 100
            radius = amount(float(f"{found.radius(share):.3g}"), "distance", scenario.market.units)
            st.button(
                plain(f"Set it to {radius}"), on_click=_apply, args=(session, found, scenario, {}, share)
            )
    missing = _missing_values(scenario, found.fit)
    st.button(
        "Apply" if has_decay(scenario) else "Apply, and let customers split their spending",
        type="primary",
        disabled=None in missing.values(),
        on_click=_apply,
        args=(session, found, None, missing, USUAL_SHARE),
    )


def _missing_values(scenario: Scenario, fit: Fit) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, sites in sites_lacking(scenario.market.sites, fit).items():
        label = plain(f"{name} of the {counted(len(sites), 'site')} without one")
        kind, key = next(term.kind for term in fit.terms if term.attribute == name), f"fit-missing-{name}"
        if kind == "number":
            values[name] = st.number_input(label, 0.0, value=None, format="%g", key=key)
        else:
            options = levels_of(fit.terms, name) if kind == "category" else ["yes", "no"]
            values[name] = st.selectbox(label, options, None, key=key)
    return values


@guarded()
def _apply(
    session: Session, found: Calibration, onto: Scenario | None, missing: dict[str, Any], share: float
) -> None:
    before, settings = session.scenario, session.settings
    onto = onto or (before if has_decay(before) else under_model(before, _SPLITTING_MODEL))
    session.update(apply_fit(onto, found, missing=missing, share=share), settings_for(onto.model, settings))
    st.session_state[_APPLIED] = found, before, settings, session.scenario
