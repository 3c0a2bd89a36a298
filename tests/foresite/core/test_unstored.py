"""Markets with too many pairs to store their distances."""

import numpy as np
import pandas as pd
import pytest

import foresite
from foresite import InputError, Market, Scenario
from foresite.analysis.naive import naive_plan
from foresite.core import limits

CUSTOMERS, SITES = 120, 16
BUDGETS = {"leader_budget": 3, "follower_budget": 2}
MODELS = {
    "worst-case": BUDGETS,
    "stackelberg": BUDGETS | {"ties": "leader"},
    "regret": BUDGETS,
    "profit": {"margin": 0.02, "travel_cost": 1e-5},
    "limited-choice": {"margin": 0.02, "choice_limit": 2, "outside_utility": 1e-4},
    "median": {"leader_budget": 3},
}


def scenario(model, geographic=False, **parameters):
    """On a lattice, so that distances tie and meet the radius; on the globe, astride the 180th meridian."""
    draw = np.random.default_rng(3)

    def points(count):
        x, y = draw.integers(0, 12, (2, count))
        return pd.DataFrame(
            {"lon": (354 + x) % 360 - 180, "lat": y} if geographic else {"x": 100 * x, "y": 100 * y}
        )

    customers = points(CUSTOMERS).assign(demand=draw.integers(0, 50, CUSTOMERS))
    customers.loc[::7, "radius"] = 400
    sites = points(SITES)
    sites.loc[:3, "firm"] = "leader", "leader", "follower", "follower"
    sites.loc[:4, "status"] = "open", "closable", "open", "open", "excluded"
    settings = {"radius": 300, **MODELS.get(model, BUDGETS), **parameters}
    return Scenario(Market(customers, sites), model, settings)


def too_many(monkeypatch):
    monkeypatch.setattr(limits, "PAIRS", CUSTOMERS * (SITES - 2))


@pytest.mark.parametrize("geographic", [False, True])
@pytest.mark.parametrize("model", MODELS)
def test_the_answer_is_that_of_the_stored_distances(model, geographic, monkeypatch):
    stored = foresite.solve(scenario(model, geographic))
    too_many(monkeypatch)
    large = scenario(model, geographic)
    assert large.market.instance.find_pairs
    found = foresite.solve(large)
    assert (found.status, found.leader_sites) == ("optimal", stored.leader_sites)
    assert found.objective == pytest.approx(stored.objective)
    assert [each.demand for each in found.holdings] == pytest.approx(
        [each.demand for each in stored.holdings]
    )


def test_the_comparisons_and_todays_market_work_too(monkeypatch):
    stored = scenario("worst-case")
    today, naive = foresite.todays_market(stored), naive_plan(stored)
    too_many(monkeypatch)
    large = scenario("worst-case")
    pd.testing.assert_frame_equal(foresite.todays_market(large), today)
    assert naive_plan(large).leader_sites == naive.leader_sites
    assert foresite.solve(Scenario.suggested(large.market)).status == "optimal"


def test_what_needs_every_pair_is_refused_with_a_remedy(monkeypatch):
    too_many(monkeypatch)
    with pytest.raises(InputError, match=r"15 sites in reach.*smaller radius"):
        foresite.solve(scenario("worst-case", radius=None))
    with pytest.raises(InputError, match=r"needs the distance of every pair.*Merge"):
        foresite.solve(scenario("huff"))
    market = scenario("huff").market
    with pytest.raises(InputError, match="needs the distance of every pair"):
        foresite.solve(Scenario(market, "fortification", {"fortify": 1, "attack": 1}))
    with pytest.raises(InputError, match="1,920 pairs"):
        market.replace(distances=[])
