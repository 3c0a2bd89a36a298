"""What the map says about a site or a customer under the pointer, in Plotly's markup."""

from typing import Any

import numpy as np
import pandas as pd

from foresite.core.market import columns
from foresite.core.market.market import Units
from foresite.core.numbers import amount, number, percent
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.figures.markup import escaped
from foresite.figures.roles import role_labels
from foresite.figures.text.tables import relocation_notes, trip_lengths
from solvers.arrays import Ints

_MOST_EXTRAS = 8
_PLACE = {"id", columns.CELL, columns.NAME, columns.SHAPE, *columns.PLANAR, *columns.GEOGRAPHIC}
_WHOSE = {"leader": "Wins for us", "follower": "Wins for the rival"}


def site_tooltips(scenario: Scenario, result: Result | None) -> list[str]:
    """One a site: its role, what it wins, its cost and the user's own columns."""
    market, units = scenario.market, scenario.market.units
    sites = market.sites
    takings: dict[str, list[str]] = {}
    for each in result.holdings if result else ():
        serves = scenario.traits.choice == "network" or scenario.ignores_rival
        verb = "Serves" if serves else _WHOSE[each.firm]
        takings.setdefault(each.site, []).append(f"{verb}: {amount(each.demand, 'demand', units)}")
        if each.revenue is not None:
            takings[each.site].append(f"Revenue: {amount(each.revenue, 'money', units)}")
    marked = {**dict.fromkeys(scenario.pinned, ", pinned"), **dict.fromkeys(scenario.banned, ", banned")}
    for site, note in (relocation_notes(scenario, result) if result else {}).items():
        marked[site] = marked.get(site, "") + note
    unsaid = {"firm", "status", "cost", "follower_cost"}
    if (sites["attractiveness"] == 1).all():
        unsaid.add("attractiveness")
    return [
        _tooltip(
            row, [role + marked.get(row["id"], ""), *takings.get(row["id"], ()), *_costs(row, units)], unsaid
        )
        for row, role in zip(sites.to_dict("records"), role_labels(scenario, result), strict=True)
    ]


def customer_tooltips(scenario: Scenario, result: Result | None, rows: Ints) -> list[str]:
    """One for each of `rows`: the demand, where it goes and the user's own columns."""
    market = scenario.market
    fates = [[] for _ in rows] if result is None else _fates(scenario, result, rows)
    return [
        _tooltip(row, [f"Demand: {_demand(row['demand'], market.units)}", *fate], {"demand"})
        for row, fate in zip(market.customers.iloc[rows].to_dict("records"), fates, strict=True)
    ]


def crowd_tooltip(count: int, demand: float, fate: str, units: Units) -> str:
    """For a mark that stands for several customers."""
    lines = [f"Demand: {_demand(demand, units)}", fate, "Zoom in to see each one"]
    return "<br>".join([f"<b>{count:,} customers</b>", *map(escaped, filter(None, lines))])


def _demand(value: float, units: Units) -> str:
    return f"{number(value)} {units.demand}".rstrip()


def _costs(site: dict[Any, Any], units: Units) -> list[str]:
    if site["status"] == "open":
        return []
    if site["status"] == "closable":
        return [f"Closing it frees: {amount(site['cost'], 'cost', units)}"]
    lines = [f"Cost: {amount(site['cost'], 'cost', units)}"]
    if pd.notna(site["follower_cost"]) and site["follower_cost"] != site["cost"]:
        lines.append(f"Cost to the rival: {amount(site['follower_cost'], 'cost', units)}")
    return lines


def _fates(scenario: Scenario, result: Result, rows: Ints) -> list[list[str]]:
    market, allocation, split = scenario.market, result.allocation, scenario.traits.choice == "split"
    names = list(market.site_labels.values())
    now, before = allocation.served_by, allocation.served_before or allocation.served_by
    lengths, lengths_before = (
        trip_lengths(market, np.array(sites, dtype=np.int64)) for sites in (now, before)
    )

    def trip(site: int, length: float) -> str:
        return f"{names[site]}, {amount(length, 'distance', market.units)} away"

    def fate(row: int) -> list[str]:
        if now[row] < 0:
            return ["No trading site in reach"]
        ours, theirs = allocation.leader_share[row], allocation.follower_share[row]
        going = trip(now[row], lengths[row])
        if split:
            return [f"Our share {percent(ours)}, the rival's {percent(theirs)}", f"Favourite: {going}"]
        lines = [f"Goes to {'us' if ours else 'the rival'}: {going}"]
        if before[row] != now[row]:
            lines.append(f"Before the loss: {trip(before[row], lengths_before[row])}")
        return lines

    return [fate(row) for row in rows]


def _tooltip(row: dict[Any, Any], lines: list[str], unsaid: set[str]) -> str:
    name = row.get(columns.NAME)
    title = f"<b>{escaped(row['id'])}</b>"
    if isinstance(name, str) and name != row["id"]:
        title = f"<b>{escaped(name)}</b> ({escaped(row['id'])})"
    if not _is_blank(brand := row.get(columns.BRAND)):
        lines, unsaid = [f"Brand: {brand}", *lines], {*unsaid, columns.BRAND}
    extras = [
        f"{column}: {f'{value:.10g}' if isinstance(value, float) else value}"
        for column, value in row.items()
        if column not in _PLACE and column not in unsaid and not _is_blank(value)
    ]
    return "<br>".join([title, *map(escaped, [*lines, *extras[:_MOST_EXTRAS]])])


def _is_blank(value: Any) -> bool:
    return pd.api.types.is_scalar(value) and (pd.isna(value) or value == "")
