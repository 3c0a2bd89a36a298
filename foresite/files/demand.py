"""Which columns could be the demand, and which is the likeliest."""

import re

import pandas as pd

from foresite.core.market.columns import DEMAND_WORDS
from foresite.files.cells import sampled
from foresite.files.headings import tokens
from foresite.files.numbers import rough_numbers

_NO_COUNT = (
    r"\b(area|km|sqkm|sq|ha|hectares?|acres?|aland|awater|flache|median|mean|avg|average|rate|ratio|pct|"
    r"percent\w*|share|dens\w*|per|index|score|rank|income|price|elev\w*|alt\w*|height|length|leng|"
    r"perimeter|moe|error|margin|change|growth|year|code|id)\b|^age$|\b\d{3} m$"
)
_PART = (
    r"\b(plus|under|over|aged?|lt|ge|males?|females?|men|women|m|f|child\w*|urban|rural|foreign)\b"
    r"|(?<!\d)\d\d? (to )?\d\d?\b"
)
_WHOLE = r"\b(all|total|tot|everyone|everybody|gesamt|insgesamt)\b|^t$"
_PEOPLE = r"\b(pop|people|persons|inhabitants|residents|households|einwohner|bevolkerung|habitant|poblacion)"
_UNITS = {
    "households": r"\b(households?|hh|haushalte|menages|hogares)\b",
    "people": _PEOPLE,
    **{word: rf"\b{word}\b" for word in ("visits", "orders", "trips", "patients", "employees")},
}


def counts_people(heading: str) -> bool:
    """Whether the column should hold whole numbers, going by its heading."""
    return bool(re.search(_PEOPLE, tokens(heading))) and not re.search(r"(?i)000|thous|mill|tsd", heading)


def likely_demands(cells: pd.DataFrame, headings: list[str]) -> list[str]:
    """Those that could count anybody or anything, the likeliest first."""

    def merit(heading: str) -> tuple[bool, ...]:
        words, numbers = tokens(heading), rough_numbers(sampled(cells[heading], 500)).dropna()
        known = re.search(rf"{_WHOLE}|\b({DEMAND_WORDS}|adults)\b", words)
        return not _is_part(heading), bool(known), bool((numbers % 1 == 0).all())

    return sorted(filter(_is_count, headings), key=merit, reverse=True)


def wider_counts(cells: pd.DataFrame, named: str, others: list[str]) -> list[str]:
    """The columns that may count everybody, where the one that is named like a demand counts a subgroup."""
    if not _is_count(named):
        return likely_demands(cells, others)
    suspect = _is_part(named) or re.search(r"(?<!\d)\d\d?$", tokens(named))
    own = rough_numbers(cells[named].head(500))

    def holds_it(heading: str) -> bool:
        surplus = (rough_numbers(cells[heading].head(500)) - own).dropna()
        return bool((surplus >= 0).all() and surplus.any())

    likely = [each for each in others if suspect or re.search(_WHOLE, tokens(each))]
    return list(filter(holds_it, likely_demands(cells, likely)))


def _is_count(heading: str) -> bool:
    return "%" not in heading and not re.search(_NO_COUNT, tokens(heading))


def _is_part(heading: str) -> bool:
    return bool(re.search(r"\d ?\+|[<>≤≥]", heading) or re.search(_PART, tokens(heading)))


def unit_of(heading: str) -> str:
    """What a column of demand counts, going by its heading; empty if that does not say."""
    words = tokens(heading)
    if re.search(r"(?i)000s|['’ (]000|thous|mill|tsd", heading):
        return ""
    found = (unit for unit, pattern in _UNITS.items() if re.search(pattern, words))
    return next(found, "")
