"""Finding the table in a sheet or a text file: below titles, under its headings, above footnotes."""

import re

import pandas as pd

from foresite.core.errors import Problem
from foresite.files.cells import RawTable, heading_text, is_number, looks_numeric, tidy, unique_headings
from foresite.files.choices import NONE, Inquiry
from foresite.files.headings import PAIR_TABLES, ROLES, is_usual

_Head = dict[int, list[str]]
"""The first rows, by number."""

_HEADER_WITHIN = 40
_UNIT = (
    r"[-–—:=]+|[(\[](?!.*\d\.\d).*[)\]]|[^\w\s]|"
    r"deg(rees)?|k?m|mi(les|n|nutes)?|people|persons|units?|eur|usd|gbp"
)
_LABEL = r"(?i).*\b(total|estimate|number|count|population)\b.*"
_FOOTNOTE = r"(?i)(sources?|notes?|quelle|fuente)\b ?:|[*†©]|\(?\d\) "


def table_of_grid(grid: pd.DataFrame, inquiry: Inquiry, *, point_is_decimal: bool) -> RawTable:
    """From a sheet or a text file, where anything may stand above the headings."""
    columns = (tidy(column) for _, column in grid.items())
    grid = pd.DataFrame({at: cells for at, cells in enumerate(columns, 1) if cells.notna().any()}, copy=False)
    if grid.empty:
        inquiry.refuse("There is no table in it", "Export it again, with its rows.")
    grid = _without_empty_rows(grid)
    top = grid.head(_HEADER_WITHIN)
    rows = zip(top.index, top.to_numpy(object), strict=True)
    head = {row: list(map(heading_text, cells)) for row, cells in rows}
    header = _header_row(head, inquiry)
    if header:
        headings, last = _headings(head, header, inquiry)
    else:
        headings, last = [""] * grid.shape[1], _first_full_row(head) - 1
    cells = _without_footnotes(grid.loc[last + 1 :], inquiry)
    cells = cells.set_axis(unique_headings(headings, list(grid.columns)), axis=1)
    if cells.empty:
        inquiry.refuse("The table has headings but no rows", "Export it again, with its rows.")
    if header:
        _refuse_spilled_rows(cells, headings, inquiry)
    return RawTable(cells, point_is_decimal=point_is_decimal)


def _headings(head: _Head, header: int, inquiry: Inquiry) -> tuple[list[str], int]:
    """The headings, and the last row that is not data."""
    own, above, below = head[header], head.get(header - 1), head.get(header + 1)
    if below and all(re.fullmatch(_UNIT, cell.lower()) for cell in below if cell):
        return own, header + 1
    if inquiry.table in PAIR_TABLES:
        return own, header
    if below and _holds_labels(head, header + 1, inquiry):
        cause = "This was taken as a second row of headings, not as data"
        inquiry.remarks.append(Problem(cause, "", inquiry.file, (header + 1,)))
        return _merged(own, below, own, inquiry), header + 1
    if above and sum(map(bool, above)) > 1 and (not all(own) or len(set(own)) < len(own)):
        return _merged(above, own, own, inquiry), header
    return own, header


def _is_known(heading: str, inquiry: Inquiry) -> bool:
    return any(is_usual(heading, role) for role in ROLES[inquiry.table])


def _holds_labels(head: _Head, row: int, inquiry: Inquiry) -> bool:
    """Words where the rows below have numbers. A year under a merged heading is a word too."""
    cells, later = head[row], [each for number, each in head.items() if number > row and any(each[1:])][:5]
    merged = not all(head[row - 1]) and not all(cells)
    if not later or any(is_number(each) and not (merged and re.fullmatch(r"20\d\d", each)) for each in cells):
        return False
    labels = {cell for at, cell in enumerate(cells) if cell and all(is_number(each[at]) for each in later)}
    return (merged and len(labels) > 1) or any(
        _is_known(label, inquiry) or re.fullmatch(_LABEL, label) or (len(labels) > 1 and len(label) > 12)
        for label in labels
    )


def _merged(upper: list[str], lower: list[str], plain: list[str], inquiry: Inquiry) -> list[str]:
    """A merged cell leaves its text in the first of its columns, and in the upper of its rows."""
    headings, group = [], ""
    for at, (top, bottom) in enumerate(zip(upper, lower, strict=True)):
        spans = not top or (at + 1 < len(upper) and not upper[at + 1] and bool(lower[at + 1]))
        group = top or group
        if not bottom or not spans:
            headings.append(plain[at] or top)
        elif _is_known(bottom, inquiry) and lower.count(bottom) == 1:
            headings.append(bottom)
        else:
            headings.append(f"{group} {bottom}".strip())
    return headings


def _without_footnotes(cells: pd.DataFrame, inquiry: Inquiry) -> pd.DataFrame:
    """Lone cells at the end, from one that follows an empty row or starts like a footnote."""
    first = len(cells)
    for at in range(len(cells) - 1, max(0, len(cells) - _HEADER_WITHIN), -1) if cells.shape[1] > 2 else ():
        row = cells.iloc[at]
        if row.count() > 1 or not isinstance(text := row.iloc[0], str):
            break
        if re.match(_FOOTNOTE, text) or (cells.index[at] > cells.index[at - 1] + 1 and text.count(" ") > 2):
            first = at
    if first < len(cells):
        rows = tuple(cells.index[first:].tolist())
        inquiry.remarks.append(Problem("This was taken as a footnote, not as data", "", inquiry.file, rows))
    return cells.iloc[:first]


def _without_empty_rows(grid: pd.DataFrame) -> pd.DataFrame:
    filled = grid.notna().to_numpy().any(axis=1)
    return grid if filled.all() else grid[filled]


def _first_full_row(head: _Head) -> int:
    """Titles fill a cell or two. A matrix's headings leave only the corner empty."""
    filled = {row: sum(map(bool, cells)) for row, cells in head.items()}
    most = max(filled.values())
    return next(row for row, count in filled.items() if count >= max(min(2, most), most * 0.6))


def _header_row(head: _Head, inquiry: Inquiry) -> int:
    """The row that names the most columns that we know, else the first full one. 0 if there is none."""

    def recognised(row: int) -> int:
        words = [cell for cell in head[row][:100] if cell and not is_number(cell)]
        known = sum(any(is_usual(word, role) for word in words) for role in ROLES[inquiry.table])
        return known + 3 * sum(word.casefold() in chosen_headings for word in words)

    def numbers(row: int) -> int:
        return sum(map(is_number, head[row][:100]))

    chosen_headings = {(inquiry.given(role) or "").casefold() for role in ROLES[inquiry.table]}
    first = _first_full_row(head)
    best = max((row for row in head if row == first or not numbers(row)), key=recognised)
    guess = best if recognised(best) > max(1, recognised(first)) else first
    if inquiry.table not in PAIR_TABLES and numbers(guess) >= 2 and recognised(guess) < 2:
        guess = 0
    elif all(map(is_number, head[guess])) and any(
        re.search(r"\.\d*[1-9]$", cell) for cell in head[guess][:9]
    ):
        guess = 0 if len(set(map(len, head[guess]))) > 1 or len(head[guess][0]) < 6 else guess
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
