"""From a table of people to customers: cut to an area, weighted by spending, and merged into cells."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from foresite.core.distances import distance_between
from foresite.core.errors import InputError, Problem, nearest_name, quoted
from foresite.core.market import columns
from foresite.core.market.table_check import TableCheck
from foresite.core.numbers import counted, number
from foresite.files.cells import RawTable
from foresite.files.choices import Inquiry
from foresite.files.demand import likely_demands
from foresite.files.numbers import rough_numbers

if TYPE_CHECKING:
    from foresite.files.grids import Grid

HEADS = "people"
"""Keeps the count of people where the demand is their spending."""
_SIZES_KM = (0.05, 0.1, 0.2, 0.25, 0.5, 1, 2, 3, 5, 10, 20, 50, 100, 200, 500)
_NOBODY = "Nobody lives in this area, going by the file"


@dataclass(frozen=True)
class People:
    """What to make of the customers' table. See `read_market`."""

    area: Any = None
    cell_km: float | None = None
    spend: float | str | None = None
    most: int | None = None
    """Without `cell_km`: merge only as far as it takes to get down to this many customers."""

    def __post_init__(self) -> None:
        for name, value in (("cell size", self.cell_km), ("spend a head", self.spend)):
            is_column = isinstance(value, str) and name != "cell size"
            if not (value is None or is_column or (isinstance(value, Real) and 0 < float(value) < math.inf)):
                raise InputError(Problem(f"The {name} cannot be {quoted(value)}", "Give a number above 0."))

    @cached_property
    def polygon(self) -> Any:
        """The area, if there is one."""
        if self.area is None:
            return None
        from foresite.files.areas import read_area  # the GIS libraries are slow to import

        return read_area(self.area)

    @property
    def outline(self) -> str:
        """The area as a market's edge. A rectangle is no border, and would hide the coast."""
        area = self.polygon
        if area is None or area.area > 0.999 * area.envelope.area:
            return ""
        return str(area.simplify(math.sqrt(area.area) / 2000).wkt)

    @property
    def reshapes(self) -> bool:
        """Whether the customers may be other ones than the table's rows."""
        return any(each is not None for each in (self.area, self.cell_km, self.most))


def cut_grid(table: RawTable, people: People, inquiry: Inquiry) -> RawTable:
    """Early, since a continent's grid has millions of rows. A cell belongs to where its centre lies."""
    if table.grid is None or people.polygon is None:
        return table
    from foresite.files.areas import within

    if not (inside := within(people.polygon, table.grid.centres())).any():
        inquiry.refuse(_NOBODY, "Choose an area that it covers, and larger than one of its cells.")
    return replace(table, cells=table.cells[inside], grid=table.grid.take(inside))


def as_customers(frame: pd.DataFrame, grid: "Grid | None", people: People, inquiry: Inquiry) -> pd.DataFrame:
    """`frame` is canonical, and has a row for each cell of `grid`, if there is one."""
    if grid is None and people == People():
        return frame
    axes = next((list(each) for each in (columns.GEOGRAPHIC, columns.PLANAR) if set(each) <= set(frame)), [])
    frame = _with_spend(_with_numbers(frame, axes), people.spend, inquiry)
    if people.reshapes:
        if not axes:
            inquiry.refuse("Customers without coordinates cannot be cut or merged", "Add lon and lat.")
        kept = frame["demand"].to_numpy() > 0
        if grid is None and people.polygon is not None:
            from foresite.files.areas import within

            kept &= within(people.polygon, frame[axes].to_numpy(), geographic="lon" in axes)
        if not kept.any():
            inquiry.refuse(_NOBODY, "Choose an area that it covers, or another column as the demand.")
        frame, grid = frame[kept], None if grid is None else grid.take(kept)
        if (coarse := _coarser(frame[axes], grid, people)) is not None:
            frame, grid = _merged(frame, axes, coarse, inquiry)
    if grid is None:
        return frame
    shapes = frame[columns.SHAPE] if columns.SHAPE in frame else grid.shapes()
    return frame.assign(**{columns.SHAPE: shapes, columns.CELL: float(f"{grid.size_km:.2g}")})


