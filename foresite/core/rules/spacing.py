"""The spacing rule as rows: of the sites in a clique that are too near each other, at most one trades."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from foresite.core.distances import distance_between
from foresite.core.errors import InputError, Problem
from foresite.core.market import Market
from foresite.core.market.columns import GEOGRAPHIC, PLANAR
from foresite.core.rules.site_columns import SiteColumns
from solvers.algorithms.rows import LinearRow
from solvers.arrays import EQUAL_WITHIN, Bools, Floats, Ints


def spacing_unit(market: Market) -> str:
    """Spacing is a straight line, so its unit is that of the coordinates, whatever the radius is in."""
    if _axes(market) == GEOGRAPHIC:
        return "km"
    return market.units.distance if market.distances is None else ""


def spacing_rows(sites: SiteColumns, at_least: float) -> Iterator[LinearRow]:
    """One row for the sites that an open store rules out, and then one for each clique."""
    axes = _axes(sites.market)
    if axes is None:
        remedy = "Give each of our sites x and y, or lon and lat."
        raise InputError(Problem("Spacing is measured between the sites, but some have no position", remedy))
    points, ours = _points(sites.table, axes), sites.new | sites.closable | sites.open
    too_near = np.zeros((len(points), len(points)), dtype=bool)
    for site in np.flatnonzero(sites.new):
        apart = distance_between(points[site], points, geographic=axes == GEOGRAPHIC)
        too_near[site] = ours & (apart < at_least * (1 - EQUAL_WITHIN))
    np.fill_diagonal(too_near, False)
    ruled_out = too_near[:, sites.open].any(axis=1)
    if ruled_out.any():
        yield np.flatnonzero(ruled_out), np.ones(ruled_out.sum()), 0.0
    too_near |= too_near.T
    too_near[ruled_out | sites.open] = too_near[:, ruled_out | sites.open] = False
    for clique in _clique_cover(too_near):
        yield clique, np.ones(len(clique)), 1.0


def _clique_cover(adjacent: Bools) -> Iterator[Ints]:
    """Maximal cliques, grown greedily, that hold every edge: fewer and tighter rows than the edges."""
    uncovered = adjacent.copy()
    for site in range(len(adjacent)):
        while uncovered[site].any():
            clique = [site]
            joinable = np.flatnonzero(adjacent[site])
            joinable = joinable[np.argsort(~uncovered[site, joinable], kind="stable")]
            while len(joinable):
                clique.append(joinable[0])
                joinable = joinable[adjacent[joinable[0], joinable]]
            uncovered[np.ix_(clique, clique)] = False
            yield np.sort(clique)


def _axes(market: Market) -> tuple[str, str] | None:
    if market.distances is None:
        return market.axes
    sites = SiteColumns(market)
    ours = sites.table[sites.new | sites.closable | sites.open]
    given = (axes for axes in (PLANAR, GEOGRAPHIC) if set(axes) <= set(ours))
    return next((axes for axes in given if np.isfinite(_points(ours, axes)).all()), None)


def _points(table: pd.DataFrame, axes: tuple[str, str]) -> Floats:
    columns = [pd.to_numeric(table[axis], errors="coerce") for axis in axes]
    return np.column_stack([column.to_numpy(dtype=float, na_value=np.nan) for column in columns])
