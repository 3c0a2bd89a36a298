import json
import pickle

import pytest

import foresite
from foresite import InputError, Market, Scenario
from solvers.models import MODELS
from tests.support.markets import random_budgets, random_document
from tests.support.street import street


@pytest.mark.parametrize("seed", range(12))
def test_a_scenario_survives_json_and_pickle(seed):
    document = random_document(seed)
    scenario = Scenario.from_dict({**document, "model": random_budgets(seed, document), "banned": ["S1"]})
    for copy in (
        Scenario.from_dict(json.loads(json.dumps(scenario.to_dict()))),
        pickle.loads(pickle.dumps(scenario)),
    ):
        assert copy == scenario
        assert copy.fingerprint == scenario.fingerprint


def test_the_fingerprint_follows_the_answer_and_not_the_name():
    assert street().replace(name="Other").fingerprint == street().fingerprint
    others = [
        street(radius=6),
        street(scale=2),
        street().replace(pinned=["park"]),
        street().with_model("regret"),
    ]
    assert len({each.fingerprint for each in [street(), *others]}) == 5


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"raduis": 2}, "Did you mean 'radius'"),
        ({"radius": -1}, "radius cannot be '-1'. Use a number from 0"),
        ({"radius": True}, "radius cannot be"),
        ({"radius": float("nan")}, "radius cannot be"),
        ({"ties": "nobody"}, "Use follower or leader"),
        ({"leader_budget": None}, "--leader-budget"),
    ],
)
def test_a_bad_parameter_is_named_with_its_remedy(changes, message):
    with pytest.raises(InputError, match=message):
        street().with_parameters(**changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": 3}, "made by a newer version"),
        ({"modle": {}}, "Did you mean 'model'"),
        ({"model": {"name": "huf"}}, "Did you mean 'huff'"),
        ({"sites": "sites.csv"}, "not allowed"),
        ({"pinned": ["park"], "banned": ["park"]}, "both pinned and banned"),
    ],
)
def test_a_bad_document_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        Scenario.from_dict(street().to_dict() | changes)


def test_a_scenario_never_changes():
    scenario = street()
    with pytest.raises(TypeError):
        scenario.parameters["radius"] = 1
    customers = scenario.market.customers
    customers.loc[0, "demand"] = 0
    assert scenario == street()


def test_another_model_keeps_shared_parameters_but_takes_its_own_defaults():
    profit = street().with_model("stackelberg").with_model("profit")
    assert (profit.parameters["radius"], profit.parameters["outlook"]) == (5, "pessimistic")


@pytest.mark.parametrize("model", MODELS)
def test_an_empty_market_can_be_kept_but_not_solved(model):
    scenario = Scenario.suggested(Market.empty(geographic=True), model)
    assert Scenario.from_dict(scenario.to_dict()).market.geographic
    with pytest.raises(InputError, match="no customers"):
        foresite.solve(scenario)


def test_great_circle_kilometres_cross_the_180th_meridian():
    market = Market([{"lon": 179.5, "lat": 0}], [{"lon": -179.5, "lat": 0}, {"lon": 179.5, "lat": 90}])
    assert market.instance.distance[0] == pytest.approx([111.19508, 10007.5572])
