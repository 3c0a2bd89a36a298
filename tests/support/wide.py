"""Markets whose numbers span twelve powers of ten, and what an honest answer to one is."""

import itertools
import random
from contextlib import contextmanager
from unittest.mock import patch

import pytest

import foresite
from solvers.run import Run
from tests.support.allowed_plans import whole_plan
from tests.support.markets import random_document

KINDS = ("distance", "no route", "demand", "cost", "utility")


def wide_document(seed, customers=8, sites=6):
    """`random_document` with one to three kinds of number spread out."""
    draw = random.Random(f"wide {seed}")
    document = random_document(seed, customers, sites)
    kinds = draw.sample(KINDS, draw.randint(1, 3))
    low = draw.choice([-6, -3, 0])
    few_are_huge = draw.random() < 0.5

    def spread():
        power = 12 * (draw.random() < 0.2) if few_are_huge else draw.uniform(0, 12)
        return draw.uniform(1, 2) * 10 ** (low + power)

    if "demand" in kinds:
        for customer in document["customers"]:
            customer["demand"] = spread()
    for site in document["sites"]:
        if "cost" in kinds:
            site["cost"], site["follower_cost"] = spread(), spread()
        if "utility" in kinds:
            site["attractiveness"] = spread()
    if "distance" in kinds or "no route" in kinds:
        document["distances"] = [
            {
                "customer": customer["id"],
                "site": site["id"],
                "distance": spread()
                if "distance" in kinds
                else draw.choice([1e12, *(draw.uniform(0.5, 4) for _ in range(3))]),
            }
            for customer in document["customers"]
            for site in document["sites"]
        ]
    return document


def wide_budgets(seed, document):
    """Each budget is exactly what a few sites cost, or a little more."""
    draw, sites = random.Random(f"wide budgets {seed}"), document["sites"]
    required = sum(site["cost"] for site in sites if site["status"] == "required")
    ours, theirs = (draw.sample(sites, draw.randint(1, 3)) for _ in range(2))
    return {
        "leader_budget": required + draw.choice([1, 1.3]) * sum(site["cost"] for site in ours),
        "follower_budget": sum(site["follower_cost"] or site["cost"] for site in theirs),
    }


def assert_honest(document, optimum, value_of_plan, method, formulation=None, stop_after=None, zero=0.0):
    """Whatever the status, the value is true, the bound holds, and `optimal` is within 1e-6 of the optimum.

    The solve is cancelled after `stop_after` of its steps. `zero` is the brute force's own rounding.
    """
    scenario = foresite.Scenario.from_dict(document)
    with _stopped_after(stop_after) as cancelled:
        result = foresite.solve(scenario, method=method, formulation=formulation, cancelled=cancelled)
    sign, slack = -1 if scenario.traits.minimise else 1, 1.001e-6 * abs(optimum) + zero
    if result.exact:
        value = value_of_plan(whole_plan(document, result))
        assert result.objective == pytest.approx(value, rel=1e-6, abs=zero)
    assert result.bound is None or sign * result.bound >= sign * optimum - slack
    if result.status == "optimal":
        assert abs(result.objective - optimum) <= slack
    return result


@contextmanager
def _stopped_after(count):
    """A step is a plan, a bound or a look at the clock, so the same seed stops at the same point."""
    steps, stop = itertools.count(), []

    def counted(name):
        method = getattr(Run, name)

        def step(run, *arguments, **named):
            if next(steps) == count:
                stop.append(True)
                run.flag[0] = 1
            return method(run, *arguments, **named)

        return step

    with patch.multiple(Run, **{name: counted(name) for name in ("check", "add_solution", "update_bound")}):
        yield lambda: bool(stop)
