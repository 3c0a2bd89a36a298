"""A totals row is never dropped or kept without asking."""

from dataclasses import replace

import numpy as np
import pandas as pd

from foresite.core.errors import listed, quoted
from foresite.core.market.columns import GEOGRAPHIC, NAME, PLANAR
from foresite.files.cells import RawTable, looks_numeric
from foresite.files.choices import Inquiry
from foresite.files.demand import likely_demands
from foresite.files.headings import GEOMETRY, PAIR_TABLES, is_usual
from foresite.files.numbers import read_numbers, rough_numbers
from foresite.files.parents import parent_rows

TOTAL_LABEL = (
    r"(?i)((grand|sub|overall) ?-?)?(totals?|totaal|totale|totalt|sum|summe|somme|suma"
    r"|gesamt(summe|ergebnis)?|insgesamt|итого|всего|合计|合計)( of .*| all.*| \(.*)?:?|.* (sub)?total:?"
)
_OPTIONS = {"drop": "It is a total: leave it out", "keep": "It is data: keep it"}


def without_totals(table: RawTable, inquiry: Inquiry) -> RawTable:
    cells = table.cells
    rows = _suspects(cells.tail(3) if inquiry.table in PAIR_TABLES else cells, table, inquiry)
    parents = _parents(cells.drop(index=rows), inquiry) if inquiry.table == "customers" else []
    if not (rows := sorted([*rows, *parents])):
        return table
    label = next((name for name in cells if is_usual(name, NAME)), None)
    names = f" ({listed([quoted(name) for name in cells.loc[parents, label]])})" if parents and label else ""
    question = f"Row {rows[0]}{names} looks" if len(rows) == 1 else f"Rows {listed(rows)}{names} look"
    choice = inquiry.decide("totals", _OPTIONS, None, question=f"{question} like a total of the other rows")
    return table if choice == "keep" else replace(table, cells=cells.drop(index=rows))


def _parents(cells: pd.DataFrame, inquiry: Inquiry) -> list[int]:
    places = ("id", "row number", "postcode", *GEOGRAPHIC, *PLANAR, GEOMETRY)
    numbers = [e for e in cells if not any(is_usual(e, role) for role in places) and looks_numeric(cells[e])]
    chosen = [name for name in numbers if name.casefold() == (inquiry.given("demand") or "").casefold()]
    named = chosen or [name for name in numbers if is_usual(name, "demand")] or likely_demands(cells, numbers)
    if not named:
        return []
    labels = [cells[name].astype("str") for name in cells.columns[:8] if name not in (*named, GEOMETRY)]
    return cells.index[parent_rows(rough_numbers(cells[named[0]]).fillna(0).to_numpy(), labels)].tolist()


def _suspects(cells: pd.DataFrame, table: RawTable, inquiry: Inquiry) -> list[int]:
    if len(cells) < 2:
        return []
    place = [name for name in cells if any(is_usual(name, role) for role in (*GEOGRAPHIC, *PLANAR, GEOMETRY))]
    placed = cells[place].notna().any(axis=1)
    labelled = pd.Series(False, index=cells.index)
    for name in [name for name in cells.columns[:4] if name != GEOMETRY]:
        if not pd.api.types.is_numeric_dtype(cells[name]):
            labelled |= cells[name].astype("str").str.fullmatch(TOTAL_LABEL)
    rows = set(cells.index[labelled & ~placed].tolist())
    # Total is also a chain of filling stations, so a row with a place of its own must add up as well.
    for row in (cells.index[0], cells.index[-1]) if inquiry.table not in PAIR_TABLES else ():
        nameless = pd.isna(cells.loc[row].iloc[0]) or (bool(place) and not placed[row])
        if (labelled[row] or (nameless and len(cells) > 2)) and _adds_up(table, row):
            rows.add(int(row))
    return sorted(rows)


def _adds_up(table: RawTable, row: int) -> bool:
    for name, values in table.cells.items():
        if name == GEOMETRY or pd.isna(values[row]) or not looks_numeric(values):
            continue
        parsed = read_numbers({"": values}, Inquiry("", "", {}), point_is_decimal=table.point_is_decimal)[""]
        numbers = pd.to_numeric(parsed, errors="coerce").astype(float)
        if numbers[row] and np.isclose(numbers[row], numbers.drop(row).sum(), rtol=1e-4, atol=0):
            return True
    return False
