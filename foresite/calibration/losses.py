"""How far the model lies from the observations, with the derivatives that fitting needs.

The coefficients are the decay, the terms' exponents and the logarithm of the rate, in that order.
A store's utility is exp(decay × nearness + features · exponents), and its share is that over the zone's sum.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from foresite.calibration.observations import Observations
from foresite.core.fit import DecayForm
from solvers.arrays import Bools, Floats

_BLOCK = 60_000
"""Pairs worked out at a time, so that they stay in the processor's cache."""
_LEAST_LOG = -600.0
"""Keeps a visited store's share above zero, and the arithmetic off subnormal numbers."""


@dataclass(frozen=True)
class Slope:
    """A loss at one point."""

    value: float
    gradient: Floats
    information: Floats
    """The expected Hessian."""
    scores: tuple[Floats, ...]
    """The gradient's parts, a row a unit: by zone and then by store for visits, by store for sales."""


class Loss(ABC):
    """Half the deviance. `units`, the zones or stores that count, lets a part be held out."""

    unit_count: int
    scale: float
    """The loss's order of size."""

    def __init__(self, seen: Observations, features: Floats, form: DecayForm, min_distance: float) -> None:
        self.seen = seen
        self.features = features - features.mean(axis=0)
        unreachable = np.isinf(seen.distance)
        self._unreachable = unreachable if unreachable.any() else None
        distance = np.where(unreachable, seen.distance.min(axis=1, keepdims=True), seen.distance)
        self.decay_unit = 1.0 if form == "power" else 1 / _typical_detour(seen.distance)
        """The decay that a first coefficient of 1 stands for, so that the unit of distance plays no part."""
        if form == "power":
            np.log(np.maximum(distance, min_distance, out=distance), out=distance)
        distance -= distance.min(axis=1, keepdims=True)
        distance *= -self.decay_unit
        self._nearness = distance

    @abstractmethod
    def at(self, coefficients: Floats, units: Bools | None = None) -> Slope:
        """The loss and its derivatives."""

    def flows(self, coefficients: Floats) -> Iterator[tuple[slice, Floats]]:
        """Blocks of zones, with the visits or sales that each is expected to bring to each store."""
        for rows, _, shares, _ in self._blocks(coefficients):
            yield rows, shares * (np.exp(coefficients[-1]) * self.seen.size[rows, None])

    def with_best_rate(self, coefficients: Floats) -> Floats:
        """These coefficients with the rate at which the expected total is the observed one."""
        at_one = np.append(coefficients[:-1], 0.0)
        if self.seen.data == "all":
            return at_one
        expected = sum(flows.sum(axis=0) for _, flows in self.flows(at_one)) @ self.seen.known
        return np.append(coefficients[:-1], np.log(self.seen.values.sum() / expected))

    def _blocks(
        self, coefficients: Floats, zones: Bools | None = None
    ) -> Iterator[tuple[slice, Floats, Floats, Floats]]:
        """The rows, their nearness, their shares, and each zone's mean of what the coefficients multiply."""
        appeal = self.features @ coefficients[1:-1]
        step = max(1, _BLOCK // len(appeal))
        chosen = None if zones is None else np.flatnonzero(zones)
        for first in range(0, len(self._nearness) if chosen is None else len(chosen), step):
            rows = slice(first, first + step)
            rows = rows if chosen is None else chosen[rows]  # type: ignore[assignment]
            nearness = self._nearness[rows]
            logs = nearness * coefficients[0]
            logs += appeal
            if self._unreachable is not None:
                logs[self._unreachable[rows]] = -np.inf
            logs -= logs.max(axis=1, keepdims=True)
            shares = np.exp(np.maximum(logs, _LEAST_LOG, out=logs), out=logs)
            if self._unreachable is not None:
                shares[self._unreachable[rows]] = 0.0
            shares /= shares.sum(axis=1, keepdims=True)
            means = [np.einsum("ij,ij->i", shares, nearness), shares @ self.features, np.zeros(len(shares))]
            yield rows, nearness, shares, np.column_stack(means)


class VisitLoss(Loss):
    """Poisson. In a survey each zone's expected total is its observed one, which is the multinomial logit."""

    def __init__(self, seen: Observations, features: Floats, form: DecayForm, min_distance: float) -> None:
        super().__init__(seen, features, form, min_distance)
        self.unit_count, self.scale = len(seen.size), float(seen.values.sum())

    def at(self, coefficients: Floats, units: Bools | None = None) -> Slope:
        """Each pair adds (expected − observed) × (its features − the zone's mean) to the gradient."""
        seen, count = self.seen, len(coefficients)
        known = slice(None) if seen.known.all() else seen.known
        features = np.column_stack([self.features, np.ones(len(self.features))])[known]
        value, information = 0.0, np.zeros((count, count))
        by_zone, by_store = [], np.zeros((len(features), count))
        for rows, nearness, shares, means in self._blocks(coefficients, units):
            nearness, visits = nearness[:, known], seen.values[rows][:, known]
            expected = shares[:, known] * (np.exp(coefficients[-1]) * seen.size[rows, None])
            excess, visited = expected - visits, visits > 0
            counts = visits[visited]
            value += counts @ (np.log(counts) - np.log(expected[visited])) + excess.sum()

            weighted = excess * nearness
            own = np.column_stack([weighted.sum(axis=1), excess @ features])
            by_zone.append(own - own[:, -1:] * means)
            by_store += np.column_stack([weighted.sum(axis=0), excess.sum(axis=0)[:, None] * features])
            by_store -= excess.T @ means

            weighted = expected * nearness
            own = np.column_stack([weighted.sum(axis=1), expected @ features])
            mixed = weighted.sum(axis=0) @ features
            information[0, 0] += np.einsum("ij,ij->", weighted, nearness)
            information[0, 1:] += mixed
            information[1:, 0] += mixed
            information[1:, 1:] += features.T * expected.sum(axis=0) @ features
            information += means.T * own[:, -1] @ means - own.T @ means - means.T @ own
        return Slope(float(value), by_store.sum(axis=0), information, (np.vstack(by_zone), by_store))


class SalesLoss(Loss):
    """Least squares on the stores' totals."""

    def __init__(self, seen: Observations, features: Floats, form: DecayForm, min_distance: float) -> None:
        super().__init__(seen, features, form, min_distance)
        self.unit_count, self.scale = int(seen.known.sum()), float(seen.values @ seen.values)

    def at(self, coefficients: Floats, units: Bools | None = None) -> Slope:
        """With Gauss and Newton's Hessian."""
        excess, jacobian = self.residuals(coefficients)
        if units is not None:
            excess, jacobian = excess[units], jacobian[units]
        return Slope(
            float(excess @ excess) / 2,
            excess @ jacobian,
            jacobian.T @ jacobian,
            (excess[:, None] * jacobian,),
        )

    def residuals(self, coefficients: Floats) -> tuple[Floats, Floats]:
        """Expected less observed sales of the known stores, and their Jacobian."""
        seen = self.seen
        expected, jacobian = np.zeros(len(self.features)), np.zeros((len(self.features), len(coefficients)))
        for rows, nearness, shares, means in self._blocks(coefficients):
            flows = shares * (np.exp(coefficients[-1]) * seen.size[rows, None])
            expected += flows.sum(axis=0)
            jacobian[:, 0] += np.einsum("ij,ij->j", flows, nearness)
            jacobian -= flows.T @ means
        jacobian[:, 1:] += expected[:, None] * np.column_stack([self.features, np.ones(len(expected))])
        return (expected - seen.values)[seen.known], jacobian[seen.known]


def loss_of(seen: Observations, features: Floats, form: DecayForm, min_distance: float) -> Loss:
    """The loss that suits the kind of data."""
    return (SalesLoss if seen.data == "sales" else VisitLoss)(seen, features, form, min_distance)


def _typical_detour(distance: Floats) -> float:
    """How much farther than the nearest store the third nearest is."""
    nearest = np.sort(distance[:: 1 + len(distance) // 1000], axis=1)[:, :3]
    detours = np.where(np.isfinite(nearest), nearest - nearest[:, :1], 0.0).max(axis=1)
    return float(np.median(detours[detours > 0])) if detours.any() else 1.0
