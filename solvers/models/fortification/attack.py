"""The attacker's problem: which unprotected sites to destroy for the most extra travel, the damage."""

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Bools, Floats, Ints
from solvers.compiled import halted, kernel
from solvers.models.fortification.network import Losses

_LOST, _UNDECIDED, _SPARED = 0, 1, 1 << 20
"""Chosen so that their sum over a set is the number of losses that it still needs."""
_LISTED_LEVELS = 16
"""Deeper nodes share one list of live sets, which keeps memory linear."""


@kernel
def _score_sites(
    losses: Losses,
    state: Ints,
    left: int,
    sets: NDArray[np.int32],
    live: NDArray[np.int32],
    needs: Ints,
    shares: Floats,
    score: Floats,
) -> tuple[float, int]:
    """Spreads each set that can still be lost evenly over its undecided sites.

    Returns the damage already done, and how many such sets were written to `live`.
    """
    site, parent, extra_travel = losses
    damage, count = 0.0, 0
    for index in sets:
        needs[index] = needs[parent[index]] + state[site[index]]
        live[count] = index
        count += needs[index] <= left
    for index in live[:count]:
        damage += extra_travel[index] * (needs[index] == 0)
        shares[index] = extra_travel[index] / max(1, needs[index])
    for candidate in range(len(score)):
        score[candidate] = 0.0
    for index in live[:count][::-1]:
        shares[parent[index]] += shares[index]
        score[site[index]] += shares[index]
    return damage, count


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
    needs, shares = np.zeros(set_count, np.int64), np.zeros(set_count)
    score, top, path = np.empty(sites), np.empty(size), np.empty(size, np.int64)
    attack, best, depth = np.zeros(sites, np.bool_), floor, 0
    while True:
        left, level = size - depth, min(depth, _LISTED_LEVELS)
        sets = live[level, : live_count[level]]
        damage, live_count[level + 1] = _score_sites(
            losses, state, left, sets, live[level + 1], needs, shares, score
        )
        effort[0] -= len(sets) + sites
        if damage > best:
            best = damage
            for site in range(sites):
                attack[site] = state[site] == _LOST
            if best >= enough:
                return attack, best, False
        leading = _rank_scores(score, state, top[:left]) if left > 0 else -1
        bound = damage
        for place in range(left):
            bound += top[place]
        if leading >= 0 and bound > best:
            for site in range(sites):
                if state[site] == _UNDECIDED and bound - top[left - 1] + score[site] <= best:
                    state[site], decided_at[site] = _SPARED, depth
            state[leading], decided_at[leading], path[depth] = _LOST, depth, leading
            depth += 1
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
    """Drops the attack's least harmful sites for as long as it still does `enough` damage."""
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
        if mildest < 0 or below[0] - harm[mildest] < enough:
            return
        attack[mildest] = False
