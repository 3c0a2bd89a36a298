"""A table as it was found: tidy cells under unique headings, indexed by row number."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from foresite.core.market.table_check import id_text
from foresite.files.choices import NONE
from foresite.files.headings import GEOMETRY

_SAMPLE = 50_000
_NUMBER = r"[^\w]{0,3}\d[\d.,'’ \u00a0\u202f]*([eE][-+]?\d+)?[^\w]{0,2}"
_INVISIBLE = " \t\r\n\u00a0\u2007\u202f\u3000\u200b\u200e\u200f\ufeff"


@dataclass(frozen=True)
class RawTable:
    cells: pd.DataFrame
    """Text is trimmed, and a blank cell is missing."""
    layer: bool = False
    """Whether the geometry column holds a GIS layer's shapes."""
    crs: Any = None
    point_is_decimal: bool = True
    """Whether the format leaves no doubt that `1.234` is a little over one."""
    labels: pd.Index | None = None
    """A frame's unnamed index, which may hold ids."""
    in_order: bool = False
    """Whether this is a matrix without ids, in the order of the other two tables."""
    unit: str = ""
    """Of such a matrix."""
    origins: list[tuple[float, float]] = field(default_factory=list)
    """Where a router says that the matrix's rows lie."""
    grid: Any = None
    """The cell of each row, if they are those of a population grid."""
    usual: dict[str, str] = field(default_factory=dict)
    """By role, the column that this kind of table has for it."""


def table_of_records(frame: pd.DataFrame, **facts: Any) -> RawTable:
    """From a source that knows its column names. Rows count from 1."""
    names = unique_headings([heading_text(name) for name in frame.columns])
    cells = frame.set_axis(names, axis=1).set_axis(pd.RangeIndex(1, len(frame) + 1))
    kept = {GEOMETRY} if facts.get("layer") else set()
    tidied = {name: cells[name] if name in kept else tidy(cells[name]) for name in names}
    return RawTable(pd.DataFrame(tidied, index=cells.index, copy=False), **facts)


def sampled(values: pd.Series, count: int = _SAMPLE) -> pd.Series:
    if len(values) > count:
        values = values.iloc[np.sort(np.random.default_rng(0).choice(len(values), count, replace=False))]
    return values.dropna()


def as_ids(values: pd.Series) -> pd.Series:
    """Text in one Unicode form, so that ids from two systems match."""
    if not isinstance(values.dtype, pd.StringDtype):
        codes, distinct = pd.factorize(values)
        texts = pd.array([*map(id_text, distinct.tolist()), None], dtype="str")
        values = pd.Series(texts.take(codes), index=values.index)
    return values if values.str.isascii().all() else values.str.normalize("NFC")


def looks_numeric(values: pd.Series) -> bool:
    sample = sampled(values, 200)
    if sample.empty or pd.api.types.is_bool_dtype(sample):
        return False
    return bool(np.mean([is_number(str(value)) for value in sample.tolist()]) >= 0.6)


def is_number(text: str) -> bool:
    return re.fullmatch(_NUMBER, text[:60]) is not None


def tidy(values: pd.Series) -> pd.Series:
    """Numbers stay, text is trimmed, and a blank is missing."""
    if not isinstance(values.dtype, pd.StringDtype):
        if pd.api.types.is_numeric_dtype(values):
            return values
        if isinstance(values.dtype, pd.CategoricalDtype):
            return tidy(values.astype(values.cat.categories.dtype if values.notna().all() else object))
        return pd.Series([_tidy_cell(cell) for cell in values.tolist()], index=values.index, dtype=object)
    text = values.astype("str").str.strip(_INVISIBLE)
    blank = text == ""
    return text.mask(blank) if blank.any() else text


def _tidy_cell(cell: Any) -> Any:
    if cell is None or cell is pd.NA or cell is pd.NaT:
        return None
    if isinstance(cell, int | float) and not isinstance(cell, bool) and not abs(cell) > 1e300:
        return cell
    return str(cell).strip(_INVISIBLE) or None


def heading_text(cell: Any) -> str:
    """On one line."""
    return " ".join(id_text(cell).strip(_INVISIBLE).split())


def unique_headings(headings: list[str], positions: list[int] | None = None) -> list[str]:
    """A blank or repeated heading is named by its position."""
    counts = Counter(headings)
    names: dict[str, None] = {}
    for heading, at in zip(headings, positions or range(1, len(headings) + 1), strict=True):
        name = heading or f"Column {at}"
        if heading and (counts[heading] > 1 or heading == NONE):
            name = f"{heading} (column {at})"
        while name in names:
            name += "'"
        names[name] = None
    return list(names)
