"""Minimising a loss, and judging the result on data that it has not seen."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from foresite.calibration.losses import Loss, Slope
from solvers.arrays import Bools, Floats

LIMIT = 10.0
"""The largest coefficient that is searched. Beyond it every customer all but ignores the other stores."""
FOLDS = 5
_EXACT, _ROUGH = 1e-8, 1e-4
"""The gradient, relative to the loss's scale, at which a search ends."""
_SALES_DECAYS = (1.0, 3.0)
"""Squares of totals can have several minima, so the search starts from each of these."""


@dataclass(frozen=True)
class Minimum:
    """Where a search ended."""

    coefficients: Floats
    free: Bools
    """Those that were fitted."""
    slope: Slope

    @property
    def at_limit(self) -> Bools:
        """The rate has no limit."""
        return np.append(np.abs(self.coefficients[:-1]) >= LIMIT, False) & self.free


def fitted(loss: Loss, decay: float | None) -> Minimum:
    """The best coefficients, for that decay if one is given."""
    seen = loss.seen
    free = np.ones(loss.features.shape[1] + 2, dtype=np.bool_)
    # With every store's total known, the rate follows from the grand total.
    free[0], free[-1] = decay is None, not seen.known.all()
    starts = [decay / loss.decay_unit] if decay is not None else _SALES_DECAYS[: 1 + (seen.data == "sales")]
    minima = (_minimum(loss, without_terms(loss, start), free, None, _EXACT) for start in starts)
    return min(minima, key=lambda minimum: minimum.slope.value)


def without_terms(loss: Loss, first: float) -> Floats:
    """The coefficients of a decay alone."""
    return loss.with_best_rate(np.append(first, np.zeros(loss.features.shape[1] + 1)))


def held_out_loss(loss: Loss, whole: Minimum) -> float:
    """The sum over five folds of zones or stores, each predicted from the other four."""
    folds = np.random.default_rng(0).permutation(loss.unit_count) % FOLDS
    total = 0.0
    for fold in range(FOLDS):
        part = _minimum(loss, whole.coefficients, whole.free, folds != fold, _EXACT)
        total += loss.at(part.coefficients, folds == fold).value
    return total


def _minimum(loss: Loss, start: Floats, free: Bools, units: Bools | None, tolerance: float) -> Minimum:
    """A trust region with Fisher's scoring. A penalty beyond the limit stops a coefficient that runs away."""
    limits = np.append(np.full(len(start) - 1, LIMIT), np.inf)[free]
    slopes: dict[bytes, Slope] = {}

    def placed(point: Floats) -> Floats:
        coefficients = start.copy()
        coefficients[free] = point
        return coefficients

    def slope(point: Floats) -> Slope:
        if point.tobytes() not in slopes:
            slopes[point.tobytes()] = loss.at(placed(point), units)
        return slopes[point.tobytes()]

    def beyond(point: Floats) -> Floats:
        return point - np.clip(point, -limits, limits)

    def objective(point: Floats) -> tuple[float, Floats]:
        here, excess = slope(point), beyond(point)
        return here.value / loss.scale + float(excess @ excess) / 2, here.gradient[free] / loss.scale + excess

    def hessian(point: Floats) -> Floats:
        ridge = 1e-12 + (beyond(point) != 0)
        return slope(point).information[np.ix_(free, free)] / loss.scale + np.diag(ridge)

    point = start[free]
    if free.any():
        options = {"gtol": tolerance, "maxiter": 100, "initial_trust_radius": 2.0, "max_trust_radius": 5.0}
        point = minimize(objective, point, jac=True, hess=hessian, method="trust-exact", options=options).x
    return Minimum(placed(point), free, slope(point))
