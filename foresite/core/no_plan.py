"""When no plan is allowed: the fewest of the user's conditions that clash."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations, islice
from typing import Any

from foresite.core.errors import NoPlan, Problem, listed
from foresite.core.scenario import Scenario
from solvers.algorithms.rows import stacked
from solvers.arrays import Bools, sites_of
from solvers.audit import first_plan
from solvers.game import Game

_MOST_SUBSETS = 300
"""How many sets of conditions are tried for a smaller clash, once one is known with none to spare."""

Condition = int | str
"""A rule's index, or "budget", "required", "pinned" or "banned"."""


def require_a_plan(scenario: Scenario, game: Game[Any]) -> None:
    """Raises `NoPlan` if the rules, the budget and the fixed sites allow none."""
    if game.feasible.first_plan is not None:
        return
    if not (scenario.rule_rows or scenario.market.has_closable_stores):
        first_plan(game)  # only the budget can be short, and this says by how much
    words = _conditions(scenario, game)
    clash = _fewest_clashing(scenario, game, tuple(words))
    said = "; ".join(words[each][0].lower() + words[each][1:] for each in clash)
    cause = f"There is no plan in which {'all of these hold: ' if len(clash) > 1 else ''}{said}"
    remedy = "Loosen one of them." if len(clash) > 1 else "Loosen that, or add candidate sites."
    raise NoPlan(Problem(cause, remedy), rules=tuple(each for each in clash if isinstance(each, int)))


def _conditions(scenario: Scenario, game: Game[Any]) -> dict[Condition, str]:
    market, given = scenario.market, game.original

    def named(sites: Bools) -> str:
        return listed([market.site_labels[market.site_ids[row]] for row in sites_of(sites)])

    words: dict[Condition, str] = {
        index: scenario.rules[index].sentence(market) for index in scenario.rule_rows
    }
    if game.budget is not None:
        verb = "spend at most" if game.budget >= 0 else "save at least"
        words["budget"] = f"We {verb} {abs(game.budget):,.10g}"
    for kind, sites, sentence in (
        ("required", given.required, "We open what is required ({})"),
        ("pinned", given.pinned, "The plan holds what is pinned ({})"),
        ("banned", given.banned, "The plan leaves out what is banned ({})"),
    ):
        if sites.any():
            words[kind] = sentence.format(named(sites))
    return words


def _fewest_clashing(
    scenario: Scenario, game: Game[Any], conditions: tuple[Condition, ...]
) -> tuple[Condition, ...]:
    """A deletion filter finds a clash with no condition to spare; smaller sets are then tried in turn."""
    given, feasible = game.original, game.feasible_in(game.original)

    @cache
    def clashes(held: tuple[Condition, ...]) -> bool:
        relaxed = replace(
            feasible,
            allowed=feasible.allowed & ~(given.banned & ("banned" in held)),
            required=(given.required & ("required" in held)) | (given.pinned & ("pinned" in held)),
            budget=feasible.budget if "budget" in held else math.inf,
            rules=stacked(rows for index, rows in scenario.rule_rows.items() if index in held),
        )
        return relaxed.first_plan is None

    clash = conditions
    for dropped in conditions:
        if clashes(rest := tuple(each for each in clash if each != dropped)):
            clash = rest
    smaller = (subset for size in range(1, len(clash)) for subset in combinations(conditions, size))
    return next(filter(clashes, islice(smaller, _MOST_SUBSETS)), clash)
