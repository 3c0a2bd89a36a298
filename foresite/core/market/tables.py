"""The rules of a market's three tables."""

from typing import Any

import numpy as np
import pandas as pd

from foresite.core import limits
from foresite.core.errors import InputError, Problem
from foresite.core.market import columns
from foresite.core.market.table_check import TableCheck, id_text

Axes = tuple[str, str]


def checked_tables(
    customers: Any, sites: Any, distances: Any
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame | None, Axes | None]:
    """The canonical tables and their coordinate columns, or an error that lists every problem."""
    problems: list[Problem] = []
    demand = TableCheck(_without_geometry(customers), "customers", problems)
    supply = TableCheck(_without_geometry(sites), "sites", problems)
    require_size_within_limits(len(demand.frame), len(supply.frame), straight=distances is None)
    axes = _coordinates(demand, supply, needed=distances is None)
    customer_frame, site_frame = _customers(demand), _sites(supply)
    pairs = None
    if distances is not None:
        table = TableCheck(_with_index(distances, site_frame["id"]), "distances", problems)
        pairs = _pairs(table, customer_frame["id"], site_frame["id"])
    if problems:
        raise InputError(*problems)
    return customer_frame, site_frame, pairs, axes


def require_size_within_limits(customers: int, sites: int, *, straight: bool = True) -> None:
    for count, limit, what in (
        (customers, limits.CUSTOMERS, "customers"),
        (sites, limits.SITES, "sites"),
        (
            customers * sites,
            limits.STRAIGHT_PAIRS if straight else limits.PAIRS,
            "pairs of a customer and a site",
        ),
    ):
        if count > limit:
            remedy = "Merge nearby customers, keep fewer sites, or split the market."
            raise InputError(Problem(f"The market has {count:,} {what}; the limit is {limit:,}", remedy))


def _without_geometry(table: Any) -> Any:
    if getattr(table, "active_geometry_name", None) is None:
        return table
    from foresite.core.market.layers import flatten  # GeoPandas is slow to import

    return flatten(table)


def _with_index(pairs: Any, site_ids: pd.Series) -> Any:
    """The ids that a frame has in its index become columns."""
    if isinstance(pairs, pd.Series):
        pairs = pairs.to_frame("distance")
    if not isinstance(pairs, pd.DataFrame) or "customer" in pairs or "file" in pairs.attrs:
        return pairs
    if pairs.index.nlevels == 2:
        named = set(pairs.index.names) == {"customer", "site"}
        return pairs.reset_index(names=None if named else ["customer", "site"])
    only_sites = pairs.columns.map(id_text).isin(site_ids).all()
    return pairs.reset_index(names="customer") if only_sites or pairs.index.name == "customer" else pairs


def _coordinates(customers: TableCheck, sites: TableCheck, *, needed: bool) -> Axes | None:
    """Distances prefer x and y. With a distance table only the map needs them, and it prefers degrees."""
    tables = [table for table in (customers, sites) if len(table.frame)] or [customers]
    choices = (columns.PLANAR, columns.GEOGRAPHIC) if needed else (columns.GEOGRAPHIC, columns.PLANAR)
    axes = next((pair for pair in choices if all(set(pair) <= set(table.frame) for table in tables)), None)
    if axes is None and needed and len(tables[0].frame):
        remedy = "Give both tables x and y, or both lon and lat, or add a distance table."
        bare = [table for table in tables if not any(set(pair) <= set(table.frame) for pair in choices)]
        cause = (
            "There are no coordinates" if bare else "Customers and sites use different kinds of coordinates"
        )
        customers.problems += [Problem(cause, remedy, table.file) for table in bare or [sites]]
        return None
    if axes is None and not needed:
        return None
    axes = axes or columns.PLANAR
    complete = True
    for table in (customers, sites):
        for column in (each for each in columns.COORDINATES if each.name in axes):
            if column.name not in table.frame:
                table.frame[column.name] = np.empty(0)
            missing = table.blank(column.name)
            complete &= not missing.any()
            if needed:
                remedy = "Fill it in, or delete the row."
                table.report(missing, column.name, "The coordinate is missing", remedy, show=False)
            table.number(column)
    return axes if complete else None


def _leading(*numbers: columns.Number, words: tuple[str, ...] = ()) -> list[str]:
    return [
        "id",
        columns.NAME,
        *columns.PLANAR,
        *columns.GEOGRAPHIC,
        *words,
        *(each.name for each in numbers),
    ]


