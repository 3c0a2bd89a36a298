"""The pair table of a market by road: only points that are new, or have moved, are timed."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from foresite.core.errors import InputError, Problem
from foresite.core.travel import Travel
from foresite.core.travel.work import Work
from solvers.arrays import Floats, Ints

_NOT_ON_THE_GLOBE = Problem(
    "Minutes by road need the longitude and latitude of every customer and site",
    "Fill in lon and lat. If the points are x and y on a national grid, choose its crs, such as EPSG:27700.",
)


@dataclass(frozen=True)
class Timed:
    """Customers' and sites' points, and the minutes between them."""

    customers: Floats
    sites: Floats
    minutes: Floats


def lon_lat_of(table: pd.DataFrame) -> Floats:
    """Every row's longitude and latitude, or an error that says why they are needed."""
    if len(table) and not {"lon", "lat"} <= set(table):
        raise InputError(_NOT_ON_THE_GLOBE)
    points = table.reindex(columns=["lon", "lat"]).apply(pd.to_numeric, errors="coerce").to_numpy(float)
    if (blank := ~np.isfinite(points).all(axis=1)).any():
        raise InputError(replace(_NOT_ON_THE_GLOBE, values=tuple(table["id"][blank].tolist())))
    return points


def minutes_between(
    customers: Floats, sites: Floats, travel: Travel, earlier: Timed | None, work: Work
) -> Floats:
    """A router is asked only when the user says so: until then a new point has no trips."""
    minutes = np.full((len(customers), len(sites)), np.inf)
    if not minutes.size:
        return minutes
    rows, columns = np.full(len(customers), -1), np.full(len(sites), -1)
    if earlier is not None and earlier.minutes.size:
        rows, columns = _rows_in(earlier.customers, customers), _rows_in(earlier.sites, sites)
        minutes = earlier.minutes[rows][:, columns]
    new_rows, new_columns = np.flatnonzero(rows < 0), np.flatnonzero(columns < 0)
    if not travel.network_key:
        minutes[new_rows], minutes[:, new_columns] = np.inf, np.inf
        return minutes
    if len(new_rows):
        minutes[new_rows] = travel.minutes(customers[new_rows], sites, work)
    if len(new_columns) and len(new_rows) < len(customers):
        minutes[:, new_columns] = travel.minutes(customers, sites[new_columns], work)
    return minutes


def pairs_of(
    customer_ids: pd.Series, site_ids: pd.Series, minutes: Floats, earlier: pd.DataFrame | None = None
) -> pd.DataFrame:
    """The canonical long table. What else the earlier one says of a pair, such as its revenue, stays."""
    rows, columns = (codes.ravel() for codes in np.indices(minutes.shape, dtype=np.int32))
    pairs = pd.DataFrame(
        {
            "customer": pd.Categorical.from_codes(rows, pd.Index(customer_ids)),
            "site": pd.Categorical.from_codes(columns, pd.Index(site_ids)),
            "distance": np.where(np.isfinite(minutes), minutes, np.nan).ravel(),
        }
    )
    if earlier is None or earlier.shape[1] == pairs.shape[1]:
        return pairs
    others = earlier.drop(columns="distance")
    for end in ("customer", "site"):
        others[end] = others[end].cat.set_categories(pairs[end].cat.categories)
    return pairs.merge(others.dropna(subset=["customer", "site"]), how="left", on=["customer", "site"])


def _rows_in(earlier: Floats, points: Floats) -> Ints:
    rows = {point: row for row, point in enumerate(map(tuple, earlier.tolist()))}
    return np.array([rows.get(point, -1) for point in map(tuple, points.tolist())], dtype=np.int64)
