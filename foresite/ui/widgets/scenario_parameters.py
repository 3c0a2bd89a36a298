"""The open scenario's parameters, as a form that saves each change."""

from dataclasses import replace
from typing import Any

from foresite.core.numbers import budget_unit
from foresite.core.parameters import parameter_specs
from foresite.ui.state.session import Session
from foresite.ui.widgets.parameter_form import parameter_form


def show_parameters(session: Session, *, advanced: bool) -> None:
    """The everyday ones or the advanced ones, budgets first."""

    def change(name: str, value: Any) -> None:
        session.update(session.scenario.with_parameters(**{name: value}))

    scenario = session.scenario
    specs = [spec for spec in parameter_specs(scenario.model).values() if spec.advanced == advanced]
    specs.sort(key=lambda spec: spec.unit != "cost")
    if budget_unit(scenario.market) == "sites":
        specs = [replace(spec, unit="sites") if spec.unit == "cost" else spec for spec in specs]
    if not scenario.market.has_closable_stores:  # only closures can save money
        specs = [replace(spec, minimum=0) if spec.name == "leader_budget" else spec for spec in specs]
    key = f"parameter.{scenario.model}"
    parameter_form(specs, scenario.parameters, key=key, units=scenario.market.units, on_change=change)
