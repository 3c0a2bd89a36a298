"""Is there a plan that no attack damages by more than a target? An implicit hitting set problem.

Such a plan protects a site of every attack that does more. The search branches on the sites of one known
attack, and asks the attacker for another once all are hit. Attacks that share no free site each need one
of their own, so more of them than there are sites to spare close a node.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Bools, Ints
from solvers.jit.kernels import bit_count, halted, kernel, lowest_bit
from solvers.models.fortification.attack import find_attack, shrink
from solvers.models.fortification.network import Losses

Words = NDArray[np.int64]
"""Sets of sites as bits, 64 to a word."""

FOUND, NONE_EXISTS, GAVE_UP, POOL_FULL = range(4)


class Target(NamedTuple):
    """The most damage that a plan may suffer, and what both sides may do."""

    losses: Losses
    attack_size: int
    damage: float
    attack_effort: int
    """A plan passes if this much work finds no attack that does the damage."""
    spare: int
    """How many more sites may be protected."""


@kernel
def _pack(mask: Bools, words: Words) -> None:
    """Writes the mask into `words` as bits."""
    for word in range(len(words)):
        words[word] = 0
    for site in range(len(mask)):
        words[site >> 6] |= np.int64(mask[site]) << (site & 63)


@kernel
def _choose_branches(pool: Words, unhit: Ints, free: Words, spare: int, branches: Words, used: Words) -> None:
    """The free sites of the unhit attack that has fewest; none if `spare` sites cannot hit them all."""
    width = len(free)
    fewest, narrowest = 1 << 30, 0
    for attack in unhit:
        size = 0
        for word in range(width):
            size += bit_count(pool[attack, word] & free[word])
        if size < fewest:
            fewest, narrowest = size, attack
    for word in range(width):
        used[word] = branches[word] = pool[narrowest, word] & free[word]
    disjoint = 1
    for attack in unhit:
        shared = 0
        for word in range(width):
            shared |= pool[attack, word] & used[word]
        if shared == 0:
            disjoint += 1
            for word in range(width):
                used[word] |= pool[attack, word] & free[word]
        if spare == 1:
            for word in range(width):
                branches[word] &= pool[attack, word]
    for word in range(width):
        if disjoint > spare:
            branches[word] = 0
        elif disjoint == spare:
            free[word] &= used[word]


@kernel
def _most_hitting(pool: Words, unhit: Ints, branches: Words) -> int:
    """The site among `branches` that is in the most unhit attacks; -1 if there is none."""
    best, most = -1, -1
    for word in range(len(branches)):
        bits = branches[word]
        while bits:
            bit, hits = lowest_bit(bits), 0
            for attack in unhit:
                hits += (pool[attack, word] >> bit) & 1
            if hits > most:
                best, most = 64 * word + bit, hits
            bits &= bits - 1
    return best


@kernel
def find_plan(
    target: Target, plan: Bools, allowed: Bools, pool: Words, known: int, effort: Ints, flag: Ints
) -> tuple[int, int, int]:
    """Extends `plan` in place with allowed sites. The pool starts with `known` attacks that it misses.

    Returns how the search ended, the size of the pool now, and the nodes visited.
    """
    losses, damage, levels = target.losses, target.damage, target.spare + 1
    width = pool.shape[1]
    unhit, unhit_count = np.empty((levels, len(pool)), np.int64), np.empty(levels, np.int64)
    free, branches = np.empty((levels, width), np.int64), np.empty((levels, width), np.int64)
    path, used, allowance = np.empty(levels, np.int64), np.empty(width, np.int64), np.empty(1, np.int64)
    _pack(allowed, free[0])
    for attack in range(known):
        unhit[0, attack] = attack
    unhit_count[0] = known
    depth, nodes, entering = 0, 0, True
    while effort[0] > 0 and not halted(flag):
        if entering and unhit_count[depth] == 0:
            allowance[0] = target.attack_effort
            lost, done, _ = find_attack(losses, plan, target.attack_size, damage, damage, allowance, flag)
            effort[0] -= target.attack_effort - allowance[0]
            if done <= damage:
                return GAVE_UP if halted(flag) else FOUND, known, nodes
            if known == len(pool):
                return POOL_FULL, known, nodes
            shrink(losses, lost, damage)
            _pack(lost, pool[known])
            for level in range(depth + 1):
                unhit[level, unhit_count[level]] = known
                unhit_count[level] += 1
            known += 1
        missed = unhit[depth, : unhit_count[depth]]
        if entering:
            nodes += 1
            _choose_branches(pool, missed, free[depth], target.spare - depth, branches[depth], used)
        effort[0] -= len(missed) * width + 10
        site = _most_hitting(pool, missed, branches[depth])
        entering = site >= 0
        if entering:
            branches[depth, site >> 6] &= ~(1 << (site & 63))
            free[depth, site >> 6] &= ~(1 << (site & 63))
            plan[site], path[depth] = True, site
            depth += 1
            for word in range(width):
                free[depth, word] = free[depth - 1, word]
            count = 0
            for attack in missed:
                unhit[depth, count] = attack
                count += 1 - ((pool[attack, site >> 6] >> (site & 63)) & 1)
            unhit_count[depth] = count
        elif depth == 0:
            return NONE_EXISTS, known, nodes
        else:
            depth -= 1
            plan[path[depth]] = False
    return GAVE_UP, known, nodes


@kernel
def shrink_all(losses: Losses, attacks: Bools, damage: float, flag: Ints) -> None:
    """`shrink` for each row."""
    for attack in range(len(attacks)):
        if not halted(flag):
            shrink(losses, attacks[attack], damage)
