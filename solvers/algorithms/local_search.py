"""Local search over feasible plans. It maximises, and proves nothing.

`local_search` is for plans that are dear to evaluate, and takes its moves as functions. `make_best_move`
is one step of it for a kernel that prices all moves in one pass, since numba cannot cache a kernel
that takes a function.
"""

from collections.abc import Callable, Container, Iterable, Sequence
from itertools import cycle

from solvers.algorithms.rows import FREE, Rows, Statuses, satisfies
from solvers.arrays import Bools, Floats, Ints, Sites
from solvers.jit.kernels import inner_kernel, kernel
from solvers.tolerances import PRUNE_WITHIN

Move = Callable[[Sites], Iterable[Sites]]
"""Some neighbours of a plan, the most promising first. They need not be feasible."""


def local_search(
    plan: Sites,
    value: float,
    moves: Sequence[Move],
    evaluate: Callable[[Sites, float], float],
    feasible: Container[Sites] | None = None,
    stop: Callable[[], bool] = lambda: False,
) -> tuple[Sites, float]:
    """Try the moves in turn, each up to its first better feasible neighbour, until a round gains nothing.

    `evaluate(plan, cutoff)` may return anything up to `cutoff` for a plan that is worth no more.
    Leave `feasible` out only if the moves keep to it. Returns the last plan and its value.
    """
    failures = 0
    for move in cycle(moves):
        if failures == len(moves) or stop():
            break
        failures += 1
        cutoff = max(value * (1 + PRUNE_WITHIN), value * (1 - PRUNE_WITHIN))
        for neighbour in move(plan):
            if (feasible is None or neighbour in feasible) and (
                found := evaluate(neighbour, cutoff)
            ) > cutoff:
                plan, value, failures = neighbour, found, 0
                break
    return plan, value


@kernel
def make_best_move(
    chosen: Bools,
    status: Statuses,
    flip_gain: Floats,
    swap_row: Ints,
    swap_gain: Floats,
    cost: Floats,
    budget: float,
    rules: Rows,
    noise: float,
    by_rate: bool,
) -> bool:
    """Add, drop or swap free sites in `chosen`, keeping to the budget and the rules. False if nothing pays.

    Flipping site i changes the objective by `flip_gain[i]`; swapping a chosen i for k, by both flips plus
    `swap_gain[swap_row[i], k]`, and a row of -1 allows no swap. A move must gain more than `noise`, which
    must exceed the gains' rounding, but a site that loses exactly nothing is dropped. With `by_rate`,
    additions come first, by gain per cost. `budget` has its tolerance in it. A start that is over budget
    sheds the site that earns least for its cost; one that breaks a rule moves only if that mends it.
    """
    spent = 0.0
    for site in range(len(chosen)):
        spent += cost[site] if chosen[site] else 0.0
    room = budget - spent
    best, first, second = -1e300 if room < 0 else 0.0, -1, -1
    for site in range(len(chosen) if room < 0 or by_rate else 0):
        if room < 0:
            wanted = chosen[site] and cost[site] > 0.0
        else:
            wanted = not chosen[site] and flip_gain[site] > noise and cost[site] <= room
        if wanted and status[site] == FREE:
            rate = flip_gain[site] / (cost[site] + 1e-200)
            if rate > best and (room < 0 or _obeys(rules, chosen, site, site)):
                best, first, second = rate, site, site

    best = noise
    for site in range(len(chosen) if first < 0 and room >= 0 else 0):
        if status[site] != FREE or not (chosen[site] or cost[site] <= room):
            continue
        gain = flip_gain[site]
        if (gain > best or (chosen[site] and gain >= 0.0 and first < 0)) and _obeys(
            rules, chosen, site, site
        ):
            best, first, second = max(gain, noise), site, site
        for other in range(len(chosen) if chosen[site] and swap_row[site] >= 0 else 0):
            gain = flip_gain[site] + flip_gain[other] + swap_gain[swap_row[site], other]
            if gain <= best or chosen[other] or status[other] != FREE or cost[other] > room + cost[site]:
                continue
            if _obeys(rules, chosen, site, other):
                best, first, second = gain, site, other
    if first >= 0:
        chosen[first], chosen[second] = not chosen[first], not chosen[second]
    return first >= 0


@inner_kernel
def _obeys(rules: Rows, chosen: Bools, first: int, second: int) -> bool:
    """Whether the rules hold once these two sites, which may be one, are flipped."""
    chosen[first], chosen[second] = not chosen[first], not chosen[second]
    holds = len(rules.upper) == 0 or satisfies(rules, chosen)
    chosen[first], chosen[second] = not chosen[first], not chosen[second]
    return holds
