"""Numbers that span twelve powers of ten, against a brute force in exact arithmetic."""

import random
from fractions import Fraction
from functools import cache

import pytest

from tests.support.brute_nearest import random_game
from tests.support.nearest_games import solved
from tests.support.wide import assert_honest, wide_budgets, wide_document

MODELS = ["worst-case", "stackelberg", "regret"]
CASES = [(name, method, None) for name in MODELS for method in ("search", "heuristic", "gurobi", "scip")]
CASES += [(name, engine, "assignment") for name in MODELS[:2] for engine in ("gurobi", "scip")]


@cache
def wide_game(name, seed):
    document = wide_document(seed)
    document["model"] = random_game(name, seed)["model"] | wide_budgets(seed, document)
    exact = [{**row, "demand": Fraction(row["demand"])} for row in document["customers"]]
    _, brute, optimum = solved({**document, "customers": exact})
    return document, float(optimum), lambda plan: float(brute.value(plan))


def rounding(document):
    """Only regret is a difference of large sums."""
    return (
        2e-14 * sum(row["demand"] for row in document["customers"]) * (document["model"]["name"] == "regret")
    )


@pytest.mark.parametrize(("name", "method", "formulation"), CASES)
def test_every_answer_is_honest_by_brute_force_even_if_stopped(name, method, formulation):
    for seed in range(12 if formulation else 30):
        document, optimum, value = wide_game(name, seed)
        result = assert_honest(document, optimum, value, method, formulation, zero=rounding(document))
        if (name, method) == ("worst-case", "search"):
            assert result.status == "optimal"
        stop_after = random.Random(seed).randrange(20)
        assert_honest(document, optimum, value, method, formulation, stop_after, zero=rounding(document))
