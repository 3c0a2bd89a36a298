"""When a bound proves a plan. Tolerances are shares of the objective, never of the data's largest value."""

OPTIMAL_WITHIN = 1e-6
"""What the status `optimal` promises: no plan is better by more than this share."""

PRUNE_WITHIN = 1e-9
"""A search may pass over plans that beat its incumbent by at most this share of the incumbent."""

ROUNDING = 1e-14
"""The error of a floating-point sum, as a share of its terms' absolute values: some 45 roundings' worth.

A bound that is a small difference of large terms must be widened by this much of them.
"""

ZERO_WITHIN = 1e-4
"""No share of an objective of 0 is a tolerance. This share of its smallest term counts as 0."""


def relative_gap(value: float, bound: float, smallest_term: float) -> float:
    """The distance between two values as a share of the larger; 0 if it is rounding."""
    distance, larger = abs(bound - value), max(abs(value), abs(bound))
    if distance <= 2 * PRUNE_WITHIN * larger or larger <= ZERO_WITHIN * smallest_term:
        return 0.0
    return distance / larger
