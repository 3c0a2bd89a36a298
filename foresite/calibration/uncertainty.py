"""Standard errors that allow for data that scatter more than the model expects."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from foresite.calibration.estimation import Minimum
from foresite.calibration.losses import Loss, SalesLoss
from solvers.arrays import Bools, Floats

ENOUGH_CLUSTERS = 20
"""With fewer zones or stores than this, their own scatter is too rough a guide."""
_SINGULAR = 1e-9


@dataclass(frozen=True)
class Uncertainty:
    """One entry a coefficient."""

    known: Bools
    """False where it is held, at its limit, or cannot be told from the others."""
    covariance: Floats
    plain_errors: Floats
    quantile: float
    """Standard errors to either side that make a 95 % interval."""

    @property
    def errors(self) -> Floats:
        """Zero where not known."""
        return np.sqrt(np.diag(self.covariance))


def uncertainty_of(loss: Loss, minimum: Minimum) -> Uncertainty:
    """Each variance is the largest that the textbook's formula and the sandwich estimators give."""
    inverse, told = _inverse(minimum.slope.information / loss.scale, minimum.free & ~minimum.at_limit)
    inverse /= loss.scale
    count = int(minimum.free.sum())
    if isinstance(loss, SalesLoss):
        excess, jacobian = loss.residuals(minimum.coefficients)
        freedom = len(excess) - count - (not minimum.free[-1])
        leverage = np.einsum("ij,jk,ik->i", jacobian, inverse, jacobian)
        plain = base = inverse * (excess @ excess / freedom)
        # Larger stores miss by more: MacKinnon and White's HC2.
        scores = minimum.slope.scores[0] / np.sqrt(np.maximum(1 - leverage, 0.01))[:, None]
        others = [inverse @ scores.T @ scores @ inverse]
    else:
        dispersion, freedom = _dispersion(loss, minimum)
        plain, base = inverse, inverse * dispersion
        others = [
            inverse @ scores.T @ scores @ inverse * len(scores) / (len(scores) - count)
            for scores in minimum.slope.scores
            if len(scores) >= max(ENOUGH_CLUSTERS, 2 * count)
        ]
    variances = np.max([np.diag(each) for each in (base, *others)], axis=0)
    known = told & (freedom > 0)
    plain_errors = np.sqrt(np.diag(inverse))
    stretch = np.divide(np.sqrt(np.maximum(variances, 0)), plain_errors, np.zeros(len(known)), where=known)
    return Uncertainty(
        known,
        inverse * np.outer(stretch, stretch),
        np.sqrt(np.diag(plain)),
        float(stdtrit(max(freedom, 1), 0.975)),
    )


def _inverse(information: Floats, free: Bools) -> tuple[Floats, Bools]:
    """The pseudo-inverse among the free coefficients, and which of them have no part in its null space."""
    free = free & (np.diag(information) > _SINGULAR**1.5)
    sizes = np.sqrt(np.diag(information)[free])
    values, vectors = np.linalg.eigh(information[np.ix_(free, free)] / np.outer(sizes, sizes))
    flat = values < _SINGULAR
    inverse, told = np.zeros_like(information), free.copy()
    inverse[np.ix_(free, free)] = (
        vectors[:, ~flat] / values[~flat] @ vectors[:, ~flat].T / np.outer(sizes, sizes)
    )
    told[free] = (vectors[:, flat] ** 2).sum(axis=1) < 1e-6
    return inverse, told


def _dispersion(loss: Loss, minimum: Minimum) -> tuple[float, int]:
    """Pearson's statistic over its degrees of freedom, and those.

    A single visit to a most unlikely store would swamp it, so pairs that expect very few are pooled by zone.
    """
    seen = loss.seen
    whole = bool((seen.values == np.round(seen.values)).all())
    few = 0.01 * (1.0 if whole else seen.values[seen.values > 0].mean())
    statistic, cells = 0.0, 0
    for rows, flows in loss.flows(minimum.coefficients):
        expected, visits = flows[:, seen.known], seen.values[rows][:, seen.known]
        rare = expected < few
        pooled = [(each * rare).sum(axis=1) for each in (expected, visits)]
        expected, visits = (
            np.append(each[~rare], rest) for each, rest in zip((expected, visits), pooled, strict=True)
        )
        statistic += np.sum((visits - expected) ** 2 / np.maximum(expected, few))
        cells += int(np.minimum(expected / few, 1).sum())
    freedom = cells - int(minimum.free.sum()) - (len(seen.size) if seen.data == "all" else 0)
    dispersion = statistic / max(freedom, 1)
    # Counts scatter at least as chance has it. Shares or sums of money have no such floor.
    return max(dispersion, 1.0) if whole else dispersion, freedom
