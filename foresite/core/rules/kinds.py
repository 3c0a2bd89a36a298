"""The kinds of rule. A new kind is a class here, with its sentence and its rows, listed in `KINDS`."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from foresite.core.errors import InputError, Problem, nearest_name, quoted
from foresite.core.limits import LARGEST_NUMBER
from foresite.core.market import Market
from foresite.core.market.table_check import id_text
from foresite.core.rules.site_columns import SiteColumns
from foresite.core.rules.spacing import spacing_rows, spacing_unit
from solvers.algorithms.rows import LinearRow
from solvers.arrays import Bools, Floats


def _not_a_switch(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("Input should be a number")
    return value


def _texts(value: Any) -> tuple[str, ...]:
    values = value if isinstance(value, list | tuple | set) else [value]
    if not values or any(isinstance(each, list | Mapping) or not id_text(each) for each in values):
        raise ValueError('Give a value or a list of values, as in {"region": "North"}')
    return tuple(map(id_text, values))


Amount = Annotated[float, BeforeValidator(_not_a_switch), Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)]


class Rule(BaseModel, ABC):
    """A condition on our plan. It never binds the rival."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    kind: ClassVar[str]
    """The value of `rule` in a scenario file."""
    active: bool = True
    """A rule that is switched off stays in the scenario and plays no part."""

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**{name: value for name, value in values.items() if value is not None})
        except ValidationError as error:
            raise InputError(*(self._problem(fault) for fault in error.errors())) from None

    @abstractmethod
    def sentence(self, market: Market) -> str:
        """The rule in the user's words, as plain text without a full stop."""

    @abstractmethod
    def rows(self, sites: SiteColumns) -> Iterable[LinearRow]:
        """The rule as rows a·x ≤ b, where x is 1 for a new site that opens and for a closable store kept."""

    def replace(self, **changes: Any) -> Self:
        """The same rule with other values, checked."""
        return type(self)(**{**self.model_dump(), **changes})

    def to_dict(self) -> dict[str, Any]:
        """As a scenario file holds it."""
        return {"rule": self.kind, **self.model_dump(mode="json", exclude_defaults=True)}

    def __hash__(self) -> int:
        return hash(self.model_dump_json())

    @classmethod
    def _problem(cls, fault: Any) -> Problem:
        key, remedy = str(fault["loc"][0]) if fault["loc"] else "", fault["msg"].removeprefix("Value error, ")
        if fault["type"] == "extra_forbidden":
            return Problem(f"A {cls.kind} rule has no {quoted(key)}", nearest_name(key, cls.model_fields))
        if fault["type"] == "missing" or not key:
            return Problem(f"A {cls.kind} rule has no number", f"Give it {key or 'at_least or at_most'}.")
        return Problem(f"In a {cls.kind} rule, {key} cannot be {quoted(fault['input'])}", f"{remedy}.")


class Spacing(Rule):
    """Each new site is `at_least` this far, in a straight line, from every other trading site of ours."""

    kind = "spacing"
    at_least: Annotated[Amount, Field(ge=0)]

    def sentence(self, market: Market) -> str:
        distance = f"{self.at_least:,.10g} {spacing_unit(market)}".strip()
        return f"Each new site is at least {distance} from our other sites"

    def rows(self, sites: SiteColumns) -> Iterable[LinearRow]:
        return spacing_rows(sites, self.at_least)


class _Range(Rule):
    at_least: Amount | None = None
    at_most: Amount | None = None

    @model_validator(mode="after")
    def _has_a_number(self) -> Self:
        if self.at_least is None and self.at_most is None:
            raise ValueError("no number")
        return self

    def _between(self, counted: Bools, weights: Floats, constant: float = 0.0) -> Iterator[LinearRow]:
        """at_least ≤ constant + Σ weights · x ≤ at_most, over the counted sites."""
        members = np.flatnonzero(counted & (weights != 0))
        if self.at_most is not None:
            yield members, weights[members], self.at_most - constant
        if self.at_least is not None:
            yield members, -weights[members], constant - self.at_least

    def _amount(self, thing: str = "") -> str:
        """Such as "at most 2 new sites"."""
        least, most = (None if each is None else f"{each:,.10g}" for each in (self.at_least, self.at_most))
        if least and most:
            words = f"exactly {most}" if least == most else f"from {least} to {most}"
        else:
            words = f"at least {least}" if least else f"at most {most}"
        return f"{words} {thing}{'' if (most or least) == '1' else 's'}" if thing else words


class Limit(_Range):
    """The number of new sites, or the `sum` of a column over them, is `at_least` and `at_most` so much.

    `where` keeps only the sites with these values, as in `{"region": "North"}` or `{"region": ["N", "S"]}`.
    `per` applies the limit to each value that this column takes among the sites that we may newly open.
    """

    kind = "limit"
    sum: str | None = None
    where: dict[str, Annotated[tuple[str, ...], BeforeValidator(_texts)]] = {}
    per: str | None = None

    def sentence(self, market: Market) -> str:
        kept = " and ".join(f"{column} is {' or '.join(values)}" for column, values in self.where.items())
        scope = (f" where {kept}" if kept else "") + (f" in each {self.per}" if self.per else "")
        if self.sum:
            return f"The total {self.sum} of new sites{scope} is {self._amount()}"
        return f"We open {self._amount('new site')}{scope}"

    def rows(self, sites: SiteColumns) -> Iterable[LinearRow]:
        counted = sites.new.copy()
        for column, values in self.where.items():
            counted &= sites.having(column, values)
        groups = sites.groups(self.per, counted) if self.per else [counted]
        needed = np.any([np.zeros_like(counted), *groups], axis=0)
        weights = sites.numbers(self.sum, needed) if self.sum else np.ones(len(counted))
        return [row for group in groups for row in self._between(group, weights)]


class Closures(_Range):
    """The number of closable stores that the plan closes is `at_least` and `at_most` so many."""

    kind = "closures"

    def sentence(self, market: Market) -> str:
        return f"We close {self._amount('store')}"

    def rows(self, sites: SiteColumns) -> Iterable[LinearRow]:
        return self._between(sites.closable, -np.ones(len(sites.closable)), float(sites.closable.sum()))


KINDS: dict[str, type[Rule]] = {kind.kind: kind for kind in (Spacing, Limit, Closures)}


def checked_rules(given: Any) -> tuple[Rule, ...]:
    """From rules, or from their form in a scenario file. An error gives the number of each faulty one."""
    if not isinstance(given, list | tuple):
        remedy = 'Write them as [{"rule": "spacing", "at_least": 3}].'
        raise InputError(Problem("The rules are not a list", remedy))
    rules, problems = [], []
    for number, each in enumerate(given, 1):
        try:
            rules.append(each if isinstance(each, Rule) else _rule_of(each))
        except InputError as error:
            problems += [Problem(fault.cause, fault.remedy, f"Rule {number}") for fault in error.problems]
    if problems:
        raise InputError(*problems)
    return tuple(rules)


def _rule_of(entry: Any) -> Rule:
    if not isinstance(entry, Mapping) or "rule" not in entry:
        remedy = 'Write it as {"rule": "limit", "per": "region", "at_most": 2}.'
        raise InputError(Problem(f"{quoted(entry)} is not a rule", remedy))
    if (kind := str(entry["rule"])) not in KINDS:
        raise InputError(Problem(f"There is no rule named {quoted(kind)}", nearest_name(kind, KINDS)))
    return KINDS[kind](**{str(key): value for key, value in entry.items() if key != "rule"})
