"""The bounds on their own: a heuristic that finds the optimum first would hide any that prune too much."""

import math

import numpy as np
import pytest

import foresite
from solvers.arrays import mask_of
from solvers.models.nearest import search
from solvers.models.nearest.cuts import pooled_caps
from solvers.models.nearest.explorer import Explorer
from solvers.models.nearest.referee import Referee
from solvers.run import Record, Run
from solvers.solution import Solution
from tests.support.brute_nearest import ids_of, rows_of, solved_game

MODELS = ["worst-case", "stackelberg"]
SEEDS = range(60)


def referee_for(document):
    return Referee(foresite.Scenario.from_dict(document).game().rival, Run(Record(minimise=False)))


def caps_from(referee, reply, point):
    referee.keep(reply)
    return pooled_caps(referee.rival.contest, referee.pool.slots, point, math.inf, 1)[0]


def with_a_one(document, plan):
    return np.append(mask_of(rows_of(document, plan), len(document["sites"])), 1.0)


@pytest.mark.parametrize("name", MODELS)
def test_a_cap_holds_for_plans_that_take_the_replys_own_sites(name):
    for seed in SEEDS:
        document, brute, _ = solved_game(name, seed)
        referee, draw = referee_for(document), np.random.default_rng(seed)
        plans = np.array([with_a_one(document, plan) for plan in brute.plans()])
        values = np.array([brute.value(plan) for plan in brute.plans()])
        for reply in brute.replies():
            point = draw.random(plans.shape[1] - 1) * draw.random() * referee.rival.instance.leader_may
            assert (caps_from(referee, rows_of(document, reply), point) @ plans.T >= values - 1e-9).all()


def test_a_worst_case_cap_is_tight_where_it_was_made():
    for seed in SEEDS:
        document, brute, _ = solved_game("worst-case", seed)
        referee = referee_for(document)
        for plan in brute.plans()[-8:]:
            point = with_a_one(document, plan)
            reply = referee.judge(rows_of(document, plan), -math.inf).reply
            assert (caps_from(referee, reply, point[:-1]) @ point).min() == pytest.approx(brute.value(plan))


@pytest.mark.parametrize("name", MODELS)
def test_a_plan_is_refuted_only_if_it_falls_short(name):
    for seed in SEEDS:
        document, brute, _ = solved_game(name, seed)
        referee = referee_for(document)
        for plan in brute.plans()[-8:]:
            value = brute.value(plan)
            solution = referee.judge(rows_of(document, plan), value - 1e-9)
            assert (solution.exact, solution.value) == (True, pytest.approx(value))


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("bounded_by", ["tree", "linear programs"])
def test_the_optimum_survives_every_reply_and_the_highest_need(name, bounded_by, monkeypatch):
    for seed in SEEDS:
        document, brute, optimum = solved_game(name, seed)
        referee = referee_for(document)
        for reply in brute.replies():
            referee.keep(rows_of(document, reply))
        referee.best = Solution((), (), optimum - referee.rival.least_gain() - 1e-9)
        if bounded_by == "tree":
            instance = referee.rival.instance
            assert Explorer(referee).explore(instance.required, instance.leader_may, 10**6, 10**6)
        else:
            monkeypatch.setattr(search, "find_good_plan", lambda *_, **__: None)
            monkeypatch.setattr(search, "_FEW_PLANS", 1)
            monkeypatch.setattr(search, "_COUNTLESS_PLANS", 1)
            search.search_plans(referee)
        assert brute.value(ids_of(document, referee.run.best.plan)) == pytest.approx(optimum)


def test_a_full_pool_forgets_the_stalest_reply_but_never_slot_0(monkeypatch):
    monkeypatch.setattr("solvers.models.nearest.pool._MOST_SLOTS", 3)
    referee = referee_for(solved_game("worst-case", 0)[0])
    for reply in [(0,), (1,), (0,), (2,)]:
        referee.keep(reply)
    assert referee.pool.replies == [(), (0,), (2,)]
