"""Tables become arrays, once."""

from typing import Any

import numpy as np
import pandas as pd

from foresite.core import limits
from foresite.core.distances import distance_matrix, roughly_planar
from foresite.core.market.columns import GEOGRAPHIC
from foresite.core.market.unstored import Unstored
from solvers.arrays import Floats
from solvers.instance import Instance


def instance_of(
    customers: pd.DataFrame, sites: pd.DataFrame, pairs: pd.DataFrame | None, axes: tuple[str, str] | None
) -> Instance:
    geographic = axes == GEOGRAPHIC
    customer_xy = None if axes is None else points_of(customers, axes)
    shape = (len(customers), len(sites))
    distance: Any
    if pairs is not None:
        distance = _matrix(pairs, "distance", shape, blank=np.inf)
    else:
        assert axes is not None
        measure = distance_matrix if shape[0] * shape[1] <= limits.PAIRS else Unstored
        distance = measure(points_of(customers, axes), points_of(sites, axes), geographic=geographic)
    firm, status = sites["firm"].to_numpy(dtype=object), sites["status"].to_numpy(dtype=object)
    closable = status == "closable"
    free = (status == "candidate") | (status == "required") | closable
    cost, follower_cost = _column(sites, "cost"), _column(sites, "follower_cost")
    given = [name for name in ("revenue", "rank", "utility") if pairs is not None and name in pairs]
    optional: dict[str, Any] = {name: _matrix(pairs, name, shape, blank=np.nan) for name in given}
    return Instance(
        demand=_column(customers, "demand"),
        distance=distance,
        radius=_column(customers, "radius"),
        choice_limit=_column(customers, "choice_limit"),
        outside_utility=_column(customers, "outside_utility"),
        customer_xy=roughly_planar(customer_xy) if geographic and customer_xy is not None else customer_xy,
        leader_may=(firm != "follower") & free,
        follower_may=(firm != "leader") & free,
        leader_open=(firm == "leader") & (status == "open"),
        follower_open=(firm == "follower") & (status == "open"),
        required=status == "required",
        closable=closable if closable.any() else None,
        pinned=np.zeros(len(sites), dtype=np.bool_),
        banned=np.zeros(len(sites), dtype=np.bool_),
        cost=cost,
        follower_cost=np.where(np.isnan(follower_cost), cost, follower_cost),
        attractiveness=_column(sites, "attractiveness"),
        find_pairs=distance.pairs if isinstance(distance, Unstored) else None,
        **optional,
    )


def points_of(table: pd.DataFrame, axes: tuple[str, str]) -> Floats:
    return np.column_stack([_column(table, axis) for axis in axes])


def _column(table: pd.DataFrame, name: str) -> Floats:
    return np.array(table[name], dtype=np.float64) if name in table else np.full(len(table), np.nan)


def _matrix(pairs: pd.DataFrame, name: str, shape: tuple[int, int], *, blank: float) -> Floats:
    matrix = np.full(shape, blank)
    matrix[pairs["customer"].cat.codes, pairs["site"].cat.codes] = pairs[name].fillna(blank)
    return matrix
