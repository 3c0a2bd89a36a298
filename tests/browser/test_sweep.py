import pytest
from playwright.sync_api import expect

from foresite.workspace.records import SolveSettings
from tests.browser.map_driver import MapDriver
from tests.support.street import street
from tests.support.troubles import endless_scenario

pytestmark = pytest.mark.browser


def click_mark(tab, number):
    """Plotly finds what was clicked by what the pointer is over, so the tooltip must come first."""
    chart = tab.page.locator(".st-key-sweep-chart")
    chart.locator(".scatterlayer .point").nth(number).hover(force=True)
    expect(chart.locator(".hovertext")).to_be_visible()
    tab.page.mouse.down()
    tab.page.mouse.up()


def test_a_click_on_the_curve_or_the_heat_map_shows_that_case(tab):
    tab.open("sweep", street()).fill("Values", "1..3").press("Run sweep")
    tab.sees("This plan keeps 60 people")
    tab.sees("Safe bets")
    click_mark(tab.settle(), 1)
    tab.sees("This plan keeps 90 people")
    MapDriver(tab.page).wait_for("plan", 2)

    tab.choose("Second parameter", "Equal distances go to").press("Run sweep")
    tab.sees("Already solved: 6")
    click_mark(tab.settle(), 5)
    tab.sees("This plan keeps 190 people")
    tab.press("Use these settings")
    expect(tab.page).to_have_title("Solve · Foresite")
    expect(tab.field("Our budget")).to_have_value("3")


def test_a_refresh_finds_the_running_sweep_and_a_cancel_keeps_what_is_finished(tab, server):
    tab.open("sweep", server.add(endless_scenario(), SolveSettings(time_limit=None)))
    tab.fill("Values", "0, 14").button("Run sweep").click()
    tab.sees("1 of 2 cases finished")
    tab.page.reload()
    tab.sees("1 of 2 cases finished")
    tab.button("Cancel").click()
    tab.sees("Already solved: 1")
    tab.sees("This plan keeps 0")
