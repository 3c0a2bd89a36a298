"""A model's parameter values in plain words."""

from collections.abc import Mapping
from typing import Any

from foresite.analysis.rule_edits import rules_in_force
from foresite.core.market import Units
from foresite.core.numbers import amount, number
from foresite.core.scenario import Scenario
from foresite.figures.text.summary import site_names
from solvers.parameters import ParameterSpec


def worded(spec: ParameterSpec, value: str | float | None) -> str:
    """A parameter's value as the form shows it, without its unit."""
    if value is None:
        return spec.blank
    if isinstance(value, bool):
        return "yes" if value else "no"
    return spec.options.get(value, value) if isinstance(value, str) else number(value)


def settings_phrase(
    specs: Mapping[str, ParameterSpec], values: Mapping[str, Any], units: Units | None = None
) -> str:
    """Such as "our budget 4, radius 25 km"."""
    phrases = []
    for name, value in values.items():
        spec = specs[name]
        words = worded(spec, value).lower()
        if units and isinstance(value, float):
            words = amount(value, spec.unit, units)
        phrases.append(f"{spec.label.lower()} {words}")
    return ", ".join(phrases)


def restriction_phrases(scenario: Scenario) -> list[str]:
    """Such as "pinned Dock", "banned Park, Mall" and "we close at most 1 store"."""
    lists = {"pinned": scenario.pinned, "banned": scenario.banned}
    marks = [f"{word} {site_names(scenario, list(sites))}" for word, sites in lists.items() if sites]
    rules = (rule.sentence(scenario.market) for rule in rules_in_force(scenario).values())
    return [*marks, *(rule[0].lower() + rule[1:] for rule in rules)]
