"""Straight-line distances, on the plane and on the globe."""

import numpy as np

from solvers.arrays import Floats

EARTH_RADIUS_KM = 6371.0088
_BLOCK = 1_000_000
"""Pairs worked out at a time, so that temporaries stay small beside the result."""


def distance_matrix(origins: Floats, targets: Floats, *, geographic: bool) -> Floats:
    """Origins by targets. Points are rows of x, y, or of lon, lat for great-circle kilometres."""
    matrix = np.empty((len(origins), len(targets)))
    step = max(1, _BLOCK // max(1, len(targets)))
    for first in range(0, len(origins), step):
        block = origins[first : first + step, None]
        matrix[first : first + step] = distance_between(block, targets[None], geographic=geographic)
    return matrix


def distance_between(origins: Floats, targets: Floats, *, geographic: bool) -> Floats:
    """Point by point; the last axis holds the two coordinates."""
    across, up = targets[..., 0] - origins[..., 0], targets[..., 1] - origins[..., 1]
    if not geographic:
        return np.hypot(across, up)
    narrowing = np.cos(np.radians(origins[..., 1])) * np.cos(np.radians(targets[..., 1]))
    haversine = np.sin(np.radians(up) / 2) ** 2 + narrowing * np.sin(np.radians(across) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0.0, 1.0)))


def on_unit_sphere(lon_lat: Floats) -> Floats:
    """Points in space, whose straight distances are in the same order as the great-circle ones."""
    lon, lat = np.radians(lon_lat).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def roughly_planar(lon_lat: Floats) -> Floats:
    """Kilometres east and north of the first point, unbroken at the 180th meridian."""
    if not len(lon_lat):
        return lon_lat
    east = (lon_lat[:, 0] - lon_lat[0, 0] + 180) % 360 - 180
    north = lon_lat[:, 1] - lon_lat[0, 1]
    narrowing = np.cos(np.radians(lon_lat[:, 1].mean()))
    return np.radians(np.column_stack([east * narrowing, north])) * EARTH_RADIUS_KM
