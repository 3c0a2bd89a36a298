"""The attacker's problem: which unprotected sites to destroy for the most extra travel, the damage.

A depth-first branch and bound. Share each set's extra travel out among its undecided sites, in any way:
an attack that completes the set collects all its shares. So with k losses left, the k highest totals of
shares, the scores, bound the damage still to come. No term is negative, so rounding is a share of it.
"""

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Bools, Floats, Ints
from solvers.jit.kernels import halted, kernel
from solvers.models.fortification.network import Losses
from solvers.tolerances import ROUNDING

_LOST, _UNDECIDED, _SPARED = 0, 1, 1 << 20
"""Chosen so that their sum over a set is the number of losses that it still needs."""
_LISTED_LEVELS = 16
"""Deeper nodes share one list of live sets, which keeps memory linear."""
_SPREADINGS = 2
_MOST_WEIGHT = 1000.0


@kernel
def _keep_live(
    losses: Losses, state: Ints, left: int, sets: NDArray[np.int32], live: NDArray[np.int32], needs: Ints
) -> tuple[float, int]:
    """Writes the sets that can still be lost to `live`. Returns the damage done so far, and their number."""
    site, parent, extra_travel = losses
    damage, count = 0.0, 0
    for index in sets:
        needs[index] = needs[parent[index]] + state[site[index]]
        damage += extra_travel[index] * (needs[index] == 0)
        live[count] = index
        count += needs[index] <= left
    return damage, count


@kernel
def _score_sites(
    losses: Losses, live: NDArray[np.int32], weight: Floats, set_weight: Floats, shares: Floats, score: Floats
) -> None:
    """Shares out each set's extra travel among its undecided sites, in proportion to their weight."""
    site, parent, extra_travel = losses
    for index in live:
        set_weight[index] = set_weight[parent[index]] + weight[site[index]]
        shares[index] = extra_travel[index] / set_weight[index] if set_weight[index] > 0 else 0.0
    for candidate in range(len(score)):
        score[candidate] = 0.0
    for index in live[::-1]:
        shares[parent[index]] += shares[index]
        score[site[index]] += shares[index]
    for candidate in range(len(score)):
        score[candidate] *= weight[candidate]


@kernel
def _rank_scores(score: Floats, state: Ints, top: Floats) -> int:
    """Fills `top` with the highest scores of undecided sites, and returns the site with the highest."""
    for place in range(len(top)):
        top[place] = 0.0
    leading = -1
    for site in range(len(score)):
        if state[site] != _UNDECIDED or score[site] <= top[-1]:
            continue
        place = len(top) - 1
        while place > 0 and top[place - 1] < score[site]:
            top[place] = top[place - 1]
            place -= 1
        top[place] = score[site]
        if place == 0:
            leading = site
    return leading


@kernel
def find_attack(
    losses: Losses, protected: Bools, size: int, floor: float, enough: float, effort: Ints, flag: Ints
) -> tuple[Bools, float, bool]:
    """The attack with the most damage above `floor`, or the first found that does `enough`.

    Returns it, its damage (`floor` if there is none) and whether the search ran to its end.
    Work is taken off `effort[0]`, and the search gives up when that is spent.
    """
    sites, set_count = len(protected), len(losses.site)
    state, decided_at = np.empty(sites, np.int64), np.empty(sites, np.int64)
    for site in range(sites):
        state[site], decided_at[site] = _SPARED if protected[site] else _UNDECIDED, -1
    live = np.empty((min(size, _LISTED_LEVELS) + 2, set_count), np.int32)
    live_count = np.empty(len(live), np.int64)
    for index in range(1, set_count):
        live[0, index - 1] = index
    live_count[0] = set_count - 1
    needs, set_weight, shares = np.zeros(set_count, np.int64), np.zeros(set_count), np.zeros(set_count)
    score, top, path = np.empty(sites), np.empty(size), np.empty(size, np.int64)
    weights = np.ones((size + 1, sites))
    attack, best, depth, returning = np.zeros(sites, np.bool_), floor, 0, False
    while True:
        left, level, weight = size - depth, min(depth, _LISTED_LEVELS) + 1, weights[depth]
        source = level if returning and depth < _LISTED_LEVELS else level - 1
        sets = live[source, : live_count[source]]
        damage, live_count[level] = _keep_live(losses, state, left, sets, live[level], needs)
        effort[0] -= len(sets) + sites
        if damage > best:
            best = damage
            for site in range(sites):
                attack[site] = state[site] == _LOST
            if best >= enough:
                return attack, best, False
        for site in range(sites):
            weight[site] *= state[site] == _UNDECIDED
        leading = -1
        for _ in range(min(left, _SPREADINGS)):
            _score_sites(losses, live[level, : live_count[level]], weight, set_weight, shares, score)
            effort[0] -= live_count[level] + sites
            leading = _rank_scores(score, state, top[:left])
            lowest, margin = top[left - 1], damage - best
            for place in range(left):
                margin += top[place]
            if leading < 0 or margin <= 0:
                leading = -1
                break
            for site in range(sites):
                if state[site] == _UNDECIDED and lowest - score[site] >= margin:
                    state[site], decided_at[site] = _SPARED, depth
                elif score[site] > 0 and lowest > 0:
                    # Evening out the scores lowers the sum of the highest, which is the bound.
                    weight[site] = min(
                        _MOST_WEIGHT, max(1 / _MOST_WEIGHT, weight[site] * lowest / score[site])
                    )
        returning = leading < 0
        if not returning:
            state[leading], decided_at[leading], path[depth] = _LOST, depth, leading
            depth += 1
            for site in range(sites):
                weights[depth, site] = weight[site]
            continue
        if depth == 0:
            return attack, best, True
        if effort[0] <= 0 or halted(flag):
            return attack, best, False
        for site in range(sites):
            if decided_at[site] == depth:
                state[site], decided_at[site] = _UNDECIDED, -1
        depth -= 1
        state[path[depth]] = _SPARED


@kernel
def shrink(losses: Losses, attack: Bools, enough: float) -> None:
    """Drops the attack's least harmful sites for as long as it still does `enough` damage.

    What is left is a difference, perhaps of huge terms, so its rounding counts against it.
    """
    site, parent, extra_travel = losses
    paid, count = np.empty(len(site), np.int64), 0
    is_lost, below, harm = np.empty(len(site), np.bool_), np.empty(len(site)), np.empty(len(attack))
    is_lost[0] = True
    for index in range(1, len(site)):
        is_lost[index] = is_lost[parent[index]] & attack[site[index]]
        paid[count] = index
        count += is_lost[index]
    while True:
        below[0] = 0.0
        for candidate in range(len(attack)):
            harm[candidate] = 0.0
        for index in paid[:count]:
            is_lost[index] = is_lost[parent[index]] & attack[site[index]]
            below[index] = extra_travel[index] * is_lost[index]
        for index in paid[:count][::-1]:
            below[parent[index]] += below[index]
            harm[site[index]] += below[index]
        mildest = -1
        for candidate in range(len(attack)):
            if attack[candidate] and (mildest < 0 or harm[candidate] < harm[mildest]):
                mildest = candidate
        if mildest < 0 or below[0] * (1 - ROUNDING) - harm[mildest] < enough:
            return
        attack[mildest] = False
