"""Tables with several rows for each place, as statistics offices publish them: by year, sex or age."""

import re
from dataclasses import replace

import pandas as pd

from foresite.core.errors import quoted
from foresite.core.market.columns import GEOGRAPHIC, NAME
from foresite.files.cells import RawTable, as_ids
from foresite.files.choices import Inquiry
from foresite.files.headings import is_usual, tokens

_EVERY_ROW = "every"
_PERIOD = r"\b(year|yr|jahr|annee|ano|anno|date|period|time|quarter|month|stichtag)\b"
_DATE = r"(19|20)\d\d([-/ ]?(Q\d|\d\d).*)?"
_MEASURE = r"\b(variable|measure|measures|indicator|statistic|metric|variant|scenario|unit)\b"
_TOTAL = r"(?i)t|_t|total\b.*|all\b.*|both\b.*|persons|insgesamt|gesamt|ensemble"
_MOST_VALUES = 200


def without_repeats(table: RawTable, inquiry: Inquiry) -> RawTable:
    """Asks which rows to keep where adding them all up would count everybody several times."""
    cells = table.cells
    places = _places(cells)
    for heading in cells if places is not None else ():
        assert places is not None
        places = places.loc[cells.index]
        if heading == "geometry" or not 1 < cells[heading].nunique() <= min(_MOST_VALUES, len(cells) / 2):
            continue
        values = as_ids(cells[heading])
        if values.groupby(places).nunique().gt(1).mean() < 0.5 or not (likely := _likely(heading, values)):
            continue
        chosen = inquiry.decide(
            f"only.{heading.casefold().replace('=', ' ')}",
            {**{each: each for each in (*likely, *values.dropna().unique())}, _EVERY_ROW: "Add them all up"},
            None,
            question=f"Each place has more than one row, by {quoted(heading)}, and all would count",
            likely=[*likely[:3], _EVERY_ROW],
        )
        if chosen != _EVERY_ROW:
            cells = cells[values == (chosen or likely[0])]
    return replace(table, cells=cells)


def _places(cells: pd.DataFrame) -> pd.Series | None:
    """A number for each row's place, if most rows share theirs with another."""
    for roles in (GEOGRAPHIC, ("x", "y"), ("id",), (NAME,), ("area code",), ("geometry",)):
        key = [heading for heading in cells if any(is_usual(heading, role) for role in roles)]
        if len(key) >= len(roles):
            places = cells.groupby(key, sort=False, dropna=False).ngroup()
            return places if places.duplicated(keep=False).mean() > 0.6 else None
    return None


def _likely(heading: str, values: pd.Series) -> list[str]:
    """The values to keep, the likeliest first. None for parts of a whole, which do add up."""
    distinct = values.dropna().unique().tolist()
    if re.search(_PERIOD, tokens(heading)) or all(re.fullmatch(_DATE, each) for each in distinct):
        return sorted(distinct, reverse=True)
    totals = [each for each in distinct if re.fullmatch(_TOTAL, each)]
    return totals or (distinct if re.search(_MEASURE, tokens(heading)) else [])
