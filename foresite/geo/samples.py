"""A market's demand at fewer places."""

import numpy as np

from foresite.core.distances import roughly_planar
from foresite.core.market import Market
from foresite.geo.polygons import span_of
from solvers.arrays import Floats, Ints


def neighbourhoods(market: Market, most: int) -> tuple[Ints, Ints]:
    """At most so many groups of neighbouring customers: the central one of each, and each one's group."""
    points = roughly_planar(market.customer_points) if market.geographic else market.customer_points
    groups, across = np.arange(len(points)), 4 * np.sqrt(most)
    while groups.max(initial=0) >= most:
        squares = np.floor((points - points.min(axis=0)) / (span_of(points) or 1) * across)
        groups, across = np.unique(squares @ (1, 1j), return_inverse=True)[1], across * 0.9
    weights = market.customers["demand"].to_numpy() + 1e-12
    sums = np.column_stack([np.bincount(groups, weights * axis) for axis in points.T])
    centres = sums / np.bincount(groups, weights)[:, None]
    nearest_first = np.argsort(np.hypot(*(points - centres[groups]).T), kind="stable")
    return nearest_first[np.unique(groups[nearest_first], return_index=True)[1]], groups


def gathered(market: Market, most: int) -> tuple[Floats, Floats]:
    """At most so many customers' points, each with the demand of its neighbourhood, if that has any."""
    central, groups = neighbourhoods(market, most)
    weights = np.bincount(groups, market.customers["demand"].to_numpy()).astype(float)
    return market.customer_points[central][weights > 0], weights[weights > 0]
