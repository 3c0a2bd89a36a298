"""Starting values of the split-demand rule that suit a market's units."""

from typing import Any

import numpy as np

from solvers.arrays import Floats
from solvers.instance import Instance
from solvers.models.choice.parameters import ChoiceParameters
from solvers.models.choice.rule import SplitDemand

_NEARBY_FRACTION = 0.1
"""A customer's typical trip is to the last of this fraction of the sites, best first."""


def suggest_scale(instance: Instance) -> dict[str, Any]:
    """`min_distance` and `outside_utility` such that a site at a typical trip wins half of a customer."""
    trip = _typical(np.where(instance.distance > 0, instance.distance, np.inf))
    min_distance = rounded(trip / 10) if trip else ChoiceParameters().min_distance
    log_utility = SplitDemand(instance, ChoiceParameters(min_distance=min_distance)).log_utility
    dislike = _typical(-log_utility)
    outside_utility = 0.0 if dislike is None else rounded(float(np.exp(-dislike)))
    return {"min_distance": min_distance, "outside_utility": outside_utility}


def rounded(value: float) -> float:
    """To two significant figures, as a person would type it."""
    return float(f"{value:.2g}")


def _typical(scores: Floats) -> float | None:
    """The median over customers of a low finite score; None if there is no finite one."""
    counts = np.isfinite(scores).sum(axis=1)
    served = np.flatnonzero(counts)
    if not len(served):
        return None
    place = np.minimum(int(scores.shape[1] * _NEARBY_FRACTION), counts[served] - 1)
    return float(np.median(np.sort(scores, axis=1)[served, place]))
