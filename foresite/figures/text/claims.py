"""What a proof covers. A plan is only ever the best of those that the user's restrictions allow."""

from foresite.analysis.prices import Price
from foresite.analysis.rule_edits import rules_in_force
from foresite.core.numbers import amount, percent, proof
from foresite.core.result import Result
from foresite.core.scenario import Scenario


def pins_and_bans(scenario: Scenario) -> str:
    """Such as "the pin and bans"; empty if there are none."""
    return _named(pin=len(scenario.pinned), ban=len(scenario.banned))


def restrictions(scenario: Scenario) -> str:
    """Completes "Every plan obeys …"; empty if nothing but the budget limits the plan."""
    return _named(rule=len(rules_in_force(scenario)), pin=len(scenario.pinned), ban=len(scenario.banned))


def given(scenario: Scenario, claim: str) -> str:
    """The claim with its scope, such as "Proven best given the pins"."""
    return f"{claim} given {limits}" if (limits := restrictions(scenario)) else claim


def standing(scenario: Scenario, result: Result) -> str:
    """Completes "This plan is …", for a badge."""
    return given(scenario, proof(result)) if _ranks_the_plan(result) else proof(result)


def proof_sentence(scenario: Scenario, result: Result, subject: str = "The plan") -> str:
    """How sure the plan is, and among which plans."""
    if (limits := restrictions(scenario)) and _ranks_the_plan(result):
        return f"Among the plans that obey {limits}, this one is {proof(result)}."
    return f"{subject} is {proof(result)}."


def bound_label(scenario: Scenario) -> str:
    """Stands before the bound."""
    limits = restrictions(scenario)
    return f"No plan that obeys {limits} beats" if limits else "No plan beats"


def price_sentence(scenario: Scenario, price: Price) -> str:
    """Such as "The price of the ban is 30 people (50 %): without it the best plan keeps 60 people"."""
    what, them = pins_and_bans(scenario), "it"
    if price.rule is not None:
        what = f"the rule “{scenario.rules[price.rule].sentence(scenario.market)}”"
    elif len(scenario.pinned) + len(scenario.banned) > 1:
        them = "them"
    if not price.amount:
        known = "no plan does better" if price.proven else "no better plan was found"
        return f"Lifting {what} gains nothing: {known} without {them}."
    return f"The price of {what} is {price_amount(scenario, price)}: without {them} {_best(scenario, price)}."


def rule_price(scenario: Scenario, price: Price) -> str:
    """For where the rule itself stands just above."""
    if not price.amount:
        return "It costs nothing." if price.proven else "No better plan was found without it."
    return f"It costs {price_amount(scenario, price)}: without it {_best(scenario, price)}."


def price_amount(scenario: Scenario, price: Price) -> str:
    """With its share of the value that is to be had without the restriction."""
    if not price.amount:
        return "nothing" if price.proven else "none found"
    value = price.without.objective
    share = f" ({percent(price.amount / value)})" if value > 0 else ""
    cost = amount(price.amount, scenario.wording.unit, scenario.market.units)
    return f"{'' if price.proven else 'about '}{cost}{share}"


def _best(scenario: Scenario, price: Price) -> str:
    wording, best = scenario.wording, price.without
    value = amount(best.objective, wording.unit, scenario.market.units)
    return (
        f"the best plan{'' if best.status == 'optimal' else ' found'} {wording.achieves.format(value=value)}"
    )


def _named(**counts: int) -> str:
    nouns = [noun if count == 1 else f"{noun}s" for noun, count in counts.items() if count]
    return "the " + " and ".join(filter(None, [", ".join(nouns[:-1]), nouns[-1]])) if nouns else ""


def _ranks_the_plan(result: Result) -> bool:
    return result.exact and (result.status != "feasible" or (result.gap is not None and result.gap < 1))
