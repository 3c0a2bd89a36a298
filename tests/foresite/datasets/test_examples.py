import pytest

import foresite
from foresite.datasets.examples import EXAMPLES, FRONT_PAGE, front_page_foresight
from foresite.datasets.generators import FAMILIES
from foresite.datasets.places import countries, place_scenario, regions
from foresite.ui.widgets.manual import introduction
from solvers.models import MODELS


@pytest.mark.parametrize("model", MODELS)
def test_each_model_has_an_example_that_its_method_proves(model):
    scenario = foresite.example(model)
    first, second = foresite.solve(scenario, EXAMPLES[model].method), foresite.solve(scenario)
    assert (first.model, first.status, second.status) == (model, "optimal", "optimal")
    assert first.objective == pytest.approx(second.objective, rel=1e-6)
    assert first.leader_sites
    assert "GeoNames" in scenario.notes
    assert "invented" in scenario.notes


@pytest.mark.parametrize(
    ("city", "mode", "people"), [("coquimbo", "drive", 451_834), ("helsinki", "walk", 10_000)]
)
def test_a_city_holds_its_roads_and_says_what_is_invented(city, mode, people):
    scenario = foresite.example(city)
    market = scenario.market
    assert (market.travel.mode, market.customers["demand"].sum()) == (mode, pytest.approx(people))
    assert market.travel.minutes(market.customer_points, market.site_points[:1]) == pytest.approx(
        market.instance.distance[:, :1], abs=0.002
    )
    assert foresite.solve(scenario, EXAMPLES[city].method).status == "optimal"
    assert "OpenStreetMap" in scenario.notes
    assert "invented" in scenario.notes
    assert foresite.example() == foresite.example("worst-case")


def test_the_front_page_shows_what_a_solve_gives_today():
    scenario, stored = foresite.example(FRONT_PAGE), front_page_foresight()
    fresh = foresite.foresight(scenario)
    assert stored.foresighted.fingerprint == scenario.fingerprint
    for name in ("promised", "naive", "median", "foresighted"):
        assert getattr(stored, name).objective == pytest.approx(getattr(fresh, name).objective)


@pytest.mark.parametrize("model", MODELS)
def test_each_model_has_help(model):
    assert introduction(f"models/{model}")


@pytest.mark.parametrize("family", FAMILIES)
def test_a_seed_fixes_the_market(family):
    assert foresite.generate(family, seed=4) == foresite.generate(family, seed=4)
    assert foresite.generate(family, seed=4).market != foresite.generate(family, seed=5).market


def test_the_grid_follows_the_literature():
    market = foresite.generate("grid", side=6).market
    sites = market.sites
    assert ((sites["firm"] == "follower") == ((sites["x"] + sites["y"]) % 3 == 0)).all()
    assert sites["cost"].between(5, 10).all()
    assert market.customers["demand"].between(50, 250).all()
    assert len(sites) == 36


def test_a_generator_refuses_a_market_beyond_the_limits():
    with pytest.raises(foresite.InputError, match="the limit is"):
        foresite.generate("scatter", customers=200_000, sites=10_000)


def test_a_region_gives_its_largest_towns():
    assert countries()["DE"] == "Germany"
    assert "Bavaria" in regions("DE").values()
    market = place_scenario("germany", "Bavaria", towns=50, candidates=5).market
    assert (len(market.customers), market.site_ids[0], len(market.site_ids)) == (50, "Munich", 5)


def test_a_country_across_the_180th_meridian_has_land_on_both_sides():
    outline = place_scenario("FJ").market.outline
    assert "178." in outline
    assert "POLYGON" in outline


@pytest.mark.parametrize("model", MODELS)
def test_suggested_parameters_give_a_real_plan_on_a_real_place(model):
    market = place_scenario("PT", towns=60, candidates=12).market
    result = foresite.solve(foresite.Scenario.suggested(market, model))
    assert result.status == "optimal"
    assert 0 < len(result.leader_sites) < 12
