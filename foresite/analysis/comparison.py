"""Two solved scenarios, line by line."""

from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from foresite.analysis.closures import closable_stores
from foresite.analysis.differences import difference
from foresite.analysis.rule_edits import rules_in_force
from foresite.core.market import Market
from foresite.core.parameters import parameter_specs
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from solvers.solution import Unit

Topic = Literal["result", "plan", "input"]
_CONTESTED = ("Demand we keep", "Our share of the demand (%)", "Rival's demand", "Rival's new sites")


@dataclass(frozen=True)
class Difference:
    """`first` and `second` are numbers, words or lists of site names; None where a side has no such line."""

    topic: Topic
    label: str
    unit: Unit
    first: Any
    second: Any

    @property
    def change(self) -> float | None:
        """Second less first, where both are numbers."""
        numbers = all(isinstance(value, int | float) for value in (self.first, self.second))
        return difference(self.first, self.second) if numbers else None

    @property
    def differs(self) -> bool:
        """Whether the two sides differ by more than rounding."""
        return self.first != self.second if self.change is None else self.change != 0


def compare(
    first: Scenario, first_result: Result, second: Scenario, second_result: Result
) -> list[Difference]:
    """Every line that either side has: results first, then plans, then inputs."""
    left, right = _lines(first, first_result), _lines(second, second_result)
    lines = [Difference(*key, left.get(key), right.get(key)) for key in {**left, **right}]
    if first.market.fingerprint != second.market.fingerprint:
        lines.append(Difference("input", "Market tables", "none", "One version", "Another version"))
    return sorted(lines, key=lambda line: ("result", "plan", "input").index(line.topic))


def same_demand(first: Market, second: Market) -> bool:
    """Whether plans on the two compete for the same demand, so that their values can be compared."""
    return first.fingerprint == second.fingerprint or demand_key(first) == demand_key(second)


def demand_key(market: Market) -> int:
    """Equal for markets whose customers have the same places and demands, in any order."""
    customers = market.customers[[*(market.axes or ["id"]), "demand"]]
    return int(pd.util.hash_pandas_object(customers, index=False).to_numpy().sum())


def _lines(scenario: Scenario, result: Result) -> dict[tuple[Topic, str, Unit], Any]:
    wording, market = scenario.wording, scenario.market
    total = float(market.customers["demand"].sum())

    def named(sites: Any) -> list[str]:
        return sorted(market.site_labels[site] for site in sites)

    lines: dict[tuple[Topic, str, Unit], Any] = {
        ("result", wording.objective, wording.unit): result.objective,
        ("result", "Demand we keep", "demand"): result.leader_demand,
        ("result", "Our share of the demand (%)", "none"): (
            100 * result.leader_demand / total if total and result.leader_demand is not None else None
        ),
        ("result", "Rival's demand", "demand"): result.follower_demand,
        ("result", "Unserved demand", "demand"): result.unserved_demand,
        **{("result", each.label, each.unit): each.value for each in result.totals.values()},
        ("result", "Budget used", "cost"): result.budget_used if result.leader_demand is not None else None,
        ("plan", wording.plan, "none"): named(result.leader_sites),
        ("plan", "Stores we close", "none"): named(result.closed_sites)
        if closable_stores(scenario)
        else None,
        ("plan", wording.reply, "none"): named(result.follower_sites),
        ("input", "Question", "none"): wording.question,
    }
    if scenario.ignores_rival:  # its demand is merely in reach, and no match for demand that is won
        lines = {key: value for key, value in lines.items() if key[1] not in _CONTESTED}
    for name, spec in parameter_specs(scenario.model).items():
        value = scenario.parameters[name]
        if isinstance(value, bool):
            value = "Yes" if value else "No"
        lines["input", spec.label, spec.unit] = (
            spec.blank if value is None else spec.options.get(value, value)
        )
    lines |= {
        ("input", "Rules", "none"): [rule.sentence(market) for rule in rules_in_force(scenario).values()],
        ("input", "Closable stores", "none"): named(closable_stores(scenario)),
        ("input", "Pinned sites", "none"): named(scenario.pinned),
        ("input", "Banned sites", "none"): named(scenario.banned),
        ("input", "Customers", "none"): len(market.customers),
        ("input", "Sites", "none"): len(market.sites),
        ("input", "Total demand", "demand"): total,
    }
    return {key: value for key, value in lines.items() if value is not None}