def _points(table: TableCheck, numbers: tuple[columns.Number, ...]) -> None:
    table.ids()
    for column in numbers:
        table.refuse_misnamed(
            column.name, rf"({columns.DEMAND_WORDS})\d*" if column.name == "demand" else column.name
        )
        table.number(column)
    if columns.NAME in table.frame:
        names = [id_text(name) or None for name in table.frame[columns.NAME].tolist()]
        table.frame[columns.NAME] = pd.Series(names, dtype="str")


def _customers(table: TableCheck) -> pd.DataFrame:
    _points(table, columns.CUSTOMER_NUMBERS)
    return table.finished(_leading(*columns.CUSTOMER_NUMBERS))


def _sites(table: TableCheck) -> pd.DataFrame:
    _points(table, columns.SITE_NUMBERS)
    for name, allowed in columns.SITE_WORDS.items():
        table.refuse_misnamed(name, name)
        table.word(name, allowed)
    firm, status = table.frame["firm"], table.frame["status"]
    table.report(
        (status == "open") & (firm == "either"),
        "firm",
        "An open site must belong to a firm",
        "Set its firm to leader (ours) or follower (the rival's).",
    )
    table.report(
        (status == "required") & (firm == "follower"),
        "status",
        "Only a site that we may use can be required",
        "If the rival is sure to be there, make it open.",
    )
    table.report(
        (status == "closable") & (firm == "follower"),
        "status",
        "Only a store of ours can be closable",
        "Make it open; or set its firm to leader, or to either if the rival may move in once it closes.",
    )
    return table.finished(_leading(*columns.SITE_NUMBERS, words=tuple(columns.SITE_WORDS)))


def _pairs(table: TableCheck, customer_ids: pd.Series, site_ids: pd.Series) -> pd.DataFrame | None:
    """One row a pair. Its ids are categories in the order of their own table, so their codes are rows."""
    if "site" not in table.frame and len(table.frame) and site_ids.isin(table.frame.columns).any():
        _lengthen(table, site_ids)
    if not len(table.frame):
        table.frame = pd.DataFrame({"customer": [], "site": [], "distance": []})
    if missing := tuple(name for name in ("customer", "site", "distance") if name not in table.frame):
        remedy = "Give it the columns customer, site and distance, or a row a customer and a column a site."
        table.problems.append(Problem("A column is missing", remedy, table.file, values=missing))
        return None
    customers, sites = _matched(table, "customer", customer_ids), _matched(table, "site", site_ids)
    key = pd.Series(customers.codes.astype(np.int64) * (len(site_ids) + 1) + sites.codes)
    if not (key.is_monotonic_increasing and key.diff().ne(0).all()):
        repeated = key.duplicated(keep=False) & (customers.codes >= 0) & (sites.codes >= 0)
        table.report(repeated, "customer", "A pair is listed more than once", "Keep one row for each pair.")
    table.frame["customer"], table.frame["site"] = customers, sites
    for column in columns.PAIR_NUMBERS:
        table.number(column)
    table.frame["distance"] = table.frame["distance"].replace(np.inf, np.nan)
    return table.finished(["customer", "site", *(each.name for each in columns.PAIR_NUMBERS)])


def _lengthen(table: TableCheck, site_ids: pd.Series) -> None:
    wide = table.frame
    label = "customer" if "customer" in wide else wide.columns[0]
    if label in set(site_ids):
        return
    long = wide.melt(id_vars=label, var_name="\0site", value_name="\0distance")
    table.frame = long.set_axis(["customer", "site", "distance"], axis=1)
    table.rows, table.across = np.tile(table.rows, wide.shape[1] - 1), "site"


def _matched(table: TableCheck, column: str, ids: pd.Series) -> pd.Categorical:
    given = table.frame[column]
    if given.dtype == object:
        given = given.map(id_text)
    codes, names = pd.factorize(given, use_na_sentinel=False)
    known = pd.Index(ids.drop_duplicates())
    texts = pd.Index([id_text(name) for name in names.tolist()], dtype="str")
    found = known.get_indexer(texts)
    rows = found[codes]
    remedy = f"Use the ids of the {column}s table."
    if (found < 0).any() and texts[found < 0].str.lstrip("0").isin(known.str.lstrip("0")).all():
        remedy = "One of the tables has lost its leading zeros: save the ids as text."
    table.report(rows < 0, column, f"No {column} has this id", remedy)
    return pd.Categorical.from_codes(rows, known)
