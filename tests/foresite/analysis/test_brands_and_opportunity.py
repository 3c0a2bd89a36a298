import numpy as np
import pandas as pd
import pytest

import foresite
from foresite import InputError, Market, Scenario
from foresite.core.distances import distance_matrix
from foresite.core.market.brands import brands

pytestmark = pytest.mark.filterwarnings("ignore::foresite.ForesiteWarning")


def high_street():
    stores = [(0, "Lidl"), (10, "Spar"), (20, "Aldi")]
    sites = [{"id": brand, "x": x, "y": 0, "brand": brand} for x, brand in stores]
    people = [{"x": x, "y": 0, "demand": 10**at} for at, x in enumerate((0, 4, 7, 12, 21, 40))]
    market = foresite.with_brands(Market(people, sites), ["lidl"])
    free = pd.DataFrame({"id": ["a", "b"], "x": [5, 13], "y": 0})
    return market.replace(sites=pd.concat([market.sites, free]))


def test_brands_change_sides_and_come_back():
    market = high_street()
    other = foresite.with_brands(market, ["Spar"], ["Aldi"])
    assert brands(other)["side"].to_dict() == {"Aldi": "ignored", "Lidl": "follower", "Spar": "leader"}
    assert other.sites["status"].tolist() == ["open", "open", "excluded", "candidate", "candidate"]
    assert foresite.with_brands(other, ["Lidl"]) == market
    with pytest.raises(InputError, match="No store has the brand 'Tesco'"):
        foresite.with_brands(market, ["Tesco"])


def test_whom_the_new_sites_take_from_ourselves_included():
    scenario = Scenario(high_street(), parameters={"leader_budget": 1, "follower_budget": 1, "radius": 6})
    result = foresite.evaluate(scenario, ["a"]).model_copy(update={"follower_sites": ["b"]})
    table = foresite.brand_shares(scenario, result).set_index("brand")
    assert table[["today", "with_plan", "after_reply", "taken"]].T.to_dict("list") == {
        "Lidl": [11, 1, 1, 10],
        "Our new sites": [0, 110, 110, 0],
        "Aldi": [10_000, 10_000, 10_000, 0],
        "Spar": [1100, 1000, 0, 100],
        "Rival's new sites": [0, 0, 1000, 0],
        "Nobody": [100_000, 100_000, 100_000, 0],
    }


@pytest.mark.parametrize(
    ("model", "parameters"),
    [
        ("worst-case", {"radius": 4}),
        ("regret", {"ties": "leader"}),
        ("huff", {"choice_limit": 2, "radius": 6, "outside_utility": 0.05}),
        ("huff", {"decay": 0.5, "decay_form": "exponential"}),
    ],
)
def test_the_opportunity_is_what_opening_there_gains(model, parameters):
    random = np.random.default_rng(1)
    people = pd.DataFrame(random.integers(0, 12, (9, 3)), columns=["x", "y", "demand"])
    stores = pd.DataFrame(random.integers(0, 12, (5, 2)), columns=["x", "y"])
    stores = stores.assign(firm=["leader"] * 3 + ["follower"] * 2, status="open")
    market = Market(people, pd.concat([stores, people[["x", "y"]]], ignore_index=True))
    scenario = Scenario(market, model, {"leader_budget": 1, "follower_budget": 0, **parameters})
    results = [foresite.evaluate(scenario, [site]) for site in market.site_ids[5:]]
    gains = [result.leader_demand - result.leader_demand_today for result in results]
    assert max(gains) > 0
    assert foresite.opportunity(scenario)["gain"].tolist() == pytest.approx(gains)
    shares = foresite.brand_shares(scenario, best := results[int(np.argmax(gains))])
    assert shares["after_reply"][shares["firm"] == "leader"].sum() == pytest.approx(best.leader_demand)
    assert shares["taken"].sum() == pytest.approx(shares.set_index("brand")["with_plan"]["Our new sites"])


def test_candidates_follow_the_demand_keep_apart_and_replace_earlier_ones():
    random = np.random.default_rng(0)
    points = np.vstack([random.normal(0, 2, (1800, 2)), random.normal(30, 2, (200, 2))])
    market = Market(pd.DataFrame(points, columns=["x", "y"]), [{"id": "own", "x": 0, "y": 0}])
    proposed = foresite.propose_candidates(foresite.propose_candidates(market, 30), 10, spacing=1.5)
    assert proposed.site_ids == ("own", *(f"proposed-{at}" for at in range(1, 11)))
    apart = distance_matrix(proposed.site_points, proposed.site_points, geographic=False)
    assert np.sort(apart, axis=1)[:, 1].min() >= 1.5
    assert 1 <= (proposed.site_points[:, 0] > 15).sum() <= 3
    with pytest.warns(foresite.ForesiteWarning, match="room for only 1 candidate "):
        foresite.propose_candidates(market, 5, spacing=25)


def test_candidates_stay_on_land():
    people = [{"lon": 14.45, "lat": 35.88, "demand": 50}, {"lon": 14.6, "lat": 35.98, "demand": 5}]
    assert foresite.propose_candidates(Market(people, []), 2).site_points.tolist() == [[14.45, 35.88]]


def test_spellings_of_one_brand_are_on_one_side():
    names = ["LIDL", "Lidl", "Lidl.", "Lidl", "Spar"]
    sites = [{"x": x, "y": 0, "brand": name} for x, name in enumerate(names)]
    market = foresite.with_brands(Market([{"x": 0, "y": 1}], sites), ["LIDL"])
    assert brands(market).T.to_dict("list") == {"Lidl": [4, "leader"], "Spar": [1, "follower"]}
