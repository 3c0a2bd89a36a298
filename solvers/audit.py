"""Checking a method's claims before anybody sees them.

The plan's value is worked out afresh. The bound is the method's word: it is only held against that value.
"""

import math
from typing import Any

from solvers.arrays import Sites, sites_of
from solvers.errors import CheckFailed, Unsolvable
from solvers.game import Game
from solvers.run import Run
from solvers.solution import Outcome, Solution
from solvers.tolerances import OPTIMAL_WITHIN, relative_gap

_DISAGREEMENT = 1e-9
"""Of the game's magnitude. Less may be rounding, and is no fault; it still counts against a proof."""


def first_plan(game: Game[Any]) -> Sites:
    """Some feasible plan. Raises `Unsolvable` if there is none."""
    feasible = game.feasible
    if feasible.first_plan is not None:
        return feasible.first_plan
    forced = sites_of(feasible.required)
    if feasible.affords(forced):
        raise Unsolvable("The rules allow no plan", "Loosen one of them.")
    raise Unsolvable(
        f"The required and pinned sites {{sites}} need {feasible.net_cost(forced):,.10g}, "
        f"but the budget is {game.budget:,.10g}, so there is no plan",
        "Raise the budget, or make fewer sites required or pinned.",
        sites=forced,
    )


def re_evaluated(game: Game[Any], claim: Solution, run: Run) -> Solution:
    """The claimed plan with a reply found afresh. If time runs out first, an exact claim stands."""
    if claim.plan not in game.feasible:
        raise CheckFailed("The method returned a plan that breaks the rules.")
    fresh = game.evaluate(claim.plan, run)
    if not fresh.exact and math.isfinite(claim.value):
        return claim if claim.exact else _more_cautious(game, claim, fresh)
    if claim.exact:
        _require_equal(game, claim.value, fresh.value, "its re-evaluation")
    return fresh


def checked_outcome(game: Game[Any], solution: Solution) -> Outcome:
    """The solution worked through by the model's rules, which must give the same value."""
    outcome = game.outcome(solution)
    _require_equal(game, solution.value, outcome.value, "the model's rules")
    return outcome


def checked_bound(game: Game[Any], value: float, bound: float) -> float | None:
    """The bound to report beside a plan's true value. None if that value shows it to be wrong."""
    gap = gap_of(game, value, bound)
    if bound > value if game.traits.minimise else bound < value:
        _require_equal(game, value, bound, "the bound")
        return value if gap <= OPTIMAL_WITHIN / 10 else None
    return bound if gap else value


def gap_of(game: Game[Any], value: float, bound: float) -> float:
    """The relative gap between a value and a bound of this game."""
    return relative_gap(value, bound, game.smallest_term)


def _more_cautious(game: Game[Any], first: Solution, second: Solution) -> Solution:
    """Of two estimates of one plan, the one that flatters it less."""
    return (max if game.traits.minimise else min)(first, second, key=lambda solution: solution.value)


def _require_equal(game: Game[Any], value: float, other: float, source: str) -> None:
    far = gap_of(game, value, other) > OPTIMAL_WITHIN and abs(value - other) > _DISAGREEMENT * game.magnitude
    if far or not math.isfinite(value + other):
        raise CheckFailed(f"The plan's value {value!r} disagrees with {source}, {other!r}.")
