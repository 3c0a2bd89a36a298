"""The stackelberg master that holds both firms' sites."""

import random
from functools import cache

import numpy as np
import pytest

import foresite
from solvers.models.nearest.separator import Separator
from solvers.models.nearest.stackelberg import high_point
from solvers.run import Record, Run
from tests.support.agreement import assert_agrees
from tests.support.allowed_plans import with_a_plan_left
from tests.support.brute_nearest import rows_of
from tests.support.nearest_games import solved
from tests.support.wide import assert_honest


def town(seed, customers=30, sites=10, side=9, **model):
    """Whole coordinates in every other one, so that distances tie."""
    draw = random.Random(seed)

    def point():
        return {axis: round(draw.uniform(0, side), 2 * (seed % 2)) for axis in "xy"}

    firms = ["leader", "follower", *draw.choices(["either", "leader", "follower"], [4, 1, 1], k=sites - 2)]
    return {
        "format": 1,
        "customers": [
            {"id": f"c{n}", **point(), "demand": draw.randint(1, 9) ** 2} for n in range(customers)
        ],
        "sites": [
            {"id": f"s{n}", **point(), "firm": firm, "status": "open" if n < 2 else "candidate"}
            for n, firm in enumerate(firms)
        ],
        "model": {
            "name": "stackelberg",
            "leader_budget": draw.randint(1, 3),
            "follower_budget": draw.choice([1, 2, 2, 3]),
            "radius": draw.choice([2, 3, 4]),
            "ties": draw.choice(["leader", "follower"]),
            "outlook": draw.choice(["optimistic", "pessimistic"]),
            **model,
        },
    }


@cache
def solved_town(seed, ruled):
    return solved(with_a_plan_left(seed, town(seed)) if ruled else town(seed))


@pytest.fixture
def built(monkeypatch):
    """Small markets get the master too, with no good plan to start from. Lists each one that is built."""
    found, both_firms = [], high_point.BothFirms
    monkeypatch.setattr(high_point, "MANY_PLANS", 0)
    monkeypatch.setattr(high_point, "COUNTLESS_PLANS", 0)
    monkeypatch.setattr(high_point, "LEAST_UNSERVED", -1)
    monkeypatch.setattr(high_point, "improve_at_length", lambda _tree: None)
    monkeypatch.setattr(high_point, "BothFirms", lambda *given: found.append(both_firms(*given)) or found[-1])
    monkeypatch.setattr(
        "solvers.models.nearest.stackelberg.Stackelberg.warm_start",
        lambda game, run: run.add_solution(game.evaluate(game.feasible.first_plan, run)),
    )
    return found


@pytest.mark.parametrize("method", ["gurobi", "scip"])
@pytest.mark.parametrize("ruled", [False, True])
def test_it_agrees_with_brute_force(method, ruled, built):
    for seed in range(30):
        document, brute, optimum = solved_town(seed, ruled)
        assert_agrees(document, optimum, brute.value, method)
    assert len(built) > 20


def test_it_is_honest_across_nine_powers_of_ten_even_if_stopped(built):
    for seed in range(20):
        document, draw = town(seed), random.Random(seed)
        for customer in document["customers"]:
            customer["demand"] *= 10 ** draw.randint(0, 9)
        _, brute, optimum = solved(document)
        assert_honest(document, optimum, brute.value, "auto")
        assert_honest(document, optimum, brute.value, "auto", stop_after=seed)
    assert len(built) > 10


@pytest.mark.parametrize("ruled", [False, True])
def test_no_row_or_cut_removes_a_plan_with_its_reply(ruled):
    cuts_seen = 0
    for seed in range(40):
        document, brute, _ = solved_town(seed, ruled)
        game, run = foresite.Scenario.from_dict(document).game(), Run(Record(minimise=False))
        plans = brute.plans()
        solutions = [game.evaluate(rows_of(document, plan), run) for plan in plans]
        formulation = high_point.BothFirms(Separator(game.follower, run), solutions[-1])
        master, draw = formulation.master, np.random.default_rng(seed)
        points = np.array([formulation.point_of(solution) for solution in solutions])
        assert master.unit * points @ master.objective == pytest.approx([brute.value(plan) for plan in plans])
        for columns, coefficients, lower, upper in master.rows:
            activity = points[:, columns] @ coefficients
            assert lower - 1e-7 <= activity.min() <= activity.max() <= upper + 1e-7

        for level in range(len(formulation.reached) + 1):
            for density in (0.1, 0.3, 1.0):
                probe = draw.random(master.size) * (draw.random(master.size) < density)
                probe[formulation.reached] = np.arange(len(formulation.reached)) < level
                probe[[formulation.high_point.never, formulation.high_point.always]] = 0, 1
                for cut in formulation.cuts.violated_by(probe, 1e-4):
                    assert (points[:, cut.columns] @ cut.coefficients).max() <= cut.upper
                    cuts_seen += 1
    assert cuts_seen > 10_000


def test_auto_takes_it_only_where_plans_are_countless_and_sites_have_few_neighbours():
    def method(document):
        return foresite.Scenario.from_dict(document).game().fastest_method()

    size = {"customers": 400, "sites": 120, "side": 40, "leader_budget": 8, "follower_budget": 8, "radius": 3}
    assert method(town(1, **size)) == "scip"
    assert method(town(1, **size | {"leader_budget": 3})) == "search"
    assert method(town(1, **size | {"radius": None})) == "search"
    priced = town(1, **size)
    for number, site in enumerate(priced["sites"]):
        site["follower_cost"] = 1 + number % 2
    assert method(priced) == "search"
