"""A target and an order of opening, in the words that the pages and the command share."""

from foresite.analysis.opening_order import OpeningOrder
from foresite.analysis.target import CheapestPlan
from foresite.core.numbers import budget_amount
from foresite.core.scenario import Scenario
from foresite.figures.text.summary import objective_amount, site_names


def target_sentence(scenario: Scenario, answer: CheapestPlan) -> str:
    """What the target costs, and how sure that is."""
    result = answer.result
    cost, least = (budget_amount(each, scenario.market) for each in (result.budget_used, answer.budget_bound))
    proof = "No cheaper plan does" if result.status == "optimal" else f"No plan below {least} does"
    return f"A budget of {cost} reaches {objective_amount(scenario, answer.target)}. {proof}."


def order_title(order: OpeningOrder) -> str:
    """With whether it is proven."""
    return f"Order of opening ({'proven best' if order.proven else 'greedy'})"


def order_rows(scenario: Scenario, order: OpeningOrder) -> list[tuple[str, str]]:
    """Each step, with its value against the rival's best reply."""
    return [
        (
            f"{at}. {'Open' if step.opened else 'Close'} "
            + site_names(scenario, [step.opened] if step.opened else step.closed),
            ""
            if step.value is None
            else "about " * (not step.exact) + objective_amount(scenario, step.value),
        )
        for at, step in enumerate(order.steps, 1)
    ]
