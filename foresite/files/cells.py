"""A table as it was found: tidy cells under unique headings, indexed by row number."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from foresite.core.market.table_check import id_text
from foresite.files.choices import NONE, Inquiry
from foresite.files.headings import GEOMETRY, PAIR_TABLES, ROLES, is_usual

_HEADER_WITHIN = 40
_SAMPLE = 50_000
_NUMBER = r"[^\w]{0,3}\d[\d.,'’ \u00a0\u202f]*([eE][-+]?\d+)?[^\w]{0,2}"
_UNIT = r"[-–—:=]+|[(\[].*[)\]]|[^\w\s]|deg(rees)?|k?m|mi(les|n|nutes)?|people|persons|units?|eur|usd|gbp"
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


def table_of_records(frame: pd.DataFrame, **facts: Any) -> RawTable:
    """From a source that knows its column names. Rows count from 1."""
    names = _unique([_heading(name) for name in frame.columns])
    cells = frame.set_axis(names, axis=1).set_axis(pd.RangeIndex(1, len(frame) + 1))
    kept = {GEOMETRY} if facts.get("layer") else set()
    tidy = {name: cells[name] if name in kept else _tidy(cells[name]) for name in names}
    return RawTable(pd.DataFrame(tidy, index=cells.index, copy=False), **facts)


def table_of_grid(grid: pd.DataFrame, inquiry: Inquiry, *, point_is_decimal: bool) -> RawTable:
    """From a sheet or a text file, where anything may stand above the headings."""
    tidy = (_tidy(column) for _, column in grid.items())
    grid = pd.DataFrame({at: cells for at, cells in enumerate(tidy, 1) if cells.notna().any()}, copy=False)
    if grid.empty:
        inquiry.refuse("There is no table in it", "Export it again, with its rows.")
    grid = _without_empty_rows(grid)
    top = grid.head(_HEADER_WITHIN)
    head = {
        row: list(map(_heading, cells)) for row, cells in zip(top.index, top.to_numpy(object), strict=True)
    }
    header = _header_row(head, inquiry)
    headings = head[header] if header else [""] * grid.shape[1]
    cells = grid.loc[header + 1 :] if header else grid.loc[_first_full_row(head) :]
    if header + 1 in head and all(re.fullmatch(_UNIT, cell.lower()) for cell in head[header + 1] if cell):
        cells = cells.iloc[1:]
    cells = cells.set_axis(_unique(headings, list(grid.columns)), axis=1)
    if cells.empty:
        inquiry.refuse("The table has headings but no rows", "Export it again, with its rows.")
    if header:
        _refuse_spilled_rows(cells, headings, inquiry)
    return RawTable(cells, point_is_decimal=point_is_decimal)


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


def _tidy(values: pd.Series) -> pd.Series:
    if not isinstance(values.dtype, pd.StringDtype):
        if pd.api.types.is_numeric_dtype(values):
            return values
        if isinstance(values.dtype, pd.CategoricalDtype):
            return _tidy(values.astype(values.cat.categories.dtype if values.notna().all() else object))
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


def _without_empty_rows(grid: pd.DataFrame) -> pd.DataFrame:
    filled = grid.notna().to_numpy().any(axis=1)
    return grid if filled.all() else grid[filled]


def _heading(cell: Any) -> str:
    return " ".join(id_text(cell).strip(_INVISIBLE).split())


def _unique(headings: list[str], positions: list[int] | None = None) -> list[str]:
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


def _first_full_row(head: dict[int, list[str]]) -> int:
    """Titles fill a cell or two. A matrix's headings leave only the corner empty."""
    filled = {row: sum(map(bool, cells)) for row, cells in head.items()}
    most = max(filled.values())
    return next(row for row, count in filled.items() if count >= max(min(2, most), most * 0.6))


def _header_row(head: dict[int, list[str]], inquiry: Inquiry) -> int:
    """The row that names the most columns that we know, else the first full one. 0 if there is none."""

    def recognised(row: int) -> int:
        words = [cell for cell in head[row][:100] if cell and not is_number(cell)]
        return sum(any(is_usual(word, role) for word in words) for role in ROLES[inquiry.table])

    def numbers(row: int) -> int:
        return sum(map(is_number, head[row][:100]))

    first = _first_full_row(head)
    best = max((row for row in head if row == first or not numbers(row)), key=recognised)
    guess = best if recognised(best) > max(1, recognised(first)) else first
    if inquiry.table not in PAIR_TABLES and numbers(guess) >= 2 and recognised(guess) < 2:
        guess = 0
    options = {str(row): f"Row {row}: {', '.join(filter(None, cells))[:50]}" for row, cells in head.items()}
    note = ""
    if guess != next(iter(head)):
        note = f"The headings were taken from row {guess}" if guess else "No row of headings was found"
    chosen = inquiry.decide("header", {**options, NONE: "No headings"}, str(guess or NONE), note=note)
    return 0 if chosen in (None, NONE) else int(str(chosen))


def _refuse_spilled_rows(cells: pd.DataFrame, headings: list[str], inquiry: Inquiry) -> None:
    """An unquoted `1,234` pushes a number beyond the last heading, and would be read as 1."""
    if not headings[-1] and looks_numeric(cells.iloc[:, -1]):
        rows = tuple(cells.index[cells.iloc[:, -1].notna()].tolist())
        remedy = "Put quotes around any value that holds the separator, or give the last column a heading."
        inquiry.refuse("There are more cells than headings", remedy, rows)
