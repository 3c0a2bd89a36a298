import pytest

import foresite
from foresite.datasets.generators import generate
from tests.support.brute_nearest import on_a_line

METHODS = [("search", None), ("gurobi", None), ("scip", None), ("gurobi", "assignment")]


def scenario(demands, sites, **parameters):
    return foresite.Scenario.from_dict(on_a_line("stackelberg", demands, sites, radius=1.5, **parameters))


def raid_or_field(field, **parameters):
    """The rival can take 4 of our 14, or serve a field that we cannot reach."""
    sites = {"ours": (0, "leader"), "raid": (2, "follower"), "field": (9, "follower")}
    return scenario({0: 10, 1.4: 4, 9: field}, sites, **parameters)


def test_the_rival_leaves_us_alone_for_more_unserved_demand():
    result = foresite.solve(raid_or_field(5))
    assert (result.follower_sites, result.leader_demand, result.follower_demand) == (["field"], 14, 5)


@pytest.mark.parametrize(("method", "formulation"), METHODS)
@pytest.mark.parametrize(("outlook", "kept"), [("optimistic", 14), ("pessimistic", 10)])
def test_the_outlook_decides_an_indifferent_rival(outlook, kept, method, formulation):
    result = foresite.solve(raid_or_field(4, outlook=outlook), method, formulation=formulation)
    assert (result.status, result.objective) == ("optimal", kept)


@pytest.mark.parametrize(
    ("outlook", "field", "kept"), [("optimistic", 3.999999, 10), ("pessimistic", 4.000001, 14)]
)
def test_a_slight_preference_is_not_indifference(outlook, field, kept):
    assert foresite.solve(raid_or_field(field, outlook=outlook)).objective == kept


@pytest.mark.parametrize(("method", "formulation"), METHODS)
def test_opening_one_more_site_can_lose_demand(method, formulation):
    sites = {"home": (0, "leader"), "far": (7, "leader"), "raid": (2, "follower"), "field": (9, "follower")}
    market = scenario({0: 10, 1.4: 4, 7.6: 2, 9: 3}, sites, leader_budget=2)
    assert foresite.evaluate(market, ["home", "far"]).objective == 12
    result = foresite.solve(market, method, formulation=formulation)
    assert (result.leader_sites, result.objective) == (["home"], 14)


@pytest.mark.parametrize("radius", [1, 5**0.5])
def test_the_search_proves_a_grid_as_the_engine_does(radius):
    grid = generate("grid", side=7).with_model(
        "stackelberg", leader_budget=18, follower_budget=18, radius=radius
    )
    searched, cut = foresite.solve(grid, "search"), foresite.solve(grid, "gurobi")
    assert (searched.status, cut.status, searched.objective) == ("optimal", "optimal", cut.objective)
