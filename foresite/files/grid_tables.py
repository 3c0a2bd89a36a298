"""Tables whose ids are positions: Eurostat's census grid, and H3."""

import re
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from foresite.core.errors import Problem
from foresite.files.cells import RawTable, as_ids, sampled
from foresite.files.choices import Inquiry
from foresite.files.headings import GEOMETRY, is_usual

if TYPE_CHECKING:
    from foresite.files.grids import Grid

_CENSUS = r"(?i)(?:\w\w_)?CRS(?P<code>\d{4,5})RES(?P<size>[1-9]\d{0,5})mN(?P<north>\d{1,8})E(?P<east>\d{1,8})"
_SHORT_CENSUS = r"(?i)(?P<size>[1-9]\d{0,2})(?P<unit>k?m)N(?P<north>\d{1,7})E(?P<east>\d{1,7})"
"""The older form, such as 1kmN2689E4337, drops as many zeros as the size has."""
_H3 = r"(?i)8[0-9a-f]{14}"
_H3_NUMBER = r"[56]\d{17}"
_EVERYONE = r"(?i)T|TOT_P(_\d{4})?|OBS_VALUE_T"
_MOST_COLUMNS_TRIED = 40


def with_grid(table: RawTable, inquiry: Inquiry) -> RawTable:
    """If a column names cells, the table with their grid, and their centres unless it has positions."""
    if table.grid is not None:
        return table
    heading = next(
        filter(lambda each: _names_cells(table.cells, each), table.cells.columns[:_MOST_COLUMNS_TRIED]), ""
    )
    if not heading:
        return table
    ids = as_ids(table.cells[heading]).fillna("")
    known, grid = _census_grid(ids, inquiry) or _hexagons(ids)
    if not known.all():
        cause = "These rows name no cell, so they have no place and were left out"
        rows, values = tuple(ids.index[~known].tolist()), tuple(ids[~known].head(20))
        inquiry.remarks.append(Problem(cause, "", inquiry.file, rows, heading, values))
    cells = table.cells[known]
    if not len(cells):
        inquiry.refuse("No row names a cell that exists", "Save the ids as text, and export the table again.")
    if not table.layer and not all(any(is_usual(each, axis) for each in cells) for axis in ("lon", "lat")):
        projected = [each for each in cells if each in ("x", "y")]
        lon, lat = grid.centres().round(6).T
        cells = cells.rename(columns={each: f"{each} (not used)" for each in projected}).assign(
            lon=lon, lat=lat
        )
    usual = {"id": heading} if ids[known].is_unique else {}
    if everyone := [each for each in cells if re.fullmatch(_EVERYONE, each)]:
        usual["demand"] = max(everyone)  # the latest year
    return replace(table, cells=cells, grid=grid, usual=usual)


def _names_cells(cells: pd.DataFrame, heading: str) -> bool:
    if heading == GEOMETRY or cells[heading].dtype == float:
        return False
    sample = as_ids(sampled(cells[heading].head(1000), 50)).tolist()
    forms = [_CENSUS, _SHORT_CENSUS, _H3, *([_H3_NUMBER] if re.search("(?i)h3|hex", heading) else [])]
    fitting = [each for each in sample if any(re.fullmatch(form, each) for form in forms)]
    if len(fitting) <= len(sample) / 2:
        return False
    return "N" in fitting[0].upper() or _hexagons(pd.Series(fitting))[0].mean() > 0.5


def _census_grid(ids: pd.Series, inquiry: Inquiry) -> "tuple[np.ndarray, Grid] | None":
    from foresite.core.market.layers import known_system
    from foresite.files.grids import census_squares

    for form in (_CENSUS, _SHORT_CENSUS):
        known = ids.str.fullmatch(form).to_numpy()
        if not known.any():
            continue
        parts = ids[known].str.extract(form)
        if len(parts.filter(["code", "size", "unit"]).drop_duplicates()) > 1:
            inquiry.refuse("The cells are of several sizes or grids, so they may overlap", "Keep one grid.")
        if form == _SHORT_CENSUS:
            size = int(parts["size"].iloc[0]) * (1000 if parts["unit"].iloc[0].lower() == "km" else 1)
            zeros = 10 ** (len(str(size)) - len(str(size).rstrip("0")))
            parts = (parts[["north", "east"]].astype("int64") * zeros).assign(code=3035, size=size)
        known_system(f"EPSG:{parts['code'].iloc[0]}", inquiry.file)
        return known, census_squares(parts)
    return None


def _hexagons(ids: pd.Series) -> "tuple[np.ndarray, Grid]":
    import h3

    from foresite.files.grids import Hexagons

    cells = [f"{int(each):x}" if re.fullmatch(_H3_NUMBER, each) else each.lower() for each in ids.tolist()]
    known = np.array([bool(re.fullmatch(_H3, each)) and h3.is_valid_cell(each) for each in cells])
    return known, Hexagons(np.array(cells, dtype=object)[known])
