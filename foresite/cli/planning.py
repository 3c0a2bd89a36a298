"""`--target` and `--order`: the cheapest plan, and the order in which to open a plan's sites."""

from foresite.analysis.opening_order import OpeningOrder
from foresite.analysis.target import CheapestPlan
from foresite.cli.printing import print_table, say
from foresite.core.numbers import amount
from foresite.core.scenario import Scenario
from foresite.figures.text.planning import order_rows, order_title, target_sentence


def print_target(scenario: Scenario, answer: CheapestPlan) -> None:
    """What the target costs, how sure that is, and the curve around it."""
    units, unit = scenario.market.units, scenario.wording.unit
    say(target_sentence(scenario, answer))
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
    print_table([(order_title(order), scenario.wording.objective), *order_rows(scenario, order)])
