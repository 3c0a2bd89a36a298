import pytest

import foresite
from foresite.datasets.generators import generate
from tests.support.brute_nearest import on_a_line

STREET = {0: 10, 2: 1, 3: 6, 9: 7}
SITES = {"west": (0, "either"), "middle": (3, "either"), "east": (9, "either")}


def scenario(demands=STREET, sites=SITES, **parameters):
    return foresite.Scenario.from_dict(on_a_line("worst-case", demands, sites, **parameters))


def test_a_street_that_can_be_checked_by_hand():
    result = foresite.solve(scenario())
    assert (result.leader_sites, result.follower_sites) == (["middle"], ["west"])
    assert (result.leader_demand, result.follower_demand, result.unserved_demand) == (14, 10, 0)
    assert result.totals["stolen_demand"].value == 10


def test_a_radius_leaves_demand_unserved():
    result = foresite.solve(scenario(radius=2))
    assert (result.leader_sites, result.objective, result.unserved_demand) == (["west"], 10, 7)


@pytest.mark.parametrize(("ties", "kept"), [("leader", 5), ("follower", 0)])
def test_distances_equal_but_for_rounding_are_a_tie(ties, kept):
    for ours, theirs in ((0.1 + 0.2, -0.3), (0.3, -0.1 - 0.2)):
        sites = {"ours": (ours, "leader"), "theirs": (theirs, "follower")}
        assert foresite.evaluate(scenario({0: 5}, sites, ties=ties), ["ours"]).objective == kept


@pytest.mark.parametrize("method", ["search", "gurobi", "scip"])
def test_a_tied_customer_is_kept_only_by_taking_both_shared_sites(method):
    twins = {"left": (-1, "either"), "right": (1, "either")}
    assert foresite.solve(scenario({0: 5}, twins), method).objective == 0
    assert foresite.solve(scenario({0: 5}, twins, leader_budget=2), method).objective == 5


@pytest.mark.parametrize("method", ["search", "heuristic", "gurobi"])
def test_a_site_that_adds_nothing_stays_out_of_the_plan(method):
    sites = {**SITES, "idle": (99, "leader")}
    assert foresite.solve(scenario(sites=sites, leader_budget=9), method).leader_sites == list(SITES)


def test_the_search_proves_a_grid_as_the_engine_does():
    grid = generate("grid", side=9).with_model("worst-case", leader_budget=25, follower_budget=25, radius=2)
    searched, cut = foresite.solve(grid, "search"), foresite.solve(grid, "gurobi")
    assert (searched.status, cut.status, searched.objective) == ("optimal", "optimal", cut.objective)
    assert cut.lazy_cuts > 0
