"""CSV and Excel, in which the user's text never becomes a formula."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from foresite.analysis.foresight import Foresight
from foresite.analysis.prices import Price
from foresite.core.market.columns import SHAPE
from foresite.core.numbers import unit_word
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.figures.text.facts import assumptions, proof_facts
from foresite.figures.text.summary import compared_values, foresight_sentence, key_figures, plain_summary
from foresite.figures.text.tables import customer_records, site_records

_STARTS_A_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_PLAIN_NUMBER = re.compile(r"[+-]?[.,]?\d+([.,]\d+)*([eE][+-]?\d+)?")
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
"""What XML cannot hold is written as _xHHHH_ (ECMA-376, ST_Xstring), as is an underscore that starts one."""
_EXCEL_DIGITS = 15
_BOLD = Font(bold=True)


def sites_csv(scenario: Scenario, result: Result) -> bytes:
    """Every site, with the user's own columns and what became of it."""
    return csv_of(_without_shapes(site_records(scenario, result)))


def customers_csv(scenario: Scenario, result: Result) -> bytes:
    """Every customer, with the user's own columns and who gets it."""
    return csv_of(_without_shapes(customer_records(scenario, result)))


def csv_of(table: pd.DataFrame) -> bytes:
    """Text that a spreadsheet would run gets an apostrophe. The byte-order mark tells Excel the encoding."""
    safe = table.apply(
        lambda column: (
            column
            if pd.api.types.is_numeric_dtype(column)
            else pd.Series(map(_defused, column), column.index, dtype=object)
        )
    )
    return safe.rename(columns=_defused).to_csv(index=False, float_format=_shortest).encode("utf-8-sig")


def workbook(
    scenario: Scenario, result: Result, foresight: Foresight | None = None, prices: Sequence[Price] = ()
) -> bytes:
    """The sheets Summary, Sites and Customers."""
    units = scenario.market.units
    figures = [
        (each.label, each.value, unit_word(each.unit, units)) for each in key_figures(scenario, result)
    ]
    if foresight is not None:
        unit = unit_word(scenario.wording.unit, units)
        figures += [(label, value, unit) for label, value in compared_values(scenario, foresight)]
    sentences = [(sentence,) for sentence in plain_summary(scenario, result, prices)]
    if foresight is not None:
        sentences += [(each,) for each in (foresight_sentence(scenario, foresight), *foresight.notes)]
    summary = [*sentences, (), *figures, (), *proof_facts(scenario, result), (), *assumptions(scenario)]
    book = Workbook(write_only=True)
    _add_sheet(book, "Summary", [scenario.name or "Foresite plan"], summary, [44, 24, 20])
    for title, records in (("Sites", site_records), ("Customers", customer_records)):
        table = _without_shapes(records(scenario, result))
        rows = table.astype(object).where(table.notna(), None).itertuples(index=False, name=None)
        _add_sheet(book, title, list(table.columns), rows, [max(14, len(str(name)) + 3) for name in table])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _add_sheet(
    book: Workbook, title: str, header: list[Any], rows: Iterable[tuple], widths: list[int]
) -> None:
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for column, width in enumerate(widths, start=1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    headings = [_text_cell(sheet, name) for name in header]
    for cell in headings:
        cell.font = _BOLD
    sheet.append(headings)
    for row in rows:
        sheet.append(
            [each if each is None or _is_held_as_number(each) else _text_cell(sheet, each) for each in row]
        )


def _is_held_as_number(value: Any) -> bool:
    """Excel would round a longer whole number, such as a store code, and has no infinity."""
    if isinstance(value, int):
        return abs(value) < 10**_EXCEL_DIGITS
    return isinstance(value, float) and math.isfinite(value)


def _text_cell(sheet: Any, value: Any) -> Any:
    cell = WriteOnlyCell(sheet, _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", str(value)))
    cell.data_type = "s"
    return cell


def _shortest(number: float) -> str:
    """A blank turns a column of whole numbers into floats, but a postcode must not end in ".0"."""
    return str(number).removesuffix(".0")


def _defused(value: Any) -> Any:
    runs = isinstance(value, str) and _STARTS_A_FORMULA.match(value) and not _PLAIN_NUMBER.fullmatch(value)
    return f"'{value}" if runs else value


def _without_shapes(table: pd.DataFrame) -> pd.DataFrame:
    """A polygon's text can outgrow a cell; the GIS formats carry it."""
    return table.drop(columns=SHAPE, errors="ignore")
