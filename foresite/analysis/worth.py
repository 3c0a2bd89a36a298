"""Comparing two results of one model, whether that model minimises or maximises."""

import math

from foresite.parameters import model_type
from foresite.result import Result

_NOISE = 1e-9


def advantage(result: Result, over: Result) -> float:
    """How much better `result` is, in the objective's unit; negative if it is worse."""
    if math.isclose(result.objective, over.objective, rel_tol=_NOISE):
        return 0.0
    difference = result.objective - over.objective
    return -difference if model_type(result.model).traits.minimise else difference
