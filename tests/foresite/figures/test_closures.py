"""Closed stores, relocations and rules in the sentences, tables, maps and exports."""

import pandas as pd
import pytest

import foresite
from foresite import Limit, Spacing
from foresite.analysis.closures import relocations
from foresite.figures.map.cartography import Cartographer
from foresite.figures.roles import role_labels
from foresite.figures.story import story
from foresite.figures.text.facts import assumptions
from foresite.figures.text.summary import plain_summary
from foresite.figures.text.tables import site_table
from tests.support.street import chain


@pytest.fixture(scope="module")
def moved():
    scenario = chain(Spacing(at_least=4), Limit(at_most=1, active=False))
    return scenario, foresite.evaluate(scenario, ["park", "dock"], closed=["farm"])


def layers(scenario, result=None):
    return {layer.key: layer for layer in Cartographer(scenario, result).picture().layers}


def test_a_closed_store_moves_to_the_nearest_new_site(moved):
    [move] = relocations(*moved)
    assert (move.closed, move.opened, move.distance) == ("farm", "dock", 10)
    sentences = plain_summary(*moved)
    assert sentences[0] == "Open 2 sites: Park, Dock. Close 1 store: Farm."
    assert "Relocations: Farm to Dock (10)." in sentences
    assert "Close 1 store: Farm. Relocations: Farm to Dock" in story(*moved, None)[2].text


def test_the_tables_list_it(moved, tmp_path):
    roles = dict(site_table(*moved)[["Site", "Role"]].to_numpy())
    assert (roles["Farm"], roles["Dock"]) == ("Store we close, moves to Dock", "Our new site, replaces Farm")
    sites = pd.read_csv(foresite.export(*moved, tmp_path / "plan.csv")[0])
    assert sites[sites["closed"]][["id", "moves_to"]].to_numpy().tolist() == [["farm", "dock"]]


@pytest.mark.parametrize("ending", ["html", "xlsx", "gpkg", "geojson", "png"])
def test_every_export_takes_closures_and_rules(moved, tmp_path, ending):
    [path] = foresite.export(*moved, tmp_path / f"plan.{ending}")
    assert path.stat().st_size > 1000


def test_the_map_shows_the_closure_the_move_and_the_spacing(moved):
    drawn = layers(*moved)
    assert drawn["closed"].ids == ["farm"]
    assert drawn["relocations"].geometries[0].bounds == (20, 3, 30, 3)
    assert drawn["spacing"].geometries[0].bounds == pytest.approx((6, -1, 24, 7), abs=0.05)
    before = layers(moved[0])
    assert before["closable"].ids == ["farm"]
    assert before["spacing"].geometries[0].bounds == pytest.approx((26, -1, 34, 7), abs=0.05)


def test_only_rules_in_force_are_assumptions(moved):
    rules = [text for label, text in assumptions(moved[0]) if label.startswith("Rule")]
    assert rules == ["Each new site is at least 4 from our other sites"]


def test_the_rival_may_stand_where_our_store_closed():
    scenario = chain(follower_budget=2)
    sites = scenario.market.sites
    scenario = scenario.with_market(
        scenario.market.replace(sites=sites.assign(firm=sites["firm"].mask(sites["id"] == "farm", "either")))
    )
    scenario = scenario.with_parameters(radius=None)
    result = foresite.evaluate(scenario, ["dock"], closed=["farm"])
    assert role_labels(scenario, result)[3] == "Store we close, Rival's new site"
    table = site_table(scenario, result)
    assert table["Role"][table["Site"] == "Farm"].tolist() == [
        "Store we close, moves to Dock",
        "Rival's new site",
    ]


def test_in_a_network_a_closable_store_is_simply_open():
    scenario = chain(Spacing(at_least=4)).replace(
        model="fortification", parameters={"fortify": 1, "attack": 0}
    )
    assert role_labels(scenario, None)[3] == "Our open site"
    assert "spacing" not in layers(scenario)
