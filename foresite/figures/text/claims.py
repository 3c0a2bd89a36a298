"""What a proof covers. A plan is only ever the best of those that the user's restrictions allow."""

from foresite.analysis.prices import Price
from foresite.core.numbers import amount, percent, proof
from foresite.core.result import Result
from foresite.core.scenario import Scenario


def pins_and_bans(scenario: Scenario) -> str:
    """Such as "the pin and the bans"; empty if there are none."""
    counts = {"pin": len(scenario.pinned), "ban": len(scenario.banned)}
    nouns = [noun if count == 1 else f"{noun}s" for noun, count in counts.items() if count]
    return f"the {' and '.join(nouns)}" if nouns else ""


def restrictions(scenario: Scenario) -> str:
    """Completes "Every plan obeys …"; empty if nothing but the budget limits the plan."""
    return pins_and_bans(scenario)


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
    what, wording, units = pins_and_bans(scenario), scenario.wording, scenario.market.units
    them = "it" if len(scenario.pinned) + len(scenario.banned) == 1 else "them"
    if not price.amount:
        known = "no plan does better" if price.proven else "no better plan was found"
        return f"Lifting {what} gains nothing: {known} without {them}."
    value = price.without.objective
    share = f" ({percent(price.amount / value)})" if value > 0 else ""
    cost = f"{'' if price.proven else 'about '}{amount(price.amount, wording.unit, units)}{share}"
    best = "the best plan" if price.without.status == "optimal" else "the best plan found"
    achieves = wording.achieves.format(value=amount(value, wording.unit, units))
    return f"The price of {what} is {cost}: without {them} {best} {achieves}."


def _ranks_the_plan(result: Result) -> bool:
    return result.exact and (result.status != "feasible" or (result.gap is not None and result.gap < 1))
