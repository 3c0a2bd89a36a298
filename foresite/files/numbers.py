"""Numbers as people write them: decimal commas, thousands separators, currency signs."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from foresite.core.errors import quoted
from foresite.core.market.columns import GEOGRAPHIC, PLANAR
from foresite.files.choices import Inquiry

_MARKS = {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}
_FORM = (
    r"[-+]?(?:(?:[1-9]\d?\d?(?:G\d\d\d)+|[1-9]\d?(?:G\d\d)+G\d\d\d|\d+)(?:D\d*)?|D\d+)(?:[eE][-+]?\d\d?\d?)?"
)
"""G stands for the thousands separator, also in the Indian manner, and D for the decimal mark."""
_POINT_FORM, _COMMA_FORM = (
    _FORM.replace("G", group).replace("D", mark).replace(r"\d", "[0-9]")
    for group, mark in ((",", r"\."), (r"\.", ","))
)
_SPACED = r"[-+]?\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d*)?"
_NOT_GIVEN = r"(?i)n/?a|#n/a|nan|null|none|[-–—]|no (route|path).*|unreachable|not.?found|zero_results"
_AMOUNTS = ("demand", "cost", "follower_cost", "attractiveness")
_MAY_BE_UNSTATED = ("distance", "radius", "choice_limit", "follower_cost", "revenue", "rank", "utility")


@dataclass(frozen=True)
class _Written:
    """A column's text, and which decimal mark each cell allows."""

    text: pd.Series
    point: pd.Series
    comma: pd.Series

    @property
    def doubtful(self) -> pd.Series:
        return self.point & self.comma & self.text.str.contains(r"[.,]")

    @property
    def evidence(self) -> set[str]:
        only = {"point": self.point & ~self.comma, "comma": self.comma & ~self.point}
        return {mark for mark, cells in only.items() if cells.any()}


def read_numbers(
    columns: dict[str, pd.Series],
    inquiry: Inquiry,
    *,
    point_is_decimal: bool,
    row_numbers: Any = None,
    whole: Collection[str] = (),
) -> dict[str, pd.Series]:
    """Each column, by role, as floats. A cell that is no number stays as it was, for Market to report.

    Only a cell such as `1,234` depends on the decimal mark. Its own column speaks first, then the table.
    `row_numbers` translates the index where that is not the file's own rows. `whole` has the roles that count
    people, in which a fraction is more surprising than a table with two conventions.
    """
    texts = {role: _text_cells(values) for role, values in columns.items()}
    grouped = {role for role in texts if _may_be_grouped(texts[role], role, role in whole, point_is_decimal)}
    if point_is_decimal and not grouped and inquiry.given("decimal") in (None, "point"):
        plain = {role: _plain_floats(text) for role, text in texts.items()}
        if all(floats is not None for floats in plain.values()):
            inquiry.decide("decimal", _MARKS, "point")
            return {role: _merged(columns[role], floats) for role, floats in plain.items()}
    written = {role: _written(text) for role, text in texts.items()}
    marks = _marks(written, inquiry, point_is_decimal, row_numbers, grouped)
    numbers = {role: _merged(columns[role], _floats(written[role], marks[role])) for role in columns}
    for role in set(numbers) & set(_MAY_BE_UNSTATED):
        unstated = texts[role].index[texts[role].str.fullmatch(_NOT_GIVEN)]
        numbers[role] = numbers[role].mask(numbers[role].index.isin(unstated)).infer_objects()
    return numbers


def rough_numbers(values: pd.Series) -> pd.Series:
    """Floats by the likeliest reading, for judging a column. What is no number is NaN."""
    parsed = read_numbers({"": values}, Inquiry("", "", {}), point_is_decimal=True)[""]
    return pd.to_numeric(parsed, errors="coerce").astype(float)


def _may_be_grouped(text: pd.Series, role: str, whole: bool, point_is_decimal: bool) -> bool:
    """Whether a column of amounts such as 12.345 and 870 cannot be settled by the other columns."""
    if role not in _AMOUNTS or not text.str.fullmatch(r"\D{0,2}\d{1,3}([.,]\d{3})?\D{0,2}").all():
        return False
    marked = text.str.contains(r"[1-9]\d*[.,]")
    # A program that writes 8.210 as a fraction would also write 870.000.
    padded = text[marked].str.endswith("0").any() and not marked.all()
    return bool(marked.any() and (whole or padded or not point_is_decimal))


