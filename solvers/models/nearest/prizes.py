"""What one firm's sites can win from each customer, and a quick good choice among them."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Bools, Floats, Ints, unsigned
from solvers.jit.kernels import halted, kernel
from solvers.models.nearest.contest import Contest, Indices
from solvers.models.nearest.grain import Purse

WHOLE = 1.0 - 1e-9
"""A customer is fully defended once the sites that defend it sum to this."""


class Prizes(NamedTuple):
    """Customer j lists `sites[start[j]:start[j + 1]]`, and pays the highest amount among those chosen."""

    start: Ints
    sites: Indices
    amounts: Floats


@kernel
def rival_prizes(contest: Contest, point: Floats) -> tuple[Prizes, Floats]:
    """What each rival site takes from a whole or fractional plan, and what each customer brings unopposed."""
    order, rival_order, beaten_by = contest.leader_order, contest.follower_order, contest.beaten_by
    customers = len(contest.demand)
    start = np.zeros(customers + 1, np.int64)
    sites, amounts = np.empty(rival_order.size, np.int32), np.empty(rival_order.size)
    unopposed = np.empty(customers)
    size = 0
    for customer in range(customers):
        share = 1.0 if contest.held[customer] else 0.0
        for place in range(contest.leader_count[customer]):
            if share >= WHOLE:
                break
            share += point[order[customer, place]]
        share = min(share, 1.0)
        unopposed[customer] = share * contest.demand[customer]
        defence, place = 0.0, 0
        for rank in range(contest.follower_count[customer]):
            while place < beaten_by[customer, rank]:
                defence += point[order[customer, place]]
                place += 1
            if defence >= share * WHOLE:
                break
            site = rival_order[customer, rank]
            kept = defence
            if point[site] > 0.0 and contest.leader_place[site, customer] >= place:
                kept += point[site]
            if kept < share * WHOLE:
                sites[size], amounts[size] = site, (share - kept) * contest.demand[customer]
                size += 1
        start[customer + 1] = size
    return Prizes(start, sites[:size], amounts[:size]), unopposed


def leader_prizes(contest: Contest, depth: Indices, worth_by_place: Floats) -> Prizes:
    """Each customer's first `depth` leader sites, each worth a fraction of its demand, by place."""
    customers, places = np.nonzero(np.arange(contest.leader_order.shape[1]) < depth[:, None])
    start = np.append(0, np.cumsum(depth, dtype=np.int64))
    amounts = contest.demand[customers] * worth_by_place[places]
    return Prizes(start, contest.leader_order[customers, places], amounts)


@kernel
def customers_won(prizes: Prizes, chosen: Bools) -> Bools:
    won = np.zeros(len(prizes.start) - 1, np.bool_)
    for customer in range(len(won)):
        for entry in range(prizes.start[customer], prizes.start[customer + 1]):
            if chosen[prizes.sites[entry]]:
                won[customer] = True
                break
    return won


@kernel
def improve_choice(prizes: Prizes, purse: Purse, chosen: Bools, flag: Ints) -> float:
    """Drop idle sites, add by gain per cost and swap, in place, until nothing helps. Returns the winnings."""
    start, sites, amounts = prizes
    costs, site_count = purse.costs, len(chosen)
    members, slot_of = np.empty(site_count, np.int64), np.empty(site_count, np.int64)
    while True:
        count, room = 0, purse.budget
        for site in range(site_count):
            if chosen[site]:
                members[count], slot_of[site] = site, count
                count += 1
                room -= costs[site]
        # Swapping a member for a site changes the winnings by gain - loss + regained.
        gain, loss, regained = np.zeros(site_count), np.zeros(count + 1), np.zeros((count + 1, site_count))
        total = 0.0
        for customer in range(len(start) - 1):
            best, second, owner = 0.0, 0.0, count
            for entry in range(start[customer], start[customer + 1]):
                site = unsigned(sites[entry])
                if chosen[site]:
                    if amounts[entry] > best:
                        best, second, owner = amounts[entry], best, slot_of[site]
                    elif amounts[entry] > second:
                        second = amounts[entry]
            total += best
            loss[owner] += best - second
            for entry in range(start[customer], start[customer + 1]):
                site = unsigned(sites[entry])
                gain[site] += max(0.0, amounts[entry] - best)
                regained[owner, site] += max(0.0, min(amounts[entry], best) - second)

        leaving, entering, merit = -1, -1, 0.0
        for slot in range(count):
            if loss[slot] == 0.0:
                leaving = members[slot]
        if leaving < 0:
            for site in range(site_count):
                if costs[site] <= room and gain[site] > merit * (costs[site] + 1e-9):
                    entering, merit = site, gain[site] / (costs[site] + 1e-9)
        if leaving < 0 and entering < 0:
            merit = 1e-12 * total
            for slot in range(count):
                for site in range(site_count):
                    change = gain[site] - loss[slot] + regained[slot, site]
                    if change > merit and not chosen[site] and costs[site] <= room + costs[members[slot]]:
                        leaving, entering, merit = members[slot], site, change
        swapping = leaving >= 0 and entering >= 0
        if (leaving < 0 and entering < 0) or (swapping and halted(flag)):
            return total
        if leaving >= 0:
            chosen[leaving] = False
        if entering >= 0:
            chosen[entering] = True
