"""The bridge from today to after, in figures that add up as they are printed."""

import math
from dataclasses import dataclass
from itertools import accumulate, pairwise

from foresite.analysis.bridge import bridge, shares_out_demand
from foresite.core.numbers import amount, percent
from foresite.core.result import Result
from foresite.core.scenario import Scenario

TODAY, AFTER = "Today", "After"
_STEPS = (
    "Given up by closing",
    "Won by the new sites",
    "Taken from our own stores",
    "Lost to the rival's reply",
)
_VERBS = (
    "closing gives up {}",
    "the new sites win {}",
    "they take {} from our own stores",
    "the rival's reply takes {}",
)


@dataclass(frozen=True)
class Span:
    """One step, from one level of our demand to the next. Today and after start at 0."""

    label: str
    start: float
    change: float


def bridge_spans(scenario: Scenario, result: Result) -> list[Span]:
    """Empty where the model wins no demand. The levels are rounded, not the steps, so that these add up."""
    if not shares_out_demand(scenario):
        return []
    found = bridge(scenario, result)
    exact = list(accumulate((found.today, -found.closed, found.won, -found.taken, -found.lost)))
    decimals = max(0, 3 - math.floor(math.log10(max(exact) or 1)))
    levels = [round(level, decimals) + 0.0 for level in (*exact[:-1], found.after)]
    applies = (bool(result.closed_sites), True, bool(found.today), scenario.traits.rival != "absent")
    steps = [
        Span(label, start, round(end - start, decimals) + 0.0)
        for label, (start, end), shown in zip(_STEPS, pairwise(levels), applies, strict=True)
        if shown
    ]
    return [Span(TODAY, 0.0, levels[0]), *steps, Span(AFTER, 0.0, levels[-1])]


def net_gain(spans: list[Span]) -> float:
    """After, less today."""
    return round(spans[-1].change - spans[0].change, 12)


def bridge_sentence(scenario: Scenario, spans: list[Span]) -> str:
    """The same figures as the chart."""

    def said(value: float) -> str:
        return amount(abs(value), "demand", scenario.market.units) if value else "nothing"

    today, *steps, after = spans
    first, *others = (_VERBS[_STEPS.index(step.label)].format(said(step.change)) for step in steps)
    middle = "; ".join([first[0].upper() + first[1:], *others])
    if not today.change:
        return f"We hold nothing today. {middle}. That leaves us {said(after.change)}."
    gain = net_gain(spans)
    change = f"{said(gain)} {'more' if gain > 0 else 'less'} ({percent(abs(gain) / today.change)}) than today"
    end = f"That leaves us {said(after.change)}: {change if gain else 'the same as today'}."
    return f"Today we hold {said(today.change)}. {middle}. {end}"
