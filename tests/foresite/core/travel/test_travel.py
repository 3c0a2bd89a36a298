import base64
import dataclasses
import pickle

import numpy as np
import pytest

import foresite
from foresite import InputError, Market, Scenario
from foresite.core.market import editing
from foresite.core.travel import travel
from tests.support.roads import ROAD, bay, market_at, place, write_osm

SETTINGS = {"leader_budget": 1, "follower_budget": 1, "radius": 15}


@pytest.fixture
def scenario(tmp_path):
    market = foresite.by_road(
        market_at([(2, 6), (0, 0), (6, 1)], [(4, 6), (2, 1)]), bay(tmp_path), extra_minutes=1
    )
    (tmp_path / "bay.osm").unlink()
    return Scenario(market, parameters=SETTINGS)


def with_a_site(market):
    return editing.add_rows(market, "sites", [place(2, 5)])


def elsewhere(tmp_path, monkeypatch):
    monkeypatch.setenv("FORESITE_HOME", str(tmp_path / "another computer"))


def test_new_and_moved_points_get_their_minutes(scenario):
    market = scenario.market
    assert market.units.distance == "min"
    assert market.instance.distance == pytest.approx(np.array([[15, 6], [11, 4], [8, 7]]), abs=0.01)
    market = editing.change_rows(with_a_site(market), "sites", {"s0": place(0, 6)})
    market = editing.delete_rows(editing.add_rows(market, "customers", [place(2, 2)]), "customers", ["c1"])
    assert market.instance.distance == pytest.approx(np.array([[3, 6, 2], [14, 7, 11], [7, 2, 4]]), abs=0.01)
    assert market == Market(market.customers, market.sites, travel=market.travel)
    assert market == Market(market.customers, market.sites, market.distances, travel=market.travel)


def test_other_distances_take_the_place_of_the_roads(scenario):
    for straight in (scenario.market.replace(distances=None), scenario.market.replace(travel=None)):
        assert (straight.travel, straight.distances, straight.units.distance) == (None, None, "km")
        assert scenario.with_market(straight).to_dict()["format"] == 1


def test_other_columns_of_the_pairs_stay(scenario):
    market = scenario.market
    priced = market.replace(distances=market.distances.assign(distance=1, revenue=range(6)))
    again = with_a_site(foresite.by_road(priced, market.travel))
    assert np.array_equal(
        again.instance.revenue, [[0, 1, np.nan], [2, 3, np.nan], [4, 5, np.nan]], equal_nan=True
    )


def test_a_file_a_workspace_and_a_worker_keep_the_roads(scenario, tmp_path, monkeypatch):
    foresite.save(scenario, tmp_path / "a.json")
    saved = foresite.Workspace(tmp_path / "workspace").create(scenario).id
    elsewhere(tmp_path, monkeypatch)
    assert scenario.to_dict()["format"] == 2
    for opened in (
        foresite.load(tmp_path / "a.json"),
        foresite.Workspace(tmp_path / "workspace").open(saved).scenario,
        pickle.loads(pickle.dumps(scenario)),
        Scenario.from_dict({**scenario.to_dict(), "distances": None}),
    ):
        assert opened == scenario
        assert with_a_site(opened.market) == with_a_site(scenario.market)


def test_without_a_large_network_it_solves_and_says_what_it_cannot_do(scenario, tmp_path, monkeypatch):
    monkeypatch.setattr(travel, "EMBEDDED_BYTES", 0)
    document = scenario.to_dict()
    assert "network" not in document["travel"]
    assert Scenario.from_dict(document) == scenario
    elsewhere(tmp_path, monkeypatch)
    opened = Scenario.from_dict(document)
    assert opened.fingerprint == scenario.fingerprint
    assert foresite.evaluate(opened, ["s1"]).objective == 3
    assert len(editing.delete_rows(opened.market, "sites", ["s0"]).distances) == 3
    with pytest.raises(InputError, match=r"roads of bay\.osm are not on this computer"):
        with_a_site(opened.market)


def test_damaged_roads_are_refused(scenario):
    document, network = scenario.to_dict(), scenario.market.travel.network
    astray = dataclasses.replace(network, head=network.head + 10**6)
    for damage in (
        {"network": document["travel"]["network"][:400]},
        {"network": base64.b64encode(astray.packed).decode()},
        {"network": 7},
        {"network": None, "network_key": "roads.pbf"},
    ):
        with pytest.raises(InputError, match="roads in this scenario are damaged"):
            Scenario.from_dict({**document, "travel": document["travel"] | damage})
    with pytest.raises(InputError, match="no key 'mod'"):
        Scenario.from_dict({**document, "travel": {"mod": "walk"}})


def test_points_that_the_roads_miss_are_named_once(tmp_path):
    path = write_osm(tmp_path / "a.osm", [([(0, 0), (9, 0)], ROAD), ([(0, 9), (5, 9)], ROAD)])
    notes, market = [], market_at([(0, 0), (1, 0), (3, 4), (3, 9), (3, 1.04)], [(2, 0), (4, 0), (30, 0)])
    market = foresite.by_road(market, path, on_note=notes.append)
    assert [note.split(". ")[0] for note in notes] == [
        "There is no road within 2 km of 1 customer with 20 % of the demand, so no trips either ('c2')",
        "The nearest road is 0.5 to 1.1 km from 1 customer with 20 % of the demand ('c4')",
        "No road leads to a site from 1 customer with 20 % of the demand ('c3')",
        "There is no road within 2 km of 1 site, so no trips either ('s2')",
    ]
    assert list(map(str, foresite.cautions(Scenario(market, parameters=SETTINGS)))) == notes
