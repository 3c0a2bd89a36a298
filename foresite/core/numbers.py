"""Numbers with their units, and the state of a proof, as plain text."""

import math

from foresite.core.market.market import Market, Units
from foresite.core.result import Result
from solvers.verdict import Unit

_SIGNIFICANT_DIGITS = 4
_UNPROVEN = {
    "time_limit": "the best found in the time allowed",
    "cancelled": "the best found before stopping",
    "feasible": "not proven best",
}


def number(value: float) -> str:
    """All the whole digits, and decimals only where fewer than four digits would show."""
    size = abs(value)
    if size == 0:
        return "0"
    if not 1e-4 <= size < 1e15:
        return f"{value:.{_SIGNIFICANT_DIGITS}g}".replace("-", "−")
    decimals = max(0, _SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(size)))
    text = f"{value:,.{decimals}f}"
    return (text.rstrip("0").rstrip(".") if decimals else text).replace("-", "−")


def unit_word(unit: Unit, units: Units) -> str:
    """Empty where the market does not say and no general word would help."""
    demand = units.demand or "demand"
    return {
        "demand": demand,
        "money": units.money,
        "cost": units.money,
        "distance": units.distance,
        "travel": f"{demand} × {units.distance or 'distance'}",
        "sites": "sites",
        "none": "",
    }[unit]


def amount(value: float, unit: Unit, units: Units) -> str:
    word = "site" if (unit, value) == ("sites", 1) else unit_word(unit, units)
    return f"{number(value)} {word}".rstrip()


def with_unit(label: str, unit: Unit, units: Units) -> str:
    """A column's or an axis's title."""
    word = unit_word(unit, units)
    return f"{label} ({word})" if word and word not in label.lower() else label


def budget_unit(market: Market) -> Unit:
    """Where every site costs 1, a budget is a number of sites."""
    costs = market.sites[["cost", "follower_cost"]].fillna(1)
    return "sites" if (costs == 1).all(axis=None) else "cost"


def budget_amount(value: float, market: Market) -> str:
    return amount(value, budget_unit(market), market.units)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(fraction: float) -> str:
    """Never rounds something to nothing, nor nearly all to all."""
    size = abs(fraction) * 100
    if 0 < size < 0.1:
        return "under 0.1 %"
    if 99.5 <= size < 100:
        return f"{math.floor(size * 10) / 10:g} %"
    return f"{number(round(fraction * 100, 1 if size < 10 else 0))} %"


def proof(result: Result) -> str:
    """Completes "This plan is …"."""
    if not result.exact:
        return "an estimate: the reply to it is not proven"
    if result.status == "optimal":
        return "proven best"
    if result.gap is None or result.gap >= 1:
        return _UNPROVEN[result.status]
    tenths = max(1, math.ceil(round(result.gap * 1000, 6)))  # up, so that the claim is never too strong
    return f"within {tenths / 10:g} % of the best"
