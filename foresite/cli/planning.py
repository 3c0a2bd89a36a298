"""`--target` and `--order`: the cheapest plan, and the order in which to open a plan's sites."""

from collections.abc import Sequence

from foresite.analysis.opening_order import OpeningOrder
from foresite.analysis.target import CheapestPlan
from foresite.cli.printing import print_table, say
from foresite.core.numbers import amount
from foresite.core.scenario import Scenario


def print_target(scenario: Scenario, answer: CheapestPlan) -> None:
    """What the target costs, how sure that is, and the curve around it."""
    units, unit = scenario.market.units, scenario.wording.unit
    cost, least = (amount(each, "cost", units) for each in (answer.result.budget_used, answer.budget_bound))
    proof = "No cheaper plan does" if answer.result.status == "optimal" else f"No plan below {least} does"
    say(f"A budget of {cost} reaches {amount(answer.target, unit, units)}. {proof}.")
    rows = [
        [
            amount(point.budget, "cost", units),
            amount(point.value, unit, units),
            "" if point.proven else "found",
        ]
        for point in answer.curve
    ]
    print_table([["Budget", scenario.wording.objective, ""], *rows])
    say()


def print_order(scenario: Scenario, order: OpeningOrder) -> None:
    """Each step, with its value against the rival's best reply."""

    def named(sites: Sequence[str]) -> str:
        return ", ".join(scenario.market.site_labels[site] for site in sites)

    rows = [
        [
            f"{number}. "
            + (f"Open {named([step.opened])}" if step.opened else f"Close {named(step.closed)}"),
            "" if step.value is None else amount(step.value, scenario.wording.unit, scenario.market.units),
        ]
        for number, step in enumerate(order.steps, 1)
    ]
    title = "Order of opening (proven best)" if order.proven else "Order of opening (greedy)"
    print_table([[title, scenario.wording.objective], *rows])
