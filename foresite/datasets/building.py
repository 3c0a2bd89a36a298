"""A real market, part by part. Each function replaces one part and keeps the others."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from foresite.core.market import Market, Units
from foresite.files.lists import kept_apart, stacked
from foresite.roads.extract import Box
from foresite.roads.reading import READ_WHOLE_BYTES, box_around, by_road, read_roads

_MARGIN_KM = 5


def is_cut(extract: Path) -> bool:
    """Whether only the roads around the market are read, so that other people need them read again."""
    return extract.stat().st_size > READ_WHOLE_BYTES


def with_roads(
    market: Market, extract: Path, area: shapely.Geometry | None, mode: str | None = None, **watch: Any
) -> Market:
    """By the extract's roads. A large one waits until an area or a point says which part is wanted."""
    mode = mode or (market.travel.mode if market.travel else "drive")
    if len(market.customers) + len(market.sites):
        return by_road(market, extract, mode, **watch)
    if area is None and is_cut(extract):
        return market
    around = None if area is None else np.reshape(area.bounds, (2, 2))
    return market.replace(travel=read_roads(extract, mode, around=around, **watch))


def with_people(market: Market, people: Market, **watch: Any) -> Market:
    """With the customers of `people`, their unit and their outline."""
    units = Units(people.units.demand, money=market.units.money)
    return _timed(Market(people.customers, market.sites, units=units, outline=people.outline), market, watch)


def with_sites(
    market: Market, sites: pd.DataFrame, replaced: Collection[str], **watch: Any
) -> tuple[Market, list[str]]:
    """With `sites` in place of those whose ids are `replaced`; and the ids that the new ones got."""
    kept = market.sites[~market.sites["id"].isin(replaced)]
    sites = sites.assign(id=kept_apart(sites["id"], "sites", set(kept["id"].tolist())))
    joined = Market(market.customers, stacked([kept, sites]), units=market.units, outline=market.outline)
    return _timed(joined, market, watch), sites["id"].tolist()


def box_of(market: Market, area: shapely.Geometry | None) -> Box | None:
    """Where stores matter: around the area, or else around the customers."""
    points = market.customer_points if area is None else np.reshape(area.bounds, (2, 2))
    return box_around(points, _MARGIN_KM) if len(points) else None


def covered_by_roads(market: Market) -> shapely.Geometry | None:
    """The box that holds the market's roads but for its ferries."""
    if market.travel is None or (network := market.travel.network) is None:
        return None
    ashore = np.repeat(~network.of_kinds("ferry"), network.sizes)
    return shapely.box(*box_around(network.points[ashore], 1))


def _timed(market: Market, earlier: Market, watch: dict[str, Any]) -> Market:
    travel = earlier.travel
    if travel is None or not travel.network_key:
        return market
    return by_road(market, travel, **watch)
