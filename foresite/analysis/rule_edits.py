"""A scenario's rules, one at a time."""

from foresite.core.rules import Rule
from foresite.core.scenario import Scenario


def rules_in_force(scenario: Scenario) -> dict[int, Rule]:
    """By index, those that are switched on. None in a model that takes no rules."""
    return {index: rule for index, rule in enumerate(scenario.rules) if rule.active and scenario.takes_rules}


def with_rule(scenario: Scenario, index: int, rule: Rule | None) -> Scenario:
    """With `rule` in that place, which may be the one after the last. None deletes the rule there."""
    rules = list(scenario.rules)
    rules[index : index + 1] = [] if rule is None else [rule]
    return scenario.replace(rules=rules)
