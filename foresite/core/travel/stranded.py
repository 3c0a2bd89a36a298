"""Points that the roads serve badly or not at all, by name."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from foresite.core.errors import Problem
from foresite.core.numbers import counted, number, percent
from foresite.core.travel.travel import Travel
from solvers.arrays import Bools

if TYPE_CHECKING:
    from foresite.core.market import Market


def stranded(market: "Market") -> Iterator[Problem]:
    """Those far from a road, and those with no trip at all, as on an island without a ferry."""
    travel = market.travel
    if travel is None or market.is_empty:
        return
    trips = np.isfinite(market.instance.distance)
    ends = (
        ("customer", market.customers, market.customer_points, ~trips.any(axis=1)),
        ("site", market.sites, market.site_points, ~trips.any(axis=0)),
    )
    for noun, table, points, cut_off in ends:
        if travel.network is not None:
            from foresite.core.travel.graph import NEAR_KM  # SciPy's graphs are slow to import

            gaps = travel.spots(points).gap
            if (far := (gaps > travel.snap_km) & np.isfinite(gaps)).any():
                cause = f"There is no road within {travel.snap_km:g} km of {{}}, so no trips either"
                remedy = (
                    "They may be at sea or beyond the roads that were read: move them, or raise that limit."
                )
                yield _named(cause, remedy, noun, table, far)
            cut_off &= ~far
            if (remote := (gaps > NEAR_KM) & ~far & ~cut_off).any():
                most = number(round(gaps[remote].max() + 0.05, 1))
                cause = f"The nearest road is {NEAR_KM} to {most} km from {{}}"
                yield _named(cause, "The way to it is counted, in a straight line.", noun, table, remote)
        if cut_off.any():
            cause = "No road leads to a site from {}" if noun == "customer" else "No customer has a way to {}"
            yield _named(cause, _remedy(travel), noun, table, np.asarray(cut_off))


def _remedy(travel: Travel) -> str:
    if not travel.network_key:
        return "If they are new or have moved, ask the router again. If not, check that they are near a road."
    ferry = "Ferries are switched off." if not travel.ferries else "They may be on an island with no ferry."
    return f"{ferry} Check their place, or leave them out."


def _named(cause: str, remedy: str, noun: str, table: pd.DataFrame, rows: Bools) -> Problem:
    who = counted(int(rows.sum()), noun)
    if noun == "customer" and (total := table["demand"].sum()):
        who += f" with {percent(table['demand'][rows].sum() / total)} of the demand"
    return Problem(cause.format(who), remedy, values=tuple(table["id"][rows].tolist()))
