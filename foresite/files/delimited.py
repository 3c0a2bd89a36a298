"""Delimited text becomes a grid of text cells, indexed by row number."""

import csv
import io
import re
from collections import Counter

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from foresite.core import limits
from foresite.files.choices import Inquiry

_SEPARATORS = ("\t", ";", "|", ",")
"""A tie goes to the earlier one: rows such as `1,5;2,5;3,5` hold as many commas as they need."""
_HEAD_LINES = 60
_LONGEST_LINE = 2**21
_QUICK_FROM = 2**20


def grid_of_text(text: bytes, inquiry: Inquiry) -> tuple[pd.DataFrame, str]:
    """The cells of UTF-8 text, and its separator."""
    text, stated = _tidied(text)
    lines = [line.decode() for line in text[: 4 * _LONGEST_LINE].split(b"\n", _HEAD_LINES)[:_HEAD_LINES][:-1]]
    if not lines or max(map(len, lines)) > _LONGEST_LINE:
        inquiry.refuse("A line is far too long for a table", "Save the table as CSV, one row a line.")
    if sum(len(re.findall("[\x01-\x08\x0e-\x19]", line)) for line in lines) > 3:
        remedy = "Use CSV, Excel, GeoJSON, GeoPackage, a zipped Shapefile, KML or Parquet."
        inquiry.refuse("This is not a kind of file that Foresite reads", remedy)
    separator = stated or _separator(lines)
    if separator == " ":
        text = re.sub(rb"(?m)^ +| +$", b"", text)
    width = max(_widths(lines, separator), default=1)
    limits.require_cells_within(inquiry.file, text.count(b"\n"), width)
    if text.count(b'"') % 2 == 0 and len(text) > _QUICK_FROM and separator != " ":
        grid = _regular_grid(text, separator, width)
    else:
        grid = None
    if grid is None:
        grid = _any_grid(text, separator, width, inquiry)
    grid.index = pd.RangeIndex(1, len(grid) + 1)
    return grid, separator


def _tidied(text: bytes) -> tuple[bytes, str]:
    """Lines that are no part of the table are emptied, not removed, so that row numbers stay true."""
    text = text.replace(b"\0", b"").removesuffix(b"\x1a")
    if b"\r" in text:
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if text.startswith(b"```"):
        text = re.sub(rb"(?m)^```.*", b"", text)
    if not text.endswith(b"\n"):
        text += b"\n"
    stated = re.match(rb'(?i)"?sep=([\t -/:-@|~])"?[,;\t ]*(?=\n)', text)
    if stated is None or stated[1] == b'"':
        return text, ""
    return text[stated.end() :], stated[1].decode()


def _widths(lines: list[str], separator: str) -> list[int]:
    filled = (line.strip(" ") + "\n" for line in lines if line.strip())
    try:
        return [len(row) for row in csv.reader(filled, delimiter=separator, skipinitialspace=True)]
    except csv.Error:
        return [line.count(separator) + 1 for line in lines]


def _separator(lines: list[str]) -> str:
    """The one that cuts the most rows into the same number of cells, and then into the most cells."""

    def fit(separator: str) -> tuple[int, int]:
        counts = Counter(width for width in _widths(lines, separator) if width > 1)
        return max(((rows, width) for width, rows in counts.items()), default=(0, 0))

    best = max(_SEPARATORS, key=fit)
    if fit(best)[0]:
        return best
    every_row = sum(bool(line.strip()) for line in lines)
    rows, width = fit(" ")
    return " " if rows == every_row and width > 2 and not any("(" in line for line in lines) else ","


def _regular_grid(text: bytes, separator: str, width: int) -> pd.DataFrame | None:
    """Several times quicker, but only for rows of one length."""
    if f'{separator} "'.encode() in text:
        return None
    names = [str(column) for column in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(text),
            pyarrow.csv.ReadOptions(column_names=names, block_size=2**24),
            pyarrow.csv.ParseOptions(
                delimiter=separator, newlines_in_values=b'"' in text, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None
    return table.to_pandas()


def _any_grid(text: bytes, separator: str, width: int, inquiry: Inquiry) -> pd.DataFrame:
    # A first row of the full width keeps pandas from taking a longer row's first cells for an index.
    ruler = separator.join(map(str, range(width + 1))).encode() + b"\n"
    try:
        return pd.read_csv(
            io.BytesIO(ruler + text),
            sep=separator,
            header=None,
            dtype="str",
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        ).iloc[1:]
    except pd.errors.ParserError as error:
        if too_long := re.search(r"in line (\d+), saw", str(error)):
            remedy = "Put quotes around any value that holds the separator."
            inquiry.refuse("This row has more cells than the others", remedy, (int(too_long[1]) - 1,))
        start = re.search(r"starting at row (\d+)", str(error))
        rows = (int(start[1]),) if start else ()
        inquiry.refuse("A quotation mark is never closed", "Close it, or delete it.", rows)