def _with_numbers(frame: pd.DataFrame, axes: list[str]) -> pd.DataFrame:
    """Faults are reported now, while each row is still the file's own."""
    check = TableCheck(frame, "customers", problems := list[Problem]())
    for axis in axes:
        check.report(check.blank(axis), axis, "The coordinate is missing", "Fill it in.", show=False)
    numbers = [each for each in (*columns.COORDINATES, *columns.CUSTOMER_NUMBERS) if each.name in frame]
    for column in numbers:
        check.number(column)
    if problems:
        raise InputError(*problems)
    return frame.assign(**{each.name: check.frame[each.name].to_numpy() for each in numbers})


def _with_spend(frame: pd.DataFrame, spend: Any, inquiry: Inquiry) -> pd.DataFrame:
    if spend is None:
        return frame
    if isinstance(spend, str):
        if spend not in frame:
            inquiry.refuse(f"No column {quoted(spend)} holds the spend a head", nearest_name(spend, frame))
        spend = rough_numbers(frame[spend])
        if len(wrong := frame.index[~(spend >= 0)]):
            inquiry.refuse("The spend a head is blank, negative or no number", "Fill it in.", tuple(wrong))
    return frame.assign(**{HEADS: frame["demand"], "demand": frame["demand"] * spend})


def _coarser(places: pd.DataFrame, grid: "Grid | None", people: People) -> "Grid | None":
    """The larger cell of each row; None if nothing is to be merged."""
    if people.cell_km is None and len(places) <= (people.most or len(places)):
        return None
    from foresite.files.grids import Squares

    points, geographic = places.to_numpy(), "lon" in places
    scale = 1 if geographic else 10 ** math.ceil(math.log10(np.ptp(points, axis=0).max() or 1)) / 100
    sizes = [each * scale for each in _SIZES_KM if grid is None or each > 1.3 * grid.size_km]
    coarse = None
    for km in [people.cell_km] if people.cell_km else sizes:
        coarse = Squares.under(points, km, geographic=geographic) if grid is None else grid.coarser(km)
        if people.cell_km or len(pd.unique(coarse.keys())) <= (people.most or math.inf):
            break
    return None if grid and coarse and coarse.size_km < 1.3 * grid.size_km else coarse


def _merged(
    frame: pd.DataFrame, axes: list[str], coarse: "Grid", inquiry: Inquiry
) -> "tuple[pd.DataFrame, Grid]":
    """Each merged cell stands at its centre of population."""
    group = pd.factorize(coarse.keys())[0]
    first = np.unique(group, return_index=True)[1]
    grid, weights = coarse.take(first), frame.get(HEADS, frame["demand"]).to_numpy(dtype=float)

    def mean(values: Any) -> Any:
        return np.bincount(group, weights * values) / np.bincount(group, weights)

    points, geographic = frame[axes].to_numpy(), "lon" in axes
    offsets = points - points[first][group]
    if geographic:
        offsets = (offsets + 180) % 360 - 180
    centres = points[first] + np.column_stack([mean(axis) for axis in offsets.T])
    merged = pd.DataFrame({"id": grid.names(), **dict(zip(axes, centres.round(6).T, strict=True))})
    averaged = [each.name for each in columns.CUSTOMER_NUMBERS[1:] if each.name in frame]
    others = frame.drop(columns=[*axes, *averaged]).select_dtypes("number")
    for name in dict.fromkeys(["demand", *likely_demands(frame, list(others))]):
        merged[name] = np.bincount(group, others[name].fillna(0))
    for name in averaged:
        merged[name] = mean(frame[name]).round(0 if name == "choice_limit" else 6)
    moved, unit = distance_between(points, centres[group], geographic=geographic), " km" * geographic
    cause = (
        f"{counted(len(frame), 'row')} were merged into {counted(len(merged), 'cell')} of about "
        f"{grid.size_km:.2g}{unit}, with the same total. That moved people "
        f"{number(float(f'{np.average(moved, weights=weights):.2g}'))}{unit} on average, and "
        f"{number(float(f'{moved.max():.2g}'))}{unit} at most"
    )
    inquiry.remarks.append(Problem(cause, "", inquiry.file))
    merged.attrs = {**frame.attrs, "headings": {}}
    return merged, grid
