"""The open scenario's parameters, as a form that saves each change."""

from dataclasses import replace
from typing import Any

import streamlit as st

from foresite.calibration.elsewhere import has_stores, share_elsewhere, with_share_elsewhere
from foresite.core.numbers import budget_unit
from foresite.core.parameters import parameter_specs
from foresite.ui.state.session import Session
from foresite.ui.widgets.controlled import controlled
from foresite.ui.widgets.parameter_form import parameter_form

_ELSEWHERE = "outside_utility"
"""No analyst knows it, so it is asked as a share, and stands itself among the advanced ones."""


def show_parameters(session: Session, *, advanced: bool) -> None:
    """The everyday ones or the advanced ones, budgets first."""

    def change(name: str, value: Any) -> None:
        session.update(session.scenario.with_parameters(**{name: value}))

    scenario = session.scenario
    specs = [
        spec
        for spec in parameter_specs(scenario.model).values()
        if (spec.advanced or spec.name == _ELSEWHERE) == advanced
    ]
    specs.sort(key=lambda spec: spec.unit != "cost")
    if budget_unit(scenario.market) == "sites":
        specs = [replace(spec, unit="sites") if spec.unit == "cost" else spec for spec in specs]
    if not scenario.market.has_closable_stores:  # only closures can save money
        specs = [replace(spec, minimum=0) if spec.name == "leader_budget" else spec for spec in specs]
    key = f"parameter.{scenario.model}"
    parameter_form(specs, scenario.parameters, key=key, units=scenario.market.units, on_change=change)
    own = scenario.market.customers.get(_ELSEWHERE)
    if not advanced and _ELSEWHERE in scenario.parameters and (own is None or own.isna().all()):
        _ask_share_elsewhere(session)


def _ask_share_elsewhere(session: Session) -> None:
    def change(share: float) -> None:
        session.update(with_share_elsewhere(session.scenario, share / 100))

    scenario = session.scenario
    label, help = "Who buy elsewhere today (%)", "Of the demand in reach of a store: online, or out of town."
    if not has_stores(scenario):
        label, help = (
            "Who would still buy elsewhere (%)",
            "Even with their best site open: online, or out of town.",
        )
    share = min(round(100 * share_elsewhere(scenario), 1), 99.9)
    st.number_input(
        label, 0.0, 99.9, step=5.0, format="%g", help=help, **controlled("elsewhere", share, change)
    )
