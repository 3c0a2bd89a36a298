"""The bounds on their own: a heuristic that finds the optimum first would hide any that prune too much."""

import math

import numpy as np
import pytest

import foresite
from solvers.arrays import mask_of
from solvers.models.nearest import cuts, preferences, search, tree
from solvers.models.nearest.separator import Separator
from solvers.run import Record, Run
from solvers.solution import Solution
from tests.support.agreement import assert_agrees
from tests.support.brute_nearest import ids_of, rows_of
from tests.support.nearest_games import solved_game

MODELS = ["worst-case", "stackelberg", "regret"]
SEEDS = range(40)


def separator_for(document):
    game = foresite.Scenario.from_dict(document).game()
    return Separator(game.follower, Run(Record(game.traits.minimise)))


def cuts_from(separator, reply, point):
    separator.keep(reply)
    return separator.pooled_cuts(point, math.inf, 1)[0]


def with_a_one(document, plan):
    return np.append(mask_of(rows_of(document, plan), len(document["sites"])), 1.0)


@pytest.mark.parametrize("name", MODELS)
def test_a_cut_holds_for_plans_that_take_the_replys_own_sites(name):
    for seed in SEEDS:
        document, brute, _ = solved_game(name, seed, ruled=seed % 2)
        separator, draw = separator_for(document), np.random.default_rng(seed)
        plans = np.array([with_a_one(document, plan) for plan in brute.plans()])
        values = separator.sign * np.array([brute.value(plan) for plan in brute.plans()])
        for reply in brute.replies():
            point = draw.random(plans.shape[1] - 1) * draw.random() * separator.follower.feasible.allowed
            assert (cuts_from(separator, rows_of(document, reply), point) @ plans.T >= values - 1e-9).all()


def test_a_worst_case_cut_is_tight_where_it_was_made():
    for seed in SEEDS:
        document, brute, _ = solved_game("worst-case", seed)
        separator = separator_for(document)
        for plan in brute.plans()[-8:]:
            point = with_a_one(document, plan)
            reply = separator.follower.best_response(
                rows_of(document, plan), -math.inf, (), separator.run
            ).reply
            assert (cuts_from(separator, reply, point[:-1]) @ point).min() == pytest.approx(brute.value(plan))


@pytest.mark.parametrize("name", MODELS)
def test_a_plan_is_cut_off_only_if_it_falls_short(name):
    for seed in SEEDS:
        document, brute, _ = solved_game(name, seed, ruled=seed % 2)
        separator = separator_for(document)
        for plan in brute.plans()[-8:]:
            value = separator.sign * brute.value(plan)
            solution = separator.follower.best_response(
                rows_of(document, plan), value - 1e-9, (), separator.run
            )
            assert (solution.exact, solution.value) == (True, pytest.approx(value))


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("ruled", [False, True])
@pytest.mark.parametrize(("few", "countless"), [(1e8, 1e16), (0, 0), (0, 1e16)], ids=["tree", "lp", "both"])
def test_the_optimum_survives_every_reply_and_the_highest_cutoff(name, ruled, few, countless, monkeypatch):
    monkeypatch.setattr(search, "promising_plans", lambda *_, **__: [])
    monkeypatch.setattr(search, "confirm", lambda *_, **__: None)
    monkeypatch.setattr(search, "improve_plan", lambda *_: None)
    monkeypatch.setattr(search, "FEW_PLANS", few)
    monkeypatch.setattr(search, "COUNTLESS_PLANS", countless)
    monkeypatch.setattr(tree, "NODES_A_STAGE", 2)
    for seed in SEEDS:
        document, brute, optimum = solved_game(name, seed, ruled)
        separator = separator_for(document)
        for reply in brute.replies() if seed % 2 else ():
            separator.keep(rows_of(document, reply))
        shortfall = separator.follower.least_gain(optimum) + (1e-9 if seed % 3 else 5)
        separator.best = Solution((), (), separator.sign * optimum - shortfall)
        search.Search(separator).solve()
        plan = ids_of(document, separator.run.best.plan)
        assert plan in brute.plans()
        assert brute.value(plan) == pytest.approx(optimum) == separator.run.record.bound


@pytest.mark.parametrize("name", MODELS)
def test_the_paths_of_large_markets_agree_with_brute_force(name, monkeypatch):
    monkeypatch.setattr(cuts, "MOST_REPLIES", 3)
    monkeypatch.setattr(preferences, "PAIRS_AT_ONCE", 20)
    monkeypatch.setattr(search, "FIRST_TRY_NODES", 1)
    for seed in SEEDS:
        document, brute, optimum = solved_game(name, seed, ruled=seed % 2)
        assert_agrees(document, optimum, brute.value, "search")
