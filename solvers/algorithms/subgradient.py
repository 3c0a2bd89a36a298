"""Projected, deflected subgradient steps that lower a Lagrangian bound (Polyak; Camerini et al. 1975).

Any multipliers within their limits give a valid bound, so the steps decide only how tight it is.
numba cannot cache a kernel that takes another as an argument, so the caller keeps the loop:

    for _ in range(steps):
        bound = ...  # solve the relaxation at `multipliers`, and fill `subgradient`
        best, pace, stalled = paced(bound, best, pace, stalled, patience)
        if best <= cutoff or not descend(multipliers, subgradient, direction, ..., pace * (bound - cutoff)):
            break
"""

from solvers.arrays import Floats
from solvers.jit.kernels import kernel, vector_kernel


@kernel
def paced(bound: float, best: float, pace: float, stalled: int, patience: int) -> tuple[float, float, int]:
    """The best bound, the pace and the steps since progress. More than `patience` of them halve the pace."""
    stalled = 0 if bound < best else stalled + 1
    if stalled > patience:
        pace, stalled = pace / 2, 0
    return min(best, bound), pace, stalled


@vector_kernel
def descend(
    multipliers: Floats,
    subgradient: Floats,
    direction: Floats,
    lower: Floats,
    upper: Floats,
    scale: Floats,
    deflection: float,
    fall: float,
) -> bool:
    """Moves the multipliers as far as would lower the bound by `fall`, were it linear. False if none can.

    `subgradient` is the bound's slope in each multiplier. `direction` starts at 0, and keeps the share
    `deflection` of the last one, which damps zigzags. Each multiplier moves in proportion to its `scale`;
    one whose scale is 0, or whose limits meet, stays.
    """
    length = 0.0
    for row in range(len(multipliers)):
        slope = subgradient[row] + deflection * direction[row]
        blocked = multipliers[row] <= lower[row] if slope > 0.0 else multipliers[row] >= upper[row]
        direction[row] = 0.0 if blocked else slope
        length += scale[row] * direction[row] * direction[row]
    if length == 0.0:
        return False
    stride = fall / length
    for row in range(len(multipliers)):
        moved = multipliers[row] - stride * scale[row] * direction[row]
        multipliers[row] = min(upper[row], max(lower[row], moved))
    return True
