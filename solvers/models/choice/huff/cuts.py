"""Lifted tangent cuts (see `lifted_tangent`) summed over a dense utility matrix, for either firm."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Floats, Ints
from solvers.jit.kernels import kernel, lowest_bit, vector_kernel
from solvers.models.choice.lifted_tangent import NEGLIGIBLE, lifted, tangent, tightest_tangency

Ranks = NDArray[np.uint32]


class Linearisation(NamedTuple):
    """The tightest cut at a fractional plan, which is the same whatever competes.

    The first three arrays go by customer. The rest are the terms of the cut's value at that plan: as if
    each `customer` met a firm of that `utility` with that `weight`.
    """

    threshold: Floats
    base: Floats
    tangency: Floats
    customer: Ranks
    utility: Floats
    weight: Floats


@kernel
def considered_utility(utility: Floats, limit: Ints, sites: Ints) -> tuple[Floats, Floats]:
    """Per customer: the sum of its `limit` best utilities among `sites`, and what another must beat."""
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
def linearise(
    utility: Floats,
    rank: Ranks,
    favourites: Ranks,
    limit: Ints,
    weight: Floats,
    certain: Ints,
    sites: Ints,
    point: Floats,
) -> Linearisation:
    """Each threshold is the utility at which the plan, summed best first, fills the customer's limit."""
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
        if extent[site] > NEGLIGIBLE:
            support += 1
            for customer in range(customer_count):
                place = rank[site, customer]
                marks[customer, place >> np.uint32(6)] |= 1 << (place & 63)

    thresholds, bases = np.empty(customer_count), np.empty(customer_count)
    tangencies, terms = np.empty(customer_count), 0
    size = customer_count * (support + 1)
    owners, utilities, weights = np.empty(size, np.uint32), np.empty(size), np.empty(size)
    values, extents = np.empty(support + 1), np.empty(support + 1)
    for customer in range(customer_count):
        room, count, mass, base, threshold = limit[customer] - NEGLIGIBLE, 0, 0.0, 0.0, 0.0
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

        for slot in range(count):
            values[slot] -= threshold
        tangency, count, mass = tightest_tangency(values, extents, count, mass)
        thresholds[customer], bases[customer], tangencies[customer] = threshold, base, tangency
        values[count], extents[count] = tangency, 1.0 - mass
        for slot in range(count + 1):
            owners[terms], utilities[terms] = customer, base + values[slot]
            weights[terms] = weight[customer] * extents[slot]
            terms += 1
    return Linearisation(thresholds, bases, tangencies, owners[:terms], utilities[:terms], weights[:terms])


@vector_kernel
def share_cut(
    utility: Floats, weight: Floats, competition: Floats, at: Linearisation, sites: Ints
) -> tuple[float, float, Floats]:
    """(won, lost, gains): the share is at most won + gains · x, and the rest at least lost − gains · x.

    It holds for every plan of the certain sites of `at` and some of `sites`. At a whole plan with no other
    sites, the gains are the marginal ones.
    """
    threshold, base, tangency, count = at.threshold, at.base, at.tangency, len(weight)
    total, stake, slope = np.empty(count), np.empty(count), np.empty(count)
    all_won, all_lost, gains = 0.0, 0.0, np.empty(len(sites))
    for customer in range(count):
        won, lost, left = tangent(competition[customer], base[customer], tangency[customer])
        total[customer] = competition[customer] + base[customer] + tangency[customer]
        stake[customer] = weight[customer] * left
        slope[customer] = stake[customer] / total[customer]
        all_won += weight[customer] * won
        all_lost += weight[customer] * lost
    for column in range(len(sites)):
        site, gain = sites[column], 0.0
        for customer in range(count):
            excess = max(utility[site, customer] - threshold[customer], 0.0)
            gain += lifted(excess, tangency[customer], total[customer], stake[customer], slope[customer])
        gains[column] = gain
    return all_won, all_lost, gains


@vector_kernel
def shares_against(at: Linearisation, competition: Floats, rows: Ints) -> Floats:
    """The cut's value at its own plan, against each of these rows of `competition`."""
    owners, utility, weight, shares = at.customer, at.utility, at.weight, np.empty(len(rows))
    for slot in range(len(rows)):
        row, share = rows[slot], 0.0
        for term in range(len(owners)):
            share += weight[term] * (utility[term] / (utility[term] + competition[row, owners[term]]))
        shares[slot] = share
    return shares
