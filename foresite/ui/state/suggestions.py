"""Keeping parameters suited to the data as the model or the market changes, without undoing a choice."""

from foresite.analysis.prices import without_pins
from foresite.core.parameters import parameter_specs
from foresite.core.scenario import Scenario

_QUICK_PAIRS = 1_000_000
"""Beyond this a suggestion would slow each edit, and one edit hardly moves it."""


def resuggested(scenario: Scenario) -> Scenario:
    """With the parameters that the model suggests for the market."""
    return scenario.replace(parameters=Scenario.suggested(scenario.market, scenario.model).parameters)


def under_model(scenario: Scenario, model: str) -> Scenario:
    """The new model's suggestion, keeping the values that the user chose or that mean the same in both."""
    fresh = Scenario.suggested(scenario.market, model)
    alike = fresh.traits.choice == scenario.traits.choice
    untouched = {} if alike else resuggested(scenario).parameters
    old_specs, new_specs = parameter_specs(scenario.model), parameter_specs(model)
    kept = {
        name: value
        for name, value in scenario.parameters.items()
        if name in new_specs
        and (alike or value not in (untouched[name], old_specs[name].default))
        and (value is not None or new_specs[name].blank)
    }
    if fresh.wording.act != scenario.wording.act:
        scenario = without_pins(scenario)
    return scenario.replace(model=model, parameters={**fresh.parameters, **kept})


def following_market(before: Scenario, after: Scenario) -> Scenario:
    """While a market is being built, parameters that nobody has touched follow its scale."""
    market = before.market
    same_question = (after.model, after.parameters) == (before.model, before.parameters)
    if not same_question or after.market.fingerprint == market.fingerprint:
        return after
    quick = len(market.customers) * len(market.site_ids) <= _QUICK_PAIRS
    if market.is_empty or (quick and resuggested(before).parameters == before.parameters):
        return resuggested(after)
    return after
