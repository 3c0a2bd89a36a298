import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from foresite import Market, Scenario
from tests.browser.map_driver import MapDriver
from tests.support.census import CENSUS

pytestmark = pytest.mark.browser


def upload(tab, table, name, text):
    chooser = tab.page.locator(f".st-key-market-file-{table} input[type=file]")
    chooser.set_input_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})
    tab.sees(f"{table.capitalize()}: columns")
    tab.settle()


def draw(tab, tool, *points):
    tab.page.locator(".st-key-market-tools").get_by_text(tool).click()
    tab.settle()
    chart = MapDriver(tab.page)
    for point in points:
        chart.click_at(*point)
    chart.settle()
    tab.settle()
    return chart


def solve(tab, **settings):
    tab.page.get_by_role("link", name="Go on to solve").click()
    tab.sees("No plan yet")
    for label, value in settings.items():
        tab.fill(label, value)
    tab.press("Solve")
    tab.sees("roven best")


def saved_market(tab):
    return tab.server.workspace.open(tab.scenario_id).scenario.market


def test_a_market_is_drawn_from_nothing_solved_and_found_again(tab):
    tab.open("market").tick("Blank").tick("A plane, in any unit").press("Start drawing")
    west, east, south, north = view = MapDriver(tab.page).view()

    def at(across, up):
        return west + (east - west) * across, south + (north - south) * up

    draw(tab, "Customer", *(at(0.3 + 0.05 * step, 0.5) for step in range(10)))
    draw(tab, "Candidate", at(0.3, 0.6), at(0.5, 0.3))
    draw(tab, "Our store", at(0.5, 0.8))
    draw(tab, "Rival's store", at(0.75, 0.6))
    chart = draw(tab, "Move")
    chart.drag(at(0.3, 0.6), at(0.4, 0.6))
    chart.settle()
    draw(tab, "Delete", at(0.5, 0.8), at(0.5, 0.3))
    tab.press("Undo")
    tab.sees("10 customers · 10 demand · 3 sites")
    assert chart.view() == pytest.approx(view)
    sites = saved_market(tab).sites
    assert sites[["firm", "status"]].to_numpy().tolist() == [
        ["either", "candidate"],
        ["either", "candidate"],
        ["follower", "open"],
    ]
    assert sites["x"][0] == pytest.approx(at(0.4, 0)[0], abs=(east - west) / 100)

    solve(tab, **{"Our budget": 2, "Rival": 0, "Radius": 1e6})
    tab.refresh()
    tab.sees("roven best")
    MapDriver(tab.page).wait_for("plan")
    tab.go("Market").sees("10 customers · 10 demand · 3 sites")


def test_a_grid_is_drawn_on_the_globe_and_edited_in_the_table(tab):
    towns = [{"lon": 8.0, "lat": 47.0}, {"lon": 9.0, "lat": 48.0}]
    tab.open("market", Scenario.suggested(Market(towns, [])))
    draw(tab, "Grid").drag((8.2, 47.2), (8.9, 47.68))
    tab.sees("25 sites")
    draw(tab, "Select").drag((8.1, 47.1), (8.33, 47.8))
    tab.press("Change 5 selected").fill("Cost", 7)
    MapDriver(tab.page).settle()
    assert sorted(saved_market(tab).sites["cost"]) == [1] * 20 + [7] * 5

    tab.page.keyboard.press("Escape")
    tab.press("Select none").tick("Customers")
    tab.page.locator('[data-testid="stDataFrame"] canvas').first.focus()
    for key in ("Home", "ArrowRight", "ArrowRight", "Enter"):
        tab.page.keyboard.press(key)
        tab.settle()
    tab.page.locator(".gdg-input").fill("250")
    tab.settle().page.keyboard.press("Enter")
    tab.sees("251 demand")
    tab.press("Undo").sees("2 customers · 2 demand")


def test_three_awkward_files_are_uploaded_and_solved(tab):
    tab.open("market").tick("Upload")
    for table, text in CENSUS.items():
        upload(tab, table, f"{table}.csv", text)
    tab.sees("More than one column could be the demand")
    expect(tab.button("Use this market")).to_be_disabled()
    tab.choose("Demand", "POP2010").sees("4 customers · 10,000 people · 3 sites")
    tab.press("Use this market")
    assert saved_market(tab).customers["id"][0] == "0410001.00"

    solve(tab, **{"Our budget": 1, "Rival": 1, "Radius": 2000})
    expect(tab.page.locator(".big-figure").first).to_contain_text("5,000")
    chart = MapDriver(tab.page)
    chart.wait_for("leader-regions")
    chart.wait_for("follower-regions")


def test_fifty_thousand_customers_load_show_and_pan(tab):
    places = np.random.default_rng(1).normal((8.5, 47.4), 0.1, (50_000, 2))
    tab.open("market").tick("Upload")
    upload(tab, "customers", "homes.csv", pd.DataFrame(places, columns=["lng", "lat"]).to_csv(index=False))
    tab.press("Use this market").sees("50,000 customers")
    chart = MapDriver(tab.page)
    chart.wait_for("customers")
    west = chart.view()[0]
    chart.drag((8.5, 47.4), (8.7, 47.4))
    chart.settle()
    assert chart.view()[0] == pytest.approx(west - 0.2, abs=0.02)
    draw(tab, "Candidate", (8.5, 47.4))
    tab.sees("50,000 demand · 1 site")
