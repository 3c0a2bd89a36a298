"""A table of visits: long, wide, or a row a customer with a position and a store."""

import re
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from foresite.core.distances import distance_between, roughly_planar
from foresite.core.errors import InputError, Problem, listed, quoted
from foresite.core.market import Market
from foresite.core.market.columns import COORDINATES, GEOGRAPHIC, PLANAR, Number
from foresite.core.market.table_check import TableCheck
from foresite.files.cells import RawTable, as_ids
from foresite.files.choices import NONE, Choices, Inquiry, UnansweredError, require_known_keys
from foresite.files.coordinates import Placing, settle_order, settle_system
from foresite.files.formats import open_table
from foresite.files.headings import GEOMETRY, POSITION
from foresite.files.matching import ENOUGH, IdColumns, loose
from foresite.files.pairs import cast_ends, matrix_pairs
from foresite.files.points import canonical_points
from foresite.files.reading import OnNote, Reading
from foresite.files.roles import Casting, cast_points
from foresite.files.source import Source
from foresite.files.totals import TOTAL_LABEL, without_totals
from solvers.arrays import Floats, Ints

_PLACE = (*GEOGRAPHIC, *PLANAR, GEOMETRY, POSITION)
_OUTSIDE = 0.5
"""A position is outside the market if this much of its diagonal lies between it and every customer."""


@dataclass(frozen=True, eq=False)
class Visits:
    """One entry for each row or cell with any visits. Customers and sites are rows of the market's tables."""

    file: str
    rows: Ints
    """The file's own row numbers."""
    customers: Ints
    sites: Ints
    counts: Floats
    points: Floats | None = None
    """Where the visitors live, if the table says. `customers` then holds the nearest to each."""


@dataclass(frozen=True)
class VisitsReading(Reading):
    """Everything that came of reading a table of visits. With problems it has no market either."""

    visits: Visits | None

    def settled_visits(self, on_note: OnNote | None = None) -> Visits:
        """The visits, or an error that lists every open question and problem."""
        self.settled(on_note)
        assert self.visits is not None
        return self.visits


def read_visits(table: Any, market: Market, choices: Choices | None = None) -> VisitsReading:
    """From a file, a frame or a list of rows. Never raises for what is in the table."""
    require_known_keys(choices or {})
    inquiry = Inquiry("visits", "visits", choices or {})
    visits, problems = None, tuple[Problem, ...]()
    try:
        source = Source.at(Path(table)) if isinstance(table, str | PathLike) else table
        inquiry.file = source.name if isinstance(source, Source) else "visits"
        raw = open_table(source, inquiry)
        if raw.cells.empty:
            inquiry.refuse("The table has no rows", "Give it the columns customer, site and visits.")
        visits = _visits(without_totals(raw, inquiry) if isinstance(source, Source) else raw, market, inquiry)
    except UnansweredError:
        pass
    except InputError as error:
        problems = error.problems
    decisions = tuple(inquiry.decisions.values())
    return VisitsReading(market if visits else None, decisions, problems, tuple(inquiry.remarks), {}, visits)


def _visits(table: RawTable, market: Market, inquiry: Inquiry) -> Visits:
    tables = {"customer": market.customers, "site": market.sites}
    known = {
        end: IdColumns(
            Casting(frame.drop(columns=frame.select_dtypes(float).columns), Inquiry(end + "s", "", {}))
        )
        for end, frame in tables.items()
    }
    table = _without_total_columns(table, known, inquiry)
    matrix = matrix_pairs(table, Casting(table.cells, inquiry), known, "visits")
    frame = matrix.frame if matrix else _long(table, market, inquiry, known)
    frame.attrs["file"] = inquiry.file
    check = TableCheck(frame, "visits", [])
    check.number(Number("visits", 0.0))
    ends = {end: _rows_of(check, end, tables[end], known[end]) for end in tables if end in frame}
    points = _points(check, market) if market.axes and market.axes[0] in frame else None
    if check.problems:
        raise InputError(*check.problems)
    if points is not None:
        nearest = _nearest_customers(check, points, market)
        if "customer" in ends and np.mean(nearest == ends["customer"]) < ENOUGH:
            question = (
                "The positions do not lie at the customers that the rows name; none takes the positions"
            )
            heading = frame.attrs["headings"]["customer"]
            options = {NONE: "Use the positions", heading: f"Use the column {heading}"}
            inquiry.decide("customer", options, None, question=question)
        points = None if "customer" in ends else points
        ends.setdefault("customer", nearest)
    counts = check.frame["visits"].to_numpy(dtype=float)
    if not (kept := counts > 0).any():
        inquiry.refuse("There are no visits in the table", "Give it a count above 0 for some pairs.")
    rows, customers, sites = (each[kept] for each in (check.rows, ends["customer"], ends["site"]))
    return Visits(
        inquiry.file, rows, customers, sites, counts[kept], None if points is None else points[kept]
    )


def _without_total_columns(table: RawTable, known: dict[str, IdColumns], inquiry: Inquiry) -> RawTable:
    """A pivot table ends with one. In a long table such a heading may well name the count."""
    *others, last = table.cells
    is_matrix = any(ids.match(others[1:]).share >= ENOUGH for ids in known.values())
    if is_matrix and re.fullmatch(TOTAL_LABEL, last) and not any(ids.holds(last) for ids in known.values()):
        inquiry.remarks.append(Problem("A column of totals was left out", "", inquiry.file, column=last))
        return replace(table, cells=table.cells[others])
    return table


