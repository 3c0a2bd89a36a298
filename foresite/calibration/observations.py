"""Visits or sales, checked against the market and laid out as arrays."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from foresite.calibration.attributes import column_named, numbers_in, site_problem
from foresite.core.distances import distance_matrix
from foresite.core.errors import InputError, Problem
from foresite.core.fit import Data
from foresite.core.market import Market
from foresite.files.reading import OnNote
from foresite.files.visits import Visits
from solvers.arrays import Bools, Floats, Ints

_MOST_OWN_PAIRS = 6_000_000
"""Of a visitor's own position and a store. Beyond this, visitors count at the nearest customer."""


@dataclass(frozen=True, eq=False)
class Observations:
    """Zones are the rows of the arrays, and trading stores their columns."""

    data: Data
    stores: pd.DataFrame
    """The trading stores' rows of the sites table."""
    customers: Ints
    """Each zone's row of the customers table."""
    distance: Floats
    size: Floats
    """What a zone shares out: its visits in a survey, else its demand."""
    known: Bools
    """The stores whose visits or sales are known."""
    values: Floats
    """Visits, zones by stores; or sales, one a store. Zero where not known."""


def trading_stores(market: Market) -> pd.DataFrame:
    """The open stores. Where the table marks none as open, every site that is not excluded."""
    sites = market.sites
    trading = sites["status"].isin(["open", "closable"])
    return sites[trading if trading.any() else sites["status"] != "excluded"]


def observed_visits(market: Market, visits: Visits, observed: str | None, on_note: OnNote) -> Observations:
    """Without `observed`, visits that name none of the rival's stores are taken as ours only."""
    stores = _stores(market, on_note)
    ours = (stores["firm"] == "leader").to_numpy()
    columns = stores.index.get_indexer(visits.sites)
    site_ids, customer_ids = (table["id"].to_numpy(object) for table in (market.sites, market.customers))

    def refuse(wrong: Bools, cause: str, remedy: str, ids: str = "sites") -> None:
        if wrong.any():
            named = site_ids[visits.sites[wrong]] if ids == "sites" else customer_ids[visits.customers[wrong]]
            rows, values = (tuple(pd.unique(each).tolist()) for each in (visits.rows[wrong], named))
            raise InputError(Problem(cause, remedy, visits.file, rows, values=values))

    remedy = "Make it open in the sites table, or delete these rows."
    refuse(columns < 0, "A site that is not open has visits", remedy)
    only_ours = ours[columns].all() and not ours.all()
    if observed is None and only_ours:
        on_note("No visit is to a rival's store, so the visits were taken as those to our stores only.")
    data: Data = "ours" if observed == "ours" or (observed is None and only_ours) else "all"
    if data == "ours":
        remedy = "Set its firm to leader if it is ours; or say that the visits are to all stores."
        refuse(~ours[columns], "The visits are to our stores only, but this store is not ours", remedy)
    customers, zones, distance = _zones(market, stores, visits, data, on_note)
    remedy = "Give the distance table this pair, or delete these rows."
    refuse(
        np.isinf(distance[zones, columns]), "This store cannot be reached from the visit's customer", remedy
    )
    summed = np.bincount(zones * len(stores) + columns, visits.counts, distance.size)
    counts = np.asarray(summed, float).reshape(distance.shape)
    size = counts.sum(axis=1) if data == "all" else market.instance.demand
    remedy = "Give it its demand in the customers table, or delete these rows."
    refuse(size[zones] == 0, "A customer with no demand has visits", remedy, "customers")
    known = ours if data == "ours" else np.ones_like(ours)
    kept = (size > 0) & np.isfinite(distance[:, known]).any(axis=1)
    rows = slice(None) if kept.all() else kept
    return Observations(data, stores, customers[rows], distance[rows], size[rows], known, counts[rows])


def observed_sales(market: Market, column: str, on_note: OnNote) -> Observations:
    """A store with blank sales competes, but is not fitted to."""
    stores = _stores(market, on_note)
    sales = sales_in(stores, column)
    known = ~np.isnan(sales)
    distance, demand = market.instance.distance[:, stores.index], market.instance.demand
    kept = (demand > 0) & np.isfinite(distance).any(axis=1)
    if (lonely := (sales > 0) & np.isinf(distance[kept]).all(axis=0)).any():
        remedy = "Give it distances to customers with demand, or leave its sales blank."
        raise InputError(
            site_problem(stores[lonely], column, "No demand can reach a store with sales", remedy)
        )
    if not (sales > 0).any():
        raise InputError(Problem("No open store has sales", "Fill them in.", "sites", column=column))
    zones = np.flatnonzero(kept)
    return Observations("sales", stores, zones, distance[kept], demand[kept], known, np.nan_to_num(sales))


def sales_in(stores: pd.DataFrame, column: str) -> Floats:
    """NaN where they are blank."""
    column = column_named(stores, column)
    sales = numbers_in(stores[column])
    if (wrong := ~(np.isfinite(sales) & (sales >= 0)) & stores[column].notna().to_numpy()).any():
        remedy = "Write a number from 0 up, or leave the cell blank if they are not known."
        raise InputError(site_problem(stores[wrong], column, "The sales are negative, or no number", remedy))
    return sales


def _stores(market: Market, on_note: OnNote) -> pd.DataFrame:
    stores = trading_stores(market)
    if len(stores) < 2 or market.customers.empty:
        remedy = "Add the customers, and every store that they choose between, the rivals' too."
        raise InputError(Problem("A fit needs customers and at least two open stores", remedy))
    if not stores["status"].isin(["open", "closable"]).any():
        on_note("No site is marked as open, so all were taken as trading stores.")
    return stores


def _zones(
    market: Market, stores: pd.DataFrame, visits: Visits, data: Data, on_note: OnNote
) -> tuple[Ints, Ints, Floats]:
    """Each zone's customer, each visit's zone, and the distances. A survey can use visitors' positions."""
    if visits.points is not None and data == "all" and market.distances is None:
        points, first, zones = np.unique(visits.points, axis=0, return_index=True, return_inverse=True)
        if len(points) * len(stores) <= _MOST_OWN_PAIRS:
            targets = market.site_points[stores.index]
            return (
                visits.customers[first],
                zones,
                distance_matrix(points, targets, geographic=market.geographic),
            )
    if visits.points is not None:
        on_note("Each visit was counted at the market's customer that is nearest to its position.")
    distance = np.take(market.instance.distance, stores.index, axis=1)
    return np.arange(len(distance)), visits.customers, distance
