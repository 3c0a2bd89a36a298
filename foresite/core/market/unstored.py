"""Straight-line distances that are too many to store: only those in reach are ever worked out."""

from typing import Any, NoReturn

import numpy as np

from foresite.core import limits
from foresite.core.distances import EARTH_RADIUS_KM, distance_between, distance_matrix, on_unit_sphere
from foresite.core.errors import InputError, Problem
from solvers.arrays import Floats, Ints
from solvers.instance import Pairs

_ROUNDING = 1e-6
_PAIRS_AT_ONCE = 1_000_000


class Unstored:
    """Stands where the array would be. It gives a few columns, and refuses whatever needs the whole."""

    def __init__(self, customers: Floats, sites: Floats, *, geographic: bool) -> None:
        self._customers, self._sites, self._geographic = customers, sites, geographic

    def pairs(self, reach: Floats, sites: Ints) -> Pairs:
        """An `Instance.find_pairs`. Rows are as long as the longest."""
        from scipy.spatial import KDTree  # slow to import

        origins, targets, within = self._customers, self._sites[sites], reach
        if self._geographic:
            origins, targets = on_unit_sphere(origins), on_unit_sphere(targets)
            within = 2 * np.sin(np.minimum(reach / EARTH_RADIUS_KM, np.pi) / 2) + 1e-12
        tree, within = KDTree(targets), within * (1 + _ROUNDING)
        counts = np.asarray(tree.query_ball_point(origins, within, return_length=True))
        width = int(counts.max(initial=0))
        if width > (most := limits.PAIRS // len(origins)):
            cause = f"Some customer has {width:,} sites in reach; a market of this size may have {most:,}"
            raise InputError(
                Problem(cause, "Set a smaller radius, merge nearby customers, or keep fewer sites.")
            )
        shape = len(origins), width
        found = Pairs(np.full(shape, sites[0] if width else 0), np.full(shape, np.inf))
        for count in np.unique(counts[counts > 0]).tolist():
            alike = np.flatnonzero(counts == count)
            for rows in np.array_split(alike, 1 + len(alike) * count // _PAIRS_AT_ONCE):
                near = sites[np.sort(tree.query(origins[rows], range(1, count + 1))[1])]
                ends = self._customers[rows, None], self._sites[near]
                distance = distance_between(*ends, geographic=self._geographic)
                found.site[rows, :count] = near
                found.distance[rows, :count] = np.where(distance <= reach[rows, None], distance, np.inf)
        return found

    def __getitem__(self, key: Any) -> Floats:
        rows, columns = key if isinstance(key, tuple) else (key, slice(None))
        if not isinstance(rows, slice):
            self._refuse()
        customers, sites = self._customers[rows], np.atleast_2d(chosen := self._sites[columns])
        if len(customers) * len(sites) > limits.PAIRS:
            self._refuse()
        matrix = distance_matrix(customers, sites, geographic=self._geographic)
        return matrix if chosen.ndim == 2 else matrix[:, 0]

    def _refuse(self, *_arguments: Any, **_named: Any) -> NoReturn:
        cause = f"This needs the distance of every pair, and the market has over {limits.PAIRS:,}"
        remedy = "Merge nearby customers or keep fewer sites. To solve it as it is, use a nearest-site model."
        raise InputError(Problem(cause, remedy))

    __array__ = __gt__ = __le__ = max = copy = _refuse
