"""A firm's share against a fixed resistance, and the cut that bounds it.

A customer gives U / (U + C) to a firm of utility U, where the resistance C is all that competes.
For any threshold π ≥ 0,  U ≤ limit · π + Σ_i (u_i − π)⁺ x_i.  Call the part that x cannot change the
base. Replace the share by its tangent between the base and a knee beyond it: the result is still
concave, so it is at most its value at the base plus what each site adds on its own. With a limit of
1 the knee is 0, and this is the best-open-site cut.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Floats, Ints
from solvers.jit.kernels import kernel, lowest_bit, vector_kernel

Places = NDArray[np.uint32]
_NEGLIGIBLE = 1e-9


class Lottery(NamedTuple):
    """A fractional plan as customers see it, whatever the resistance.

    The tightest cut values it as if each `customer` met a firm of that `utility` with that `weight`.
    """

    threshold: Floats
    base: Floats
    knee: Floats
    customer: Places
    utility: Floats
    weight: Floats


@kernel
def hold(utility: Floats, limit: Ints, sites: Ints) -> tuple[Floats, Floats]:
    total, threshold = np.zeros(len(limit)), np.zeros(len(limit))
    best = np.empty(len(sites) + 1)
    for customer in range(len(limit)):
        room = limit[customer]
        if room > len(sites):
            for site in sites:
                total[customer] += utility[site, customer]
        elif room == 1:
            favourite = 0.0
            for site in sites:
                favourite = max(favourite, utility[site, customer])
            total[customer] = threshold[customer] = favourite
        else:
            for slot in range(room):
                best[slot] = 0.0
            for site in sites:
                value, slot = utility[site, customer], room
                while slot > 0 and best[slot - 1] < value:
                    best[slot] = best[slot - 1]
                    slot -= 1
                best[slot] = value
            for slot in range(room):
                total[customer] += best[slot]
            threshold[customer] = best[room - 1]
    return total, threshold


@kernel
def draw_lottery(
    utility: Floats,
    rank: Places,
    favourites: Places,
    limit: Ints,
    weight: Floats,
    certain: Ints,
    sites: Ints,
    point: Floats,
) -> Lottery:
    """The thresholds and knees of the tightest cut where `sites` are open to the extent `point`."""
    site_count, customer_count = utility.shape
    extent, is_certain = np.zeros(site_count), np.zeros(site_count, dtype=np.bool_)
    for column in range(len(sites)):
        extent[sites[column]] = point[column]
    for site in certain:
        extent[site], is_certain[site] = 1.0, True

    # A bit for each open site at its rank lets a customer visit them best first, without sorting.
    marks = np.zeros((customer_count, site_count // 64 + 1), dtype=np.int64)
    support = 0
    for site in range(site_count):
        if extent[site] > _NEGLIGIBLE:
            support += 1
            for customer in range(customer_count):
                place = rank[site, customer]
                marks[customer, place >> np.uint32(6)] |= 1 << (place & 63)

    thresholds, bases, knees = np.zeros(customer_count), np.zeros(customer_count), np.zeros(customer_count)
    size = customer_count * (support + 1)
    owners, levels, weights = np.empty(size, dtype=np.uint32), np.empty(size), np.empty(size)
    values, extents = np.empty(support + 1), np.empty(support + 1)
    drawn = 0
    for customer in range(customer_count):
        room, count, mass, base, threshold = limit[customer] - _NEGLIGIBLE, 0, 0.0, 0.0, 0.0
        certain_count, word, bits = 0, 0, marks[customer, 0]
        while bits != 0 or word + 1 < marks.shape[1]:
            if bits == 0:
                word += 1
                bits = marks[customer, word]
                continue
            site = favourites[customer, 64 * word + lowest_bit(bits)]
            bits &= bits - 1
            if certain_count + mass + extent[site] >= room:
                threshold = utility[site, customer]
                break
            if is_certain[site]:
                base += utility[site, customer]
                certain_count += 1
            else:
                values[count], extents[count] = utility[site, customer], extent[site]
                mass += extent[site]
                count += 1
        base += (limit[customer] - certain_count) * threshold

        # The best knee is the largest k with Σ x · min(excess, k) = k.
        below = 0.0
        while count > 0 and below >= (values[count - 1] - threshold) * (1.0 - _NEGLIGIBLE - mass):
            count -= 1
            below += extents[count] * (values[count] - threshold)
            mass -= extents[count]
        knee = below / (1.0 - mass)
        thresholds[customer], bases[customer], knees[customer] = threshold, base, knee
        values[count], extents[count] = threshold + knee, 1.0 - mass
        for slot in range(count + 1):
            owners[drawn], levels[drawn] = customer, base + (values[slot] - threshold)
            weights[drawn] = weight[customer] * extents[slot]
            drawn += 1
    return Lottery(thresholds, bases, knees, owners[:drawn], levels[:drawn], weights[:drawn])


@vector_kernel
def share_cut(
    utility: Floats,
    weight: Floats,
    resistance: Floats,
    threshold: Floats,
    base: Floats,
    knee: Floats,
    sites: Ints,
) -> tuple[float, Floats]:
    """(constant, gains) with share ≤ constant + gains · x. With no knee they are marginal gains."""
    customer_count = len(weight)
    total, stake, slope = np.empty(customer_count), np.empty(customer_count), np.empty(customer_count)
    constant = 0.0
    for customer in range(customer_count):
        total[customer] = resistance[customer] + base[customer] + knee[customer]
        inverse = 1.0 / total[customer]
        stake[customer] = weight[customer] * (resistance[customer] * inverse)
        slope[customer] = stake[customer] * inverse
        bent = knee[customer] * inverse
        constant += weight[customer] * (
            base[customer] * inverse + bent * (1 - resistance[customer] * inverse)
        )
    gains = np.empty(len(sites))
    for column in range(len(sites)):
        site, gain = sites[column], 0.0
        for customer in range(customer_count):
            excess = max(utility[site, customer] - threshold[customer], 0.0)
            straight = min(excess, knee[customer])
            beyond = excess - straight
            gain += slope[customer] * straight + stake[customer] * (beyond / (total[customer] + beyond))
        gains[column] = gain
    return constant, gains


@vector_kernel
def shares_against(owners: Places, levels: Floats, weights: Floats, resistance: Floats, rows: Ints) -> Floats:
    """What a lottery's draws win against each of these rows of `resistance`."""
    shares = np.empty(len(rows))
    for slot in range(len(rows)):
        row, share = rows[slot], 0.0
        for draw in range(len(owners)):
            share += weights[draw] * (levels[draw] / (levels[draw] + resistance[row, owners[draw]]))
        shares[slot] = share
    return shares
