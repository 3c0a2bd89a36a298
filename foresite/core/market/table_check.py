"""Turning one table's columns into their canonical types, collecting every problem on the way."""

import re
from typing import Any

import numpy as np
import pandas as pd

from foresite.core.errors import Problem
from foresite.core.limits import LARGEST_NUMBER
from foresite.core.market.columns import Number
from solvers.arrays import Bools

_CELLS_SEARCHED = 100_000
_VALUES_KEPT = 10_000


def id_text(value: Any) -> str:
    """Ids are text. A whole number that a table stored as 7.0 is still `7`."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None or value is pd.NA or value != value else str(value).strip()


class TableCheck:
    """A frame read from a file carries its name in `attrs["file"]` and its row numbers as the index.

    `attrs["headings"]` has the file's own name for each canonical column, and `attrs["across"]` names the
    column that a matrix had as its headings.
    """

    def __init__(self, table: Any, title: str, problems: list[Problem]) -> None:
        source = pd.DataFrame(table)
        from_file = "file" in getattr(table, "attrs", {})
        self.file = table.attrs["file"] if from_file else title
        self.rows = source.index.to_numpy() if from_file else np.arange(1, len(source) + 1)
        self.headings = table.attrs.get("headings", {}) if from_file else {}
        self.across = table.attrs.get("across", "") if from_file else ""
        self.problems = problems
        if "id" not in source and source.index.name == "id":
            source = source.reset_index()
        self.frame = source.reset_index(drop=True).rename(columns=str)
        self.frame.attrs = {}
        repeated = self.frame.columns.duplicated()
        if repeated.any():
            names = tuple(self.frame.columns[repeated])
            problems.append(Problem("Two columns have the same name", "Rename one.", self.file, values=names))
            self.frame = self.frame.loc[:, ~repeated]

    def report(self, wrong: Any, column: str, cause: str, remedy: str, *, show: bool = True) -> None:
        at = np.flatnonzero(wrong)
        if not len(at):
            return
        heading, rows = self.headings.get(column, column), tuple(pd.unique(self.rows[at]).tolist())
        if column == self.across:
            heading, rows = "", ()
        elif self.across and column == "distance":
            ends = pd.unique(self.frame[self.across].iloc[at])
            heading = id_text(ends[0]) if len(ends) == 1 else ""
        shown = map(id_text, self.frame[column].iloc[at[:_CELLS_SEARCHED]].tolist()) if show else ()
        values = tuple(dict.fromkeys(shown))[:_VALUES_KEPT]
        self.problems.append(Problem(cause, remedy, self.file, rows, heading, values))

    def blank(self, column: str) -> Bools:
        values = self.frame[column]
        if pd.api.types.is_numeric_dtype(values):
            return values.isna().to_numpy()
        return (values.isna() | (values.astype("str").str.strip() == "")).to_numpy()

    def refuse_misnamed(self, column: str, usual: str) -> None:
        """A default must never stand in for a column that is there under another name."""
        if column not in self.frame and len(self.frame):
            for name in (name for name in self.frame if re.fullmatch(usual, name.strip().lower())):
                remedy = f"Rename it to {column}, or use foresite.read_market, which knows the usual names."
                self.problems.append(
                    Problem(f"This is not taken as the {column}", remedy, self.file, column=name)
                )

    def ids(self) -> None:
        if "id" not in self.frame:
            self.frame["id"] = np.arange(1, len(self.frame) + 1)
        ids = self.frame["id"] = pd.Series(
            [id_text(value) for value in self.frame["id"].tolist()], dtype="str"
        )
        self.report(ids == "", "id", "The id is missing", "Give every row an id of its own.", show=False)
        repeated = ids.duplicated(keep=False) & (ids != "")
        self.report(repeated, "id", "An id is used more than once", "Give every row an id of its own.")

    def number(self, column: Number) -> None:
        name = column.name
        if name not in self.frame:
            if column.default is not None:
                self.frame[name] = np.full(len(self.frame), column.default)
            return
        values = _floats(self.frame[name])
        self.report(
            np.isnan(values) & ~self.blank(name), name, "This is not a number", "Write a plain number."
        )
        low, high = values < column.minimum, values > column.maximum
        if column.unlimited:
            high &= np.isfinite(values)
        cause = "This is negative" if column.minimum == 0 else "This is too small"
        remedy = "If there is no route, leave it blank." if name == "distance" else ""
        self.report(low, name, cause, remedy or f"Use {column.minimum:g} or more.")
        remedy = (
            "Use a larger unit." if column.maximum == LARGEST_NUMBER else f"Use {column.maximum:g} or less."
        )
        self.report(high, name, "This is too large", remedy)
        if column.whole:
            self.report(values > np.floor(values), name, "This is not a whole number", "Round it.")
        self.frame[name] = (
            values if column.default is None else np.where(np.isnan(values), column.default, values)
        )

    def word(self, name: str, allowed: tuple[str, ...]) -> None:
        if name not in self.frame:
            self.frame[name] = pd.Series([allowed[0]] * len(self.frame), dtype="str")
            return
        words = self.frame[name].astype("str").str.strip().str.lower().mask(self.blank(name), allowed[0])
        self.report(~words.isin(allowed), name, f"This is not a {name}", f"Use one of: {', '.join(allowed)}.")
        self.frame[name] = words

    def finished(self, leading: list[str]) -> pd.DataFrame:
        """Canonical columns first; the others as numbers or text, which every file format can hold."""
        first = [name for name in leading if name in self.frame]
        others = {name: _plain(self.frame[name]) for name in self.frame if name not in first}
        return pd.concat([self.frame[first], pd.DataFrame(others)], axis=1) if others else self.frame[first]


def _floats(values: pd.Series) -> Any:
    if pd.api.types.is_numeric_dtype(values):
        return values.to_numpy(dtype=float, na_value=np.nan)
    return np.array([_float_or_nan(value) for value in values.tolist()], dtype=float)


def _float_or_nan(value: Any) -> float:
    """Python's own parser, since pandas' can be off in the last digit."""
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def _plain(values: pd.Series) -> pd.Series:
    if values.isna().all():
        return pd.Series(index=values.index, dtype="str")
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "iub":
        return values
    too_long = pd.api.types.is_integer_dtype(values) and values.abs().max() > 2**53  # for a float to hold
    if pd.api.types.is_numeric_dtype(values) and not too_long:
        return values.astype(float).replace([np.inf, -np.inf], np.nan)
    if isinstance(values.dtype, pd.StringDtype):
        return values.astype("str")
    texts = [id_text(cell) if isinstance(cell, float) else str(cell) for cell in values.tolist()]
    return pd.Series(texts, index=values.index, dtype="str").mask(values.isna())
