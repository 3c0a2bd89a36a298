"""Checking a method's claims before anybody sees them."""

import math
from typing import Any

from solvers.arrays import Sites, mask_of, sites_of
from solvers.errors import CheckFailed, Unsolvable
from solvers.game import Game
from solvers.run import Run
from solvers.verdict import Outcome, Verdict

OPTIMAL_WITHIN = 1e-6
_NOISE = 1e-9


def relative_gap(game: Game[Any], value: float, bound: float) -> float:
    """The distance between two values as a share of the larger; 0 if it is rounding noise."""
    distance = abs(bound - value)
    return 0.0 if distance <= _NOISE * game.magnitude else distance / max(abs(value), abs(bound))


def require_a_plan_to_exist(game: Game[Any]) -> None:
    forced = sites_of(game.forced)
    if not game.affordable(forced):
        raise Unsolvable(
            f"The required and pinned sites {{sites}} need {game.plan_cost(forced):,.10g}, "
            f"but the budget is {game.budget:,.10g}",
            "Raise the budget, or make fewer sites required or pinned.",
            sites=forced,
        )


def re_evaluated(game: Game[Any], claim: Verdict, run: Run) -> Verdict:
    """The claimed plan with a reply found afresh. If time runs out first, an exact claim stands."""
    if not _is_allowed(game, claim.plan):
        raise CheckFailed("The method returned a plan that breaks the rules.")
    fresh = game.evaluate(claim.plan, run)
    if not fresh.exact and math.isfinite(claim.value):
        return claim if claim.exact else _more_cautious(game, claim, fresh)
    if claim.exact:
        _require_equal(game, claim.value, fresh.value, "its re-evaluation")
    return fresh


def checked_outcome(game: Game[Any], verdict: Verdict) -> Outcome:
    outcome = game.outcome(verdict)
    _require_equal(game, verdict.value, outcome.value, "the model's rules")
    return outcome


def checked_bound(game: Game[Any], verdict: Verdict, bound: float | None) -> float | None:
    """A bound can fall short of a true value only by an engine's tolerance."""
    if bound is None or not verdict.exact:
        return bound
    if bound > verdict.value if game.traits.minimise else bound < verdict.value:
        _require_equal(game, verdict.value, bound, "the bound")
        return verdict.value
    return bound if relative_gap(game, verdict.value, bound) else verdict.value


def _more_cautious(game: Game[Any], first: Verdict, second: Verdict) -> Verdict:
    """Of two estimates of one plan, the one that flatters it less."""
    return (max if game.traits.minimise else min)(first, second, key=lambda verdict: verdict.value)


def _is_allowed(game: Game[Any], plan: Sites) -> bool:
    chosen = mask_of(plan, game.instance.site_count)
    return (
        not (chosen & ~game.choosable).any() and not (game.forced & ~chosen).any() and game.affordable(plan)
    )


def _require_equal(game: Game[Any], value: float, other: float, source: str) -> None:
    if not math.isfinite(value + other) or relative_gap(game, value, other) > OPTIMAL_WITHIN:
        raise CheckFailed(f"The plan's value {value!r} disagrees with {source}, {other!r}.")
