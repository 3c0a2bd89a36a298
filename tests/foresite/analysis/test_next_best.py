import pytest

from foresite import solve
from foresite.analysis.next_best import next_best
from tests.support.street import street


def offered(scenario, **options):
    plans = next_best(scenario, solve(scenario), **options).plans
    return [(plan.result.leader_sites, plan.shortfall) for plan in plans]


def test_the_street_in_order_and_never_with_the_useless_mall():
    assert offered(street(leader_budget=2), count=9) == [
        (["park", "farm"], 22),
        (["park"], 30),
        (["dock", "farm"], 52),
        (["dock"], 60),
        (["farm"], 82),
        ([], 90),
    ]


def test_pins_and_bans_hold_in_every_alternative():
    assert offered(street(leader_budget=2).replace(pinned=["farm"], banned=["dock"])) == [(["farm"], 60)]


def test_no_better_distinct_plan_is_missed(games):
    for game in games:
        best = solve(game.scenario)
        ranking = next_best(game.scenario, best, count=3)
        assert ranking.proven
        worth = {plan: game.sign * game.value(plan) for plan in game.plans()}
        earlier = [frozenset(ranking.needed_sites)]
        assert earlier[0] <= set(best.leader_sites)
        assert worth[earlier[0]] == pytest.approx(max(worth.values()), abs=1e-4)
        for alternative in ranking.plans:
            plan = frozenset(alternative.result.leader_sites)
            distinct = {
                each: value for each, value in worth.items() if not any(core <= each for core in earlier)
            }
            assert distinct[plan] == pytest.approx(max(distinct.values()), abs=1e-4)
            assert alternative.shortfall == pytest.approx(game.sign * best.objective - worth[plan], abs=1e-6)
            assert all(worth[plan - {site}] < worth[plan] for site in plan if plan - {site} in worth)
            assert alternative.result.status == "feasible"
            earlier.append(plan)
        assert len(ranking.plans) == 3 or all(any(core <= each for core in earlier) for each in worth)


@pytest.mark.parametrize("stop", [{"time_limit": 0}, {"cancelled": lambda: True}])
def test_a_ranking_cut_short_is_not_called_proven(stop):
    ranking = next_best(street(), solve(street()), **stop)
    assert (ranking.plans, ranking.proven) == ([], False)
