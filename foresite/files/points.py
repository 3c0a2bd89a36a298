"""A table of customers or sites under its canonical names."""

import pandas as pd

from foresite.core.errors import Problem
from foresite.core.market.columns import NAME, SHAPE, SITE_WORDS
from foresite.files.cells import RawTable, as_ids
from foresite.files.headings import GEOMETRY, ROLES, usual_word
from foresite.files.numbers import read_numbers
from foresite.files.roles import Casting

_PLAIN_NUMBER = r"-?(?:0|[1-9]\d{0,14})(?:\.\d+)?"


def canonical_points(table: RawTable, casting: Casting) -> pd.DataFrame:
    cells, inquiry = table.cells, casting.inquiry
    columns = {role: cells[heading] for role, heading in casting.headings.items()}
    numeric = {
        role: each for role, each in columns.items() if role not in ("id", NAME, GEOMETRY, *SITE_WORDS)
    }
    columns |= read_numbers(numeric, inquiry, point_is_decimal=table.point_is_decimal)
    for role in set(columns) & {"id", NAME}:
        columns[role] = as_ids(columns[role])
    for role in set(columns) & set(SITE_WORDS):
        words = as_ids(columns[role])
        columns[role] = words.map({word: usual_word(word, role) or word for word in words.dropna().unique()})
    _remark_on_blanks(columns, casting)
    if inquiry.table == "customers":
        columns.setdefault("demand", pd.Series(1.0, index=cells.index))
    for heading in (each for each in cells if each not in casting.headings.values()):
        clashes = heading in ROLES[inquiry.table] or (
            heading == SHAPE and not _holds_polygons(cells[heading])
        )
        columns[f"{heading} (not used)" if clashes else heading] = _as_shown(cells[heading])
    frame = pd.DataFrame(columns, index=cells.index)
    frame.attrs = {"file": inquiry.file, "headings": casting.headings}
    return frame


def _remark_on_blanks(columns: dict[str, pd.Series], casting: Casting) -> None:
    for role in {"demand", "cost"} & set(columns):
        blank = columns[role].isna()
        if "status" in columns:
            blank &= ~columns["status"].isin(["open", "excluded"])
        if blank.any():
            cause, rows = f"The {role} is blank, and counts as 1", tuple(blank.index[blank].tolist())
            remark = Problem(cause, "Write 0 for none.", casting.inquiry.file, rows, casting.headings[role])
            casting.inquiry.remarks.append(remark)


def _holds_polygons(values: pd.Series) -> bool:
    return bool(as_ids(values).dropna().str.match(r"(?:MULTI)?POLYGON").all())


def _as_shown(values: pd.Series) -> pd.Series:
    """A column that is only shown holds numbers if nothing is lost by that: `007` stays text."""
    if not isinstance(values.dtype, pd.StringDtype):
        return values.infer_objects()
    if not values.dropna().str.fullmatch(_PLAIN_NUMBER).all():
        return values
    whole = not values.hasnans and not values.str.contains(".", regex=False).any()
    return values.astype(object).astype("int64" if whole else float)
