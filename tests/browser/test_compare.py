import pytest
from playwright.sync_api import expect

from foresite import solve
from foresite.workspace.records import Run, SolveSettings
from tests.browser.map_driver import MapDriver
from tests.support.street import street

pytestmark = pytest.mark.browser


def test_two_runs_side_by_side_with_their_differences_and_cross_checks(tab, server):
    scenario_id = server.add(street())
    for scenario in (street(follower_budget=0), street(), street(leader_budget=2)):
        server.workspace.save_run(Run.of(scenario_id, scenario, SolveSettings(), solve(scenario)))
    tab.open("compare", scenario_id)
    assert [MapDriver(tab.page, side).ids("plan") for side in (0, 1)] == [["park"], ["park", "dock"]]
    tab.sees("+30 people (50 %)")
    expect(tab.page.locator(".st-key-cross-check-B dd")).to_have_text(["90 people"] * 3)

    tab.choose("Run A", "The street · our budget 1, rival's budget 0").refresh()
    tab.sees("Plan A keeps 100 people")
    assert MapDriver(tab.page, 0).ids("plan") == ["mall"]
