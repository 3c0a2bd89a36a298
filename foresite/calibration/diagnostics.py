"""Observed against predicted: by store, by zone and by distance."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from foresite.calibration.losses import Loss
from foresite.core.market import Market
from solvers.arrays import Floats

_BANDS = 12
_STEPS = 2_000
"""Sales have no trips of their own. The modelled ones are summed in this many steps of distance."""


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """Each table has the columns `observed` and `predicted`."""

    by_store: pd.DataFrame
    """With `site`: the stores whose visits or sales are known."""
    by_zone: pd.DataFrame
    """With `customer`: its visits to our stores, or to its nearest if none is ours. Empty for sales."""
    by_distance: pd.DataFrame
    """With `distance`, the mean of a band of pairs. Empty for sales."""
    trips: pd.Series
    """By rising distance, the share of the visits or modelled sales that come from no farther."""


def diagnostics_of(market: Market, loss: Loss, coefficients: Floats) -> Diagnostics:
    """One pass over the fitted flows."""
    seen = loss.seen
    flows = np.vstack([block for _, block in loss.flows(coefficients)])
    flows *= seen.known
    visits = seen.values if seen.data != "sales" else None
    observed = seen.values if visits is None else visits.sum(axis=0)
    stores = {"site": seen.stores["id"].to_numpy(), "observed": observed, "predicted": flows.sum(axis=0)}
    by_store = pd.DataFrame(stores)[seen.known].reset_index(drop=True)
    if visits is None:
        empty = pd.DataFrame({"observed": [], "predicted": []})
        trips = _modelled_trips(seen.distance, flows)
        return Diagnostics(by_store, empty.assign(customer=[]), empty.assign(distance=[]), trips)

    ours = (seen.stores["firm"] == "leader").to_numpy()
    nearest = np.arange(len(flows)), seen.distance.argmin(axis=1)
    zones = {
        name: values @ ours if ours.any() and not (ours.all() and seen.data == "all") else values[nearest]
        for name, values in (("observed", visits), ("predicted", flows))
    }
    customers = pd.Index(market.customers["id"].to_numpy()[seen.customers], name="customer")
    by_zone = pd.DataFrame(zones, customers).groupby("customer", sort=False).sum().reset_index()
    visited = visits > 0
    trips = _cumulative(pd.Series(visits[visited]).groupby(seen.distance[visited]).sum())
    return Diagnostics(by_store, by_zone, _by_distance(seen.distance, visits, flows, trips), trips)


def _by_distance(distance: Floats, visits: Floats, flows: Floats, trips: pd.Series) -> pd.DataFrame:
    """Bands with about equal numbers of visits."""
    edges = np.unique(trips.index[np.searchsorted(trips, np.arange(1, _BANDS) / _BANDS)])
    bands = np.searchsorted(edges, distance.ravel())
    travelled = flows * np.where(np.isinf(distance), 0.0, distance)
    observed, predicted, total = (np.bincount(bands, each.ravel()) for each in (visits, flows, travelled))
    kept = predicted > 0
    return pd.DataFrame(
        {"distance": total[kept] / predicted[kept], "observed": observed[kept], "predicted": predicted[kept]}
    )


def _modelled_trips(distance: Floats, flows: Floats) -> pd.Series:
    reached = np.isfinite(distance)
    totals, edges = np.histogram(distance[reached], _STEPS, weights=flows[reached])
    return _cumulative(pd.Series(totals, edges[1:]))


def _cumulative(totals: pd.Series) -> pd.Series:
    sums = totals.cumsum()
    return sums / sums.iloc[-1]
