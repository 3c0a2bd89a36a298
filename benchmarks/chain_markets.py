"""Markets shaped like a national chain's question, drawn on the bundled towns."""

from typing import Any

import numpy as np
import pandas as pd

from foresite import Market, Scenario
from foresite.datasets.places import towns_of
from solvers.arrays import Floats

_IN_REACH = 4.5
"""Candidates within the radius of the average town."""
_KM_A_DEGREE, _SITE_SCATTER_KM, _CELL_SCATTER_KM = 111.0, 1.2, 4.0


def chain(model: str, country: str, towns: int, candidates: int, new: int, seed: int = 1) -> Scenario:
    """The largest towns, with sites near those drawn by the root of their population."""
    draw, customers = np.random.default_rng(seed), towns_of(country).head(towns)
    count = candidates + candidates // 15 + candidates // 10
    points = draw.permutation(_drawn(draw, customers, count, replace=False)[["lon", "lat"]].to_numpy())
    points += draw.normal(0, _SITE_SCATTER_KM / _KM_A_DEGREE, points.shape)
    market = _market(draw, model, customers, points, candidates, new)
    radius = np.quantile(market.instance.distance[:, -candidates:], _IN_REACH / candidates)
    return _scenario(market, model, new, round(float(radius)))


def cells(model: str, country: str, cells: int, sites: int, new: int, radius: int, seed: int = 1) -> Scenario:
    """Invented cells scattered around all the towns, with sites in cells drawn likewise."""
    draw = np.random.default_rng(seed)
    customers = _drawn(draw, towns_of(country), cells, replace=True).drop(columns="id")
    customers[["lon", "lat"]] += draw.normal(0, _CELL_SCATTER_KM / _KM_A_DEGREE, (cells, 2))
    customers["demand"] = (np.sqrt(customers["demand"]) * draw.uniform(1, 9, cells)).round()
    points = _drawn(draw, customers, sites, replace=False)[["lon", "lat"]].to_numpy()
    market = _market(draw, model, customers, points, sites * 6 // 7, 4 * new)
    return _scenario(market, model, new, radius).with_parameters(radius=radius)


def _drawn(draw: np.random.Generator, places: pd.DataFrame, count: int, *, replace: bool) -> pd.DataFrame:
    chance = np.sqrt(places["demand"].to_numpy(float))
    return places.iloc[draw.choice(len(places), count, replace, chance / chance.sum())].reset_index(drop=True)


def _market(
    draw: np.random.Generator, model: str, customers: pd.DataFrame, points: Floats, candidates: int, new: int
) -> Market:
    """Two in five of the stores are ours. Where sites have prices, about `new` of them pay."""
    sites, stores = pd.DataFrame(points, columns=["lon", "lat"]), len(points) - candidates
    ours = candidates // 15
    sites["firm"] = ["leader"] * ours + ["follower"] * (stores - ours) + ["either"] * candidates
    sites["status"] = ["open"] * stores + ["candidate"] * candidates
    sites["attractiveness"] = draw.choice([1, 1.5, 2, 3], len(sites))
    if model in ("profit", "limited-choice"):
        sites["cost"] = np.round(
            draw.uniform(0.8, 1.2, len(sites)) * customers["demand"].sum() / (10 * new), -3
        )
    return Market(customers, sites)


def _scenario(market: Market, model: str, new: int, radius: int) -> Scenario:
    budgets = {"leader_budget": new, "follower_budget": new}
    choice = {"decay": 2, "min_distance": radius / 8, "outside_utility": radius**-2.0}
    parameters: dict[str, dict[str, Any]] = {
        "huff": budgets | choice,
        "limited-choice": choice,
        "profit": {"radius": radius, "travel_cost": 0.5 / radius},
    }
    return Scenario(market, model, parameters.get(model, {**budgets, "radius": radius}))