def _long(table: RawTable, market: Market, inquiry: Inquiry, known: dict[str, IdColumns]) -> pd.DataFrame:
    """The columns site and visits, and customer or the market's coordinates or both."""
    cells = table.cells
    found = cast_points(table, inquiry, needs_place=False).headings
    place = {role: heading for role, heading in found.items() if role in _PLACE}
    complete = any(set(roles) <= set(place) for roles in (GEOGRAPHIC, PLANAR, [GEOMETRY], [POSITION]))
    casting = Casting(cells.drop(columns=list(place.values())), inquiry)
    if complete and market.axes:
        _cast_beside_a_position(casting, known)
        place = {} if "customer" in casting.headings and inquiry.given("customer") else place
    else:
        place = {}
        cast_ends(casting, known)
    named, numbers = casting.named_for("visits"), casting.spare_numbers()
    asked = f"No column was recognised as the visits; it could be {listed(list(map(quoted, numbers)))}"
    casting.cast("visits", named or numbers, question=asked if numbers and not named else "")
    if casting.is_open("customer", "site", "visits", *_PLACE):
        raise UnansweredError
    headings = casting.headings | place
    if "site" not in headings or not (place or "customer" in headings):
        remedy = "Give it the columns customer, site and visits, or a position and a site in each row."
        inquiry.refuse("The table does not say who visits which store", remedy)
    if "header" in inquiry.decisions and known["site"].holds(headings["site"]):
        remedy = "Add the headings customer, site and visits, or pass --read visits.header=none."
        inquiry.refuse("The first row is a visit, not headings", remedy)
    numeric = {role: heading for role, heading in headings.items() if role not in known}
    casting = Casting(cells[list(numeric.values())], inquiry)
    casting.headings = numeric
    frame = canonical_points(replace(table, cells=casting.cells), casting)
    frame = frame.assign(**{end: as_ids(cells[headings[end]]) for end in known if end in headings})
    if "visits" not in frame:
        frame["visits"] = 1.0
        inquiry.remarks.append(Problem("There is no count, so each row is one visit", "", inquiry.file))
    elif (blank := frame["visits"].isna()).any():
        cause, rows = "The count is blank, and is taken as 0", tuple(frame.index[blank].tolist())
        inquiry.remarks.append(Problem(cause, "", inquiry.file, rows, headings["visits"]))
    frame = _placed(frame, table, market, inquiry) if place else frame
    frame.attrs["headings"] = headings
    return frame


def _cast_beside_a_position(casting: Casting, known: dict[str, IdColumns]) -> None:
    """A column of customers then counts only if it holds the market's ids, and not card numbers."""

    def holding(end: str, headings: list[str], share: float) -> list[str]:
        return [heading for heading in headings if known[end].match(casting.cells[heading]).share >= share]

    casting.cast("site", casting.named_for("site") or holding("site", casting.spare, ENOUGH))
    named = casting.named_for("customer")
    casting.cast("customer", holding("customer", named, 1.0))
    casting.cells = casting.cells.drop(columns=[each for each in named if each in casting.spare])


def _placed(frame: pd.DataFrame, table: RawTable, market: Market, inquiry: Inquiry) -> pd.DataFrame:
    placing = Placing(frame, table, inquiry)
    customers = market.customers[list(market.axes or ())]
    for settle in (settle_system, settle_order):
        settle(placing, Placing(customers, RawTable(customers), Inquiry("customers", "customers", {})))
    if placing.axes != market.axes:
        remedy = f"Give them as {' and '.join(market.axes or ())}, or name each row's customer."
        inquiry.refuse("The positions are not in the market's kind of coordinates", remedy)
    return placing.frame


def _rows_of(check: TableCheck, end: str, table: pd.DataFrame, known: IdColumns) -> Ints:
    """By id, or by another column that tells the rows apart; even retyped, if that leaves no doubt."""
    codes, given = pd.factorize(check.frame[end], use_na_sentinel=False)
    names = as_ids(pd.Series(list(given), dtype=object)).fillna("")
    ids = as_ids(table[known.match(names).heading or "id"])
    found = pd.Index(ids).get_indexer(names)
    if (found < 0).any() and (retyped := pd.Index(ids.map(loose))).is_unique:
        found = np.where(found < 0, retyped.get_indexer(names.map(loose)), found)
    remedy = f"Use the ids of the {end}s table, or delete these rows."
    check.report(found[codes] < 0, end, f"No {end} has this id", remedy)
    return found[codes]


def _points(check: TableCheck, market: Market) -> Floats:
    for column in (each for each in COORDINATES if each.name in (market.axes or ())):
        remedy = "Fill it in, or delete the row."
        check.report(check.blank(column.name), column.name, "The coordinate is missing", remedy, show=False)
        check.number(column)
    return check.frame[list(market.axes or ())].to_numpy(dtype=float)


def _nearest_customers(check: TableCheck, points: Floats, market: Market) -> Ints:
    from scipy.spatial import KDTree  # slow to import

    homes, count = market.customer_points, len(market.customers)
    flat = np.vstack([homes, market.site_points])
    extent = float(distance_between(flat.min(axis=0), flat.max(axis=0), geographic=market.geographic))
    flat = roughly_planar(np.vstack([homes, points])) if market.geographic else np.vstack([homes, points])
    away, nearest = KDTree(flat[:count]).query(flat[count:])
    if (outside := away > _OUTSIDE * extent).any():
        cause, rows = "The position lies far outside the market", tuple(check.rows[outside].tolist())
        raise InputError(Problem(cause, "Correct it, or delete the row.", check.file, rows))
    return nearest