def _text_cells(values: pd.Series) -> pd.Series:
    if isinstance(values.dtype, pd.StringDtype):
        return values.dropna() if values.hasnans else values
    is_text = [isinstance(cell, str) for cell in values.tolist()] if values.dtype == object else []
    return (values[is_text] if is_text else values.iloc[:0]).astype("str")


def _plain_floats(text: pd.Series) -> pd.Series | None:
    """Arrow's parser is exact to the last digit; pandas' is not."""
    try:
        floats = pc.cast(pa.array(text), pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None
    return None if np.isnan(floats).any() else pd.Series(floats, index=text.index)


def _written(text: pd.Series) -> _Written:
    if not text.str.isascii().all():
        text = text.str.normalize("NFKC").str.replace("−", "-")
    if text.str.contains(r"[$€£¥₹° '’]").any():
        text = text.str.replace(r"^[$€£¥₹] ?| ?[$€£¥₹°]$", "", regex=True)
        text = text.mask(text.str.fullmatch(_SPACED), text.str.replace(r"[ '’]", "", regex=True))
    return _Written(text, text.str.fullmatch(_POINT_FORM), text.str.fullmatch(_COMMA_FORM))


def _marks(
    written: dict[str, _Written], inquiry: Inquiry, point_is_decimal: bool, rows: Any, grouped: set[str]
) -> dict[str, str]:
    evidence = {role: column.evidence for role, column in written.items()}
    doubts = {role: cells for role, each in written.items() if len(cells := each.text[each.doubtful])}
    for role in set(doubts) & set(GEOGRAPHIC):  # degrees never reach a thousand
        evidence[role] |= {"comma" if "," in doubts[role].iloc[0] else "point"}
    overall = set().union(*evidence.values())
    if (
        not overall
        and point_is_decimal
        and not any(cells.str.contains(",").any() for cells in doubts.values())
    ):
        overall = {"point"}
    marks = {role: own or overall for role, own in evidence.items()}
    guess: str | None = "comma" if overall == {"comma"} else "point"
    note, question = "Numbers were read with a decimal comma" if guess == "comma" else "", ""
    likely: list[str] = []
    for role, cells in doubts.items():
        example = f"{quoted(cells.iloc[0])} in row {cells.index[0] if rows is None else rows[cells.index[0]]}"
        as_fraction = marks[role] == {"comma" if "," in cells.iloc[0] else "point"}
        if len(marks[role]) != 1 or (role in grouped and as_fraction and not evidence[role]):
            whole, fraction = cells.iloc[0].replace(",", ".").split(".")
            guess = None
            question = f"The decimal mark is unclear: {example} could be {whole}{fraction} or about {whole}"
            likely = ["point", "comma"] if "," in cells.iloc[0] else ["comma", "point"]
            break
        if not evidence[role] and (marks[role] == {"comma"} or not point_is_decimal or "," in cells.iloc[0]):
            note = f"{example} was read with a decimal {min(marks[role])}, as in the table's other columns"
    chosen = inquiry.decide("decimal", _MARKS, guess, note=note, question=question, likely=likely)
    if chosen is not None and inquiry.given("decimal") is not None:
        return {
            role: min(evidence[role] or {chosen}) if role in (*GEOGRAPHIC, *PLANAR) else chosen
            for role in written
        }
    return {role: max(found, default="point") for role, found in marks.items()}


def _floats(written: _Written, mark: str) -> pd.Series:
    by_comma = written.comma & ~written.point if mark == "point" else written.comma
    text = written.text.str.replace(",", "")
    if by_comma.any():
        text = text.mask(by_comma, written.text.str.replace(".", "").str.replace(",", "."))
    text = text[written.point | written.comma]
    return pd.Series(pc.cast(pa.array(text), pa.float64()).to_numpy(zero_copy_only=False), index=text.index)


def _merged(values: pd.Series, parsed: pd.Series) -> pd.Series:
    if pd.api.types.is_numeric_dtype(values):
        return values
    if len(parsed) == values.count():
        return parsed.reindex(values.index)
    merged = values.astype(object)
    merged.loc[parsed.index] = parsed.astype(object)
    return merged.where(merged.notna(), np.nan).infer_objects()
