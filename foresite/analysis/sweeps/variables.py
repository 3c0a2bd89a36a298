"""What a sweep can vary: the model's parameters, and the numbers of the scenario's rules.

A rule's number is named `rule1`, or `rule1.at_least` and `rule1.at_most` if the rule has both.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from foresite.analysis.rule_edits import rules_in_force, with_rule
from foresite.core.errors import InputError, Problem, listed, quoted
from foresite.core.parameters import checked_parameters, parameter_specs
from foresite.core.rules import Rule, Spacing
from foresite.core.scenario import Scenario
from solvers.parameters import ParameterSpec

_ENDS = ("at_least", "at_most")
_RULE_NUMBER = ParameterSpec(
    name="",
    label="",
    help="",
    kind="number",
    unit="none",
    required=False,
    default=None,
    blank="No limit",
    options={},
    minimum=None,
    minimum_allowed=True,
    maximum=None,
    advanced=False,
)


def names_a_rule(name: str) -> bool:
    """Whether the name is meant for a rule's number, whether or not there is such a rule."""
    return bool(re.match(r"rule[s_\d.]", name))


def variables(scenario: Scenario) -> dict[str, ParameterSpec]:
    """By name, each described as a parameter is. `help` holds a rule's sentence."""
    found = dict(parameter_specs(scenario.model))
    for name, (index, end) in _rule_numbers(scenario).items():
        rule = scenario.rules[index]
        counts = not (isinstance(rule, Spacing) or getattr(rule, "sum", None))
        found[name] = replace(
            _RULE_NUMBER,
            name=name,
            label=f"Rule {index + 1} ({rule.kind}): {end.replace('_', ' ')}",
            help=rule.sentence(scenario.market),
            kind="integer" if counts else "number",
        )
    return found


def value_of(scenario: Scenario, name: str) -> Any:
    """The scenario's own value."""
    if not names_a_rule(name):
        return scenario.parameters[name]
    index, end = _place(scenario, name)
    return getattr(scenario.rules[index], end)


def checked_value(scenario: Scenario, name: str, value: Any) -> Any:
    """With the type that its declaration gives it."""
    if not names_a_rule(name):
        return getattr(checked_parameters(scenario.model, {**scenario.parameters, name: value}), name)
    index, end = _place(scenario, name)
    return None if value is None else getattr(scenario.rules[index].replace(**{end: value}), end)


def with_values(scenario: Scenario, values: Mapping[str, Any]) -> Scenario:
    """A rule that is left without a number is switched off."""
    changed = scenario.with_parameters(**{name: values[name] for name in values if not names_a_rule(name)})
    for name in filter(names_a_rule, values):
        index, end = _place(scenario, name)
        changed = with_rule(changed, index, _with_number(changed.rules[index], end, values[name]))
    return changed


def _with_number(rule: Rule, end: str, value: Any) -> Rule:
    if value is None and _ends(rule) == [end]:
        return rule.replace(active=False)
    return rule.replace(**{end: value})


def _ends(rule: Rule) -> list[str]:
    return [end for end in _ENDS if getattr(rule, end, None) is not None]


def _rule_numbers(scenario: Scenario) -> dict[str, tuple[int, str]]:
    return {
        f"rule{index + 1}" + (f".{end}" if len(_ends(rule)) > 1 else ""): (index, end)
        for index, rule in rules_in_force(scenario).items()
        for end in _ends(rule)
    }


def _place(scenario: Scenario, name: str) -> tuple[int, str]:
    numbers = _rule_numbers(scenario)
    if name not in numbers:
        remedy = f"Use one of: {listed(list(numbers))}." if numbers else "The scenario has no rule in force."
        raise InputError(Problem(f"No rule's number is named {quoted(name)}", remedy))
    return numbers[name]
