"""Which parameters or rules' numbers a sweep varies, and over what."""

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from itertools import product
from typing import Any

from foresite.analysis.sweeps.variables import checked_value, variables, with_values
from foresite.core import limits
from foresite.core.errors import InputError, Problem, quoted
from foresite.core.scenario import Scenario

_MOST_PARAMETERS = 2
_NO_VALUE = ("none", "null")
_HOW_TO_WRITE = "Write a list such as 15, 20, 25, or a range with its step such as 10..30:5."


class Grid:
    """Every combination of the values, checked against the model. The last parameter changes fastest."""

    def __init__(self, scenario: Scenario, vary: Mapping[str, Iterable[Any]]) -> None:
        given = {name: list(values) for name, values in vary.items()}
        if not 1 <= len(given) <= _MOST_PARAMETERS:
            raise InputError(Problem(f"A sweep varies one or two parameters, not {len(given)}"))
        if empty := tuple(name for name, values in given.items() if not values):
            raise InputError(Problem("A parameter has no values to try", _HOW_TO_WRITE, values=empty))
        _require_within_limit(math.prod(map(len, given.values())))
        self.scenario = scenario
        self.vary = {name: _checked(scenario, name, values) for name, values in given.items()}
        self.specs = {name: spec for name, spec in variables(scenario).items() if name in given}
        self.points = [dict(zip(self.vary, each, strict=True)) for each in product(*self.vary.values())]

    def scenario_at(self, index: int) -> Scenario:
        """The scenario of the cell with this index."""
        return with_values(self.scenario, self.points[index])


def parse_vary(options: Iterable[str]) -> dict[str, list[Any]]:
    """From texts such as `leader_budget=15,20,25`."""
    vary: dict[str, list[Any]] = {}
    for option in options:
        name, equals, values = option.partition("=")
        name = name.strip().replace("-", "_")
        if not equals:
            remedy = "Write it as in leader_budget=15,20,25."
            raise InputError(Problem(f"{quoted(option)} does not name a parameter and its values", remedy))
        if name in vary:
            raise InputError(Problem(f"{quoted(name)} is varied twice", "Put all its values in one list."))
        vary[name] = parse_values(values)
    return vary


def parse_values(text: str) -> list[Any]:
    """Values between commas. `a..b:step` is a range with both ends, and `none` is no value.

    They stay text until the model's declaration gives them their type.
    """
    values: list[Any] = []
    for word in filter(None, map(str.strip, text.lower().split(","))):
        values += _range(word) if ".." in word else [None if word in _NO_VALUE else word]
        _require_within_limit(len(values))
    return values


def _range(text: str) -> list[str]:
    """In decimal arithmetic, so that steps of 0.1 reach 0.3 and not a number next to it."""
    ends, _, stride = text.partition(":")
    try:
        first, last = map(Decimal, ends.split(".."))
        step = Decimal(stride or 1)
        sound = step > 0 and first <= last and all(math.isfinite(each) for each in (first, last, step))
        count = int(min((last - first) / step, Decimal(limits.LARGEST_NUMBER))) + 1 if sound else 0
    except (ArithmeticError, ValueError):
        count = 0
    if not count:
        raise InputError(Problem(f"{quoted(text)} is not a rising range", _HOW_TO_WRITE))
    _require_within_limit(count)
    return [str(first + step * index) for index in range(count)]


def _checked(scenario: Scenario, name: str, values: list[Any]) -> list[Any]:
    return list(dict.fromkeys(checked_value(scenario, name, value) for value in values))


def _require_within_limit(cells: int) -> None:
    if cells > limits.SWEEP_CELLS:
        cause = f"The sweep has {cells:,} cells; the limit is {limits.SWEEP_CELLS:,}"
        raise InputError(Problem(cause, "Try fewer values, or a larger step."))
