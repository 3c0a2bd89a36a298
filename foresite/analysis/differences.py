"""Differences between plans, and between values free of rounding noise."""

import math

from foresite.core.parameters import model_type
from foresite.core.result import Result

_NOISE = 1e-9


def difference(before: float, after: float) -> float:
    """After less before; 0 if they differ only by rounding."""
    return 0.0 if math.isclose(before, after, rel_tol=_NOISE) else after - before


def advantage(result: Result, over: Result) -> float:
    """How much better `result` is, whether its model minimises or maximises; negative if it is worse."""
    if model_type(result.model).traits.minimise:
        return difference(result.objective, over.objective)
    return difference(over.objective, result.objective)


def missing_from(sites: list[str], others: list[str]) -> list[str]:
    """Those of `others` that `sites` lacks."""
    return [site for site in others if site not in sites]
