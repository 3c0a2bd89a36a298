"""Small random games of the three nearest-site models, each with its brute force."""

from functools import cache

from tests.support.allowed_plans import with_a_plan_left
from tests.support.brute_nearest import BruteNearest, random_game
from tests.support.brute_regret import BruteRegret


def solved(document):
    """The scenario, its brute force and its optimum."""
    brute = (BruteRegret if document["model"]["name"] == "regret" else BruteNearest)(document)
    brute.value = cache(brute.value)
    return document, brute, brute.optimum()


def solved_game(name, seed, ruled=False):
    return _solved_game(name, seed, bool(ruled))


@cache
def _solved_game(name, seed, ruled):
    document = random_game(
        name, seed, customers=8 + seed % 7, sites=7 + seed % (2 if name == "regret" else 3)
    )
    return solved(with_a_plan_left(seed, document) if ruled else document)
