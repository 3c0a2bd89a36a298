"""What the bar charts say, apart from how they are drawn in the pages, the report and the slides."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from foresite.analysis.foresight import Foresight
from foresite.analysis.prices import Price
from foresite.core.numbers import amount
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.figures import theme
from foresite.figures.text.bridge import Span
from foresite.figures.text.claims import price_amount
from foresite.figures.text.summary import compared_values, measure_name
from foresite.figures.text.tables import costs_paid
from solvers.solution import Unit

_MOST_SITES = 12
_ACCOUNTS = ("revenue", "cost", "profit")


@dataclass(frozen=True)
class Bar:
    """One value, with `text` as it is written beside the bar."""

    label: str
    value: float
    text: str
    colour: str
    mark: float | None = None
    """A value to hold the bar against, such as a site's cost against its revenue."""
    base: float = 0.0
    """Where it starts, for a step of a bridge."""


@dataclass(frozen=True)
class BarChart:
    """Horizontal bars on one scale."""

    title: str
    bars: list[Bar]

    @property
    def span(self) -> tuple[float, float]:
        """The least and the greatest value to show, with zero between them."""
        values = [0.0, *(bar.base + bar.value for bar in self.bars), *(bar.mark or 0.0 for bar in self.bars)]
        return min(values), max(values) if any(values) else 1.0

    def rows(self) -> list[dict[str, Any]]:
        """For drawing in HTML: where each bar starts, its length and its mark, in per cent of the width."""
        least, greatest = self.span
        scale = 100 / (greatest - least)
        return [
            {
                **asdict(bar),
                "start": (bar.base + min(bar.value, 0) - least) * scale,
                "length": abs(bar.value) * scale,
                "mark": None if bar.mark is None else (bar.mark - least) * scale,
            }
            for bar in self.bars
        ]


def bridge_bars(scenario: Scenario, spans: list[Span]) -> BarChart:
    """Each step starts where the one before it ends."""
    today, *steps, after = spans

    def bar(span: Span, colour: str, sign: str = "") -> Bar:
        text = sign + amount(abs(span.change), "demand", scenario.market.units)
        return Bar(span.label, span.change, text, colour, base=span.start)

    moves = [
        bar(step, theme.GAIN, "+")
        if step.change > 0
        else bar(step, theme.FOLLOWER if "rival" in step.label else theme.UNSERVED, "−" * bool(step.change))
        for step in steps
    ]
    return BarChart(
        "Our demand, from today to after", [bar(today, theme.MUTED), *moves, bar(after, theme.LEADER)]
    )


def foresight_bars(scenario: Scenario, foresight: Foresight) -> BarChart:
    """Our plan against the plans that ignore the rival."""
    rows = compared_values(scenario, foresight)
    colours = (theme.BORDER, *[theme.MUTED] * (len(rows) - 2), theme.LEADER)
    bars = [
        _bar(scenario, label, value, scenario.wording.unit, colour)
        for (label, value), colour in zip(rows, colours, strict=True)
    ]
    return BarChart(measure_name(scenario), bars)


def rule_bars(scenario: Scenario, prices: Sequence[Price]) -> BarChart | None:
    """What each rule costs while the others hold; None without rules."""
    bars = [
        Bar(
            scenario.rules[each.rule].sentence(scenario.market),
            each.amount,
            price_amount(scenario, each),
            theme.MUTED,
        )
        for each in prices
        if each.rule is not None
    ]
    return BarChart("What each rule costs, while the others hold", bars) if bars else None


def model_bars(scenario: Scenario, result: Result) -> BarChart | None:
    """The chart that this way of choosing calls for; None where the naive plan's says it all."""
    charts = {"ranked": _accounts, "split": _site_takings}
    if scenario.ignores_rival:
        charts[scenario.traits.choice] = _site_takings
    chart = charts[scenario.traits.choice](scenario, result) if scenario.traits.choice in charts else None
    return chart if chart and chart.bars else None


def _bar(scenario: Scenario, label: str, value: float, unit: Unit, colour: str) -> Bar:
    return Bar(label, value, amount(value, unit, scenario.market.units), colour)


def _accounts(scenario: Scenario, result: Result) -> BarChart:
    bars = [
        _bar(scenario, total.label, total.value, total.unit, theme.UNSERVED if name == "cost" else colour)
        for firm, colour in theme.FIRM_COLOURS.items()
        for name in _ACCOUNTS
        if (total := result.totals.get(f"{firm}_{name}"))
    ]
    return BarChart("Revenue, cost and profit", bars)


def _site_takings(scenario: Scenario, result: Result) -> BarChart:
    labels, units = scenario.market.site_labels, scenario.market.units
    ours = sorted((each for each in result.holdings if each.firm == "leader"), key=lambda each: -each.demand)
    shown = ours[:_MOST_SITES]
    which = (
        f"our {len(shown)} largest sites of {len(ours)}" if len(shown) < len(ours) else "each of our sites"
    )
    if all(each.revenue is None for each in ours):
        bars = [_bar(scenario, labels[each.site], each.demand, "demand", theme.LEADER) for each in shown]
        return BarChart(f"Demand at {which}", bars)
    costs, bars = costs_paid(scenario, result), []
    for each in shown:
        revenue, cost = each.revenue or 0.0, costs.get(("leader", each.site))
        against = "already open" if cost is None else f"costs {amount(cost, 'cost', units)}"
        text = f"{amount(revenue, 'money', units)}, {against}"
        bars.append(Bar(labels[each.site], revenue, text, theme.LEADER, mark=cost))
    return BarChart(f"Revenue (bar) against cost (tick) at {which}", bars)
