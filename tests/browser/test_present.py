"""The Present page, its downloads, and the report opened from disk."""

import geopandas as gpd
import pytest
from playwright.sync_api import expect

from foresite.core.numbers import number
from foresite.datasets.examples import FRONT_PAGE, example, front_page_foresight
from foresite.exports.export import export
from tests.browser.map_driver import MapDriver
from tests.support.pictures import MARKUP, answered, village

pytestmark = pytest.mark.browser


def test_the_story_fills_a_projector_and_steps_by_keys_clicker_and_click(new_tab):
    tab, three = new_tab(width=1920, height=1080).open("present"), front_page_foresight()
    page = tab.page
    title, figure = page.locator(".fs-words h2"), page.locator(".fs-figure")
    tab.button("Start the presentation").click()
    expect(title).to_have_text("From today to after")
    page.keyboard.press("ArrowRight")
    expect(title).to_have_text("The market")
    driver = MapDriver(page)
    assert page.locator(".fs-stage").bounding_box() == {"x": 0, "y": 0, "width": 1920, "height": 1080}

    steps = [
        ("ArrowRight", "The naive plan", three.promised),
        ("PageDown", "The rival strikes", three.naive),
        ("Space", "Our plan", three.unanswered),
        ("Enter", "The rival's best try", three.foresighted),
    ]
    for key, words, result in steps:
        page.keyboard.press(key)
        expect(title).to_have_text(words)
        expect(figure).to_have_text(number(result.objective))
        assert (driver.ids("plan"), driver.ids("reply")) == (result.leader_sites, result.follower_sites)
        assert page.locator(".fs-text").evaluate("text => text.scrollHeight <= text.clientHeight")
    page.mouse.click(1200, 500)
    expect(figure).to_have_text(number(three.gain))
    expect(page.locator(".fs-bar")).to_have_count(4)
    page.keyboard.press("PageUp")
    expect(title).to_have_text("The rival's best try")
    page.keyboard.press("Escape")
    expect(page.locator(".fs-staged")).to_have_count(0)


def test_the_downloads_open(tab, tmp_path):
    tab.open("present")
    layers = tab.download("Layers (GeoPackage)").rename(tmp_path / "plan.gpkg")
    report = tab.download("Report (HTML)").rename(tmp_path / "plan.html")
    assert len(gpd.read_file(layers, layer="customers")) == len(example(FRONT_PAGE).market.customers)
    tab.page.goto(report.as_uri())
    tab.sees("What looking ahead is worth")
    tab.sees(number(front_page_foresight().naive.objective))


def test_an_unsolved_scenario_points_to_the_solve_page(tab):
    tab.open("present", scenario=village()).sees("Nothing to present yet")


def test_the_report_opens_from_disk_offline_and_prints(new_tab, tmp_path):
    [report] = export(*answered("profit"), tmp_path / "report.html")
    page = new_tab(offline=True).page
    page.goto(report.as_uri())
    expect(page.get_by_role("heading", level=1)).to_have_text(f"{MARKUP} village")
    assert page.get_by_role("img").evaluate("map => map.naturalWidth") == 1800
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    for paper in ("A4", "Letter"):
        assert 1 <= page.pdf(format=paper).count(b"/Type /Page\n") <= 4
