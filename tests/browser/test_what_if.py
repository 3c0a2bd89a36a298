import pytest
from playwright.sync_api import expect

from tests.browser.map_driver import MapDriver
from tests.support.street import street

pytestmark = pytest.mark.browser


def tick_row(tab, row):
    """The table is a canvas of equal rows under a header, with the ticks on its left."""
    table = tab.page.get_by_test_id("stDataFrame")
    expect(table.locator("td", has_text="Dock")).to_be_attached()
    table.click(position={"x": 16, "y": 33 * (row + 1.5)})


def test_a_plan_of_ones_own_by_map_and_by_table(tab):
    tab.open("what_if", street()).sees("This is the solver's plan")
    picture = MapDriver(tab.page)
    picture.wait_for("plan", 1)
    picture.click_point("mall")
    tab.sees("Over budget by 1 site")
    picture.wait_for("reply", 1)
    assert picture.ids("reply") == ["lot"]

    picture.click_point("park")
    tab.sees("60 people less (100 %) than the best plan")
    picture.click_point("lot")
    tab.sees("Lot is not ours to choose")

    tick_row(tab.settle(), 2)
    tab.sees("30 people less (50 %) than the best plan")
    tab.refresh().sees("2 of 1 site")
    tab.press("Back to the best plan").sees("This is the solver's plan")


def test_the_tooltip_under_a_still_pointer_follows_the_plan(tab):
    tab.open("what_if", street()).sees("This is the solver's plan")
    picture = MapDriver(tab.page)
    picture.wait_for("plan", 1)
    assert "Our new site" in picture.tooltip_of("park")
    tab.page.mouse.down()
    tab.page.mouse.up()
    picture.wait_for("plan", 0)
    expect(picture.map.locator(".hovertext")).to_contain_text("Our candidate")


def test_a_ban_has_its_price_and_the_plan_is_explained(tab):
    tab.open("what_if", street()).sees("This is the solver's plan")
    tab.tick("Pin or ban")
    picture = MapDriver(tab.page)
    picture.wait_for("plan", 1)
    picture.click_point("park")
    picture.wait_for("banned", 1)
    tab.press("Solve with these pins and bans").sees("The price of the ban is 30 people (50 %)")
    tab.sees("Proven best given the ban")

    tab.tick("Explain").sees("Loss without: how much worse")
    tab.sees("Farm instead of Dock")
    tab.press("Try it").sees("52 people less")
    tab.go("Solve").sees("Banned: Park.")
