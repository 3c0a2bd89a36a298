"""The lifted tangent cut on one customer's share, which both models use.

A customer gives U / (U + C) to a firm of utility U, where C is the utility of all that competes.
For any threshold π ≥ 0,  U ≤ limit · π + Σ_i (u_i − π)⁺ x_i.  Call the part that x cannot change the
base, and (u_i − π)⁺ a site's excess. Replace the share by its tangent between the base and a point of
tangency beyond it. The result is no lower and still concave, so over binary x it is at most its value at
the base plus what each site adds on its own. With a limit of 1 this is the best-open-site cut.
"""

from solvers.arrays import Floats
from solvers.jit.kernels import inner_kernel

NEGLIGIBLE = 1e-9
"""A site that is open to a smaller extent counts as closed. That loosens a cut, and never breaks it."""


@inner_kernel
def tangent(competition: float, base: float, tangency: float) -> tuple[float, float, float]:
    """The cut's constant, 1 less that constant, and the share that is lost at the point of tangency.

    None is found by subtraction, so each is accurate however small.
    """
    inverse = 1.0 / (competition + base + tangency)
    lost, along = competition * inverse, tangency * inverse
    return base * inverse + along * (base * inverse + along), lost * (1.0 + along), lost


@inner_kernel
def lifted(excess: float, tangency: float, total: float, lost: float, slope: float) -> float:
    """A site's coefficient. `total` is all utility at the point of tangency, and `slope` is lost / total."""
    along = min(excess, tangency)
    return slope * along + lost * ((excess - along) / (total + (excess - along)))


@inner_kernel
def tightest_tangency(excess: Floats, extent: Floats, count: int, mass: float) -> tuple[float, int, float]:
    """The largest t with Σ extent · min(excess, t) = t, which makes the cut lowest, whatever competes.

    Takes `count` sites by falling excess, whose extents add up to `mass`. Also returns the count and the
    mass of those whose excess lies beyond t.
    """
    below = 0.0
    while count > 0 and below >= excess[count - 1] * (1.0 - NEGLIGIBLE - mass):
        count -= 1
        below += extent[count] * excess[count]
        mass -= extent[count]
    return below / (1.0 - mass), count, mass
