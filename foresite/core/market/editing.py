"""Edits to a market. Each returns a new market, or raises and leaves the old one as it was."""

from collections.abc import Collection, Mapping, Sequence
from itertools import count, islice
from typing import Any, Literal

import numpy as np
import pandas as pd

from foresite.core.errors import InputError, Problem
from foresite.core.market.columns import NAME, SHAPE
from foresite.core.market.market import Market

Table = Literal["customers", "sites"]
Row = Mapping[str, Any]
Area = tuple[float, ...]
"""West, south, east and north. Across the 180th meridian, east is above 180."""

_DECIMALS = 6
"""A tenth of a metre in degrees, far finer than a click."""


def add_rows(market: Market, table: Table, rows: Sequence[Row]) -> Market:
    """A row without an id gets a fresh one, and what else it lacks is typical of the table."""
    if not rows:
        return market
    old = getattr(market, table)
    defaults = _typical_row(market, table)
    fresh = _fresh_ids(old, table[0], len(rows))
    new = pd.DataFrame([{"id": own, **defaults, **_given(row)} for own, row in zip(fresh, rows, strict=True)])
    return market.replace(**{table: pd.concat([old, new], ignore_index=True) if len(old) else new})


def _typical_row(market: Market, table: Table) -> dict[str, Any]:
    """So that a new site is not a bargain at 1 among sites that cost thousands."""
    frame = getattr(market, table)
    if table == "sites":
        frame = frame[frame["status"] != "open"]
    names = ("demand",) if table == "customers" else ("cost", "attractiveness")
    row = {
        name: float(frame[name].quantile(0.5, interpolation="lower")) if len(frame) else 1.0 for name in names
    }
    if market.axes is not None:
        points = np.vstack([market.customer_points, market.site_points])
        row |= position(market, *(points[len(points) // 2] if len(points) else (0.0, 0.0)))
    return row


def position(market: Market, x: float, y: float) -> dict[str, float]:
    """A point of the map as the table's columns."""
    if market.axes is None:
        raise InputError(Problem("This market has no coordinates", "Edit it in the tables."))
    if market.geographic:
        x, y = round((x + 180) % 360 - 180, _DECIMALS), round(min(90, max(-90, y)), _DECIMALS)
    return dict(zip(market.axes, (float(x), float(y)), strict=True))


def change_rows(market: Market, table: Table, changes: Mapping[str, Row]) -> Market:
    """`changes` has, by id, the new values. None means the default. A moved point loses its polygon."""
    frame = getattr(market, table).set_index("id")
    by_column: dict[str, dict[str, Any]] = {}
    for row_id, row in changes.items():
        moved = {SHAPE: None} if SHAPE in frame and set(row) & set(market.axes or ()) else {}
        for name, value in ({**row, **moved} if row_id in frame.index else {}).items():
            by_column.setdefault(name, {})[row_id] = value
    for name, values in by_column.items():
        column = frame[name].astype(object) if name in frame else pd.Series(None, frame.index, dtype=object)
        column.loc[list(values)] = list(values.values())
        frame[name] = column.infer_objects()
    return market.replace(**{table: frame.reset_index()})


def delete_rows(market: Market, table: Table, ids: Collection[str]) -> Market:
    frame = getattr(market, table)
    return market.replace(**{table: frame[~frame["id"].isin(ids)]}) if ids else market


def ids_within(market: Market, table: Table, area: Area) -> list[str]:
    west, south, east, north = area
    x, y = (market.customer_points if table == "customers" else market.site_points).T
    across = (x - west) % 360 if market.geographic else x - west
    inside = (across >= 0) & (across <= east - west) & (y >= south) & (y <= north)
    return getattr(market, table)["id"][inside].tolist()


def fill_area(market: Market, area: Area, *, sites: int) -> Market:
    """About that many candidates, at the centres of cells that are as square on the ground as they can be."""
    west, south, east, north = area
    narrowing = np.cos(np.radians((south + north) / 2)) if market.geographic else 1.0
    width, height = (east - west) * narrowing, north - south
    if width <= 0 or height <= 0:
        raise InputError(Problem("The area is empty", "Drag from one corner to the opposite one."))
    columns = int(np.clip(round(np.sqrt(sites * width / height)), 1, sites))
    rows = max(1, round(sites / columns))
    xs = west + (np.arange(columns) + 0.5) * (east - west) / columns
    ys = north - (np.arange(rows) + 0.5) * height / rows
    return add_rows(market, "sites", [position(market, x, y) for y in ys for x in xs])


def customers_as_candidates(market: Market) -> Market:
    """A candidate at every customer with no site on its spot, under the customers' ids if those are free."""
    if market.axes is None:
        raise InputError(Problem("This market has no coordinates", "Add the sites to its tables instead."))
    axes = list(market.axes)
    places = market.customers.filter(["id", NAME, *axes]).drop_duplicates(axes)
    taken = pd.MultiIndex.from_frame(market.sites[axes])
    places = places[~pd.MultiIndex.from_frame(places[axes]).isin(taken)]
    if places["id"].isin(market.site_ids).any():
        places = places.drop(columns="id")
    return add_rows(market, "sites", places.to_dict("records"))


def _given(row: Row) -> dict[str, Any]:
    return {name: value for name, value in row.items() if not pd.isna(value)}


def _fresh_ids(frame: pd.DataFrame, prefix: str, wanted: int) -> list[str]:
    taken = set(frame["id"].tolist())
    names = (f"{prefix}{number}" for number in count(len(frame) + 1))
    return list(islice((name for name in names if name not in taken), wanted))
