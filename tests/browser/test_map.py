"""The map component, on a page of its own."""

import io
import json
import threading
import uuid
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from PIL import Image
from playwright.sync_api import expect

from foresite import Market, Scenario
from tests.browser import server as serving
from tests.browser.map_driver import MapDriver
from tests.support.pictures import FORMULA, MARKUP, answered, crowd, pacific, without_coordinates

pytestmark = pytest.mark.browser

STREETS_OFF = (
    "localStorage.getItem('foresite-street-map') ?? localStorage.setItem('foresite-street-map', false)"
)


@pytest.fixture(scope="module")
def server(chromium, tmp_path_factory):
    """Its tiles are on its own address, where a test answers for them."""
    folder = tmp_path_factory.mktemp("maps")
    tiles = {"FORESITE_TILES": "/tiles/{z}/{x}/{y}.png", "FORESITE_TILES_CREDIT": "© Test streets"}
    running = serving.Server(folder / "home", MAP_CASES=str(folder), **tiles)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(serving, "APP", Path(__file__).with_name("map_app.py"))
        running.start()
    yield running
    running.stop()


@pytest.fixture
def show(tab, server):
    errors = []
    tab.page.on("pageerror", lambda error: errors.append(str(error)))
    tab.page.add_init_script(STREETS_OFF)

    def open_maps(*cases, tool="look"):
        query = f"?tool={tool}"
        for scenario, result in cases:
            name = uuid.uuid4().hex
            (server.home.parent / name).write_text(
                json.dumps([scenario.to_dict(), result and result.model_dump()])
            )
            query += f"&case={name}"
        tab.page.goto(f"{server.url}/{query}")
        return MapDriver(tab.page) if cases[0][0].market.axes else None

    yield open_maps
    assert errors == []


def events(tab, driver):
    driver.settle()
    tab.settle()
    return json.loads(tab.page.get_by_test_id("stText").text_content())


def empty(geographic):
    return Scenario.suggested(Market.empty(geographic=geographic)), None


@pytest.mark.parametrize("geographic", [False, True])
def test_quick_clicks_on_an_empty_map_all_count_and_the_view_stays(tab, show, geographic):
    driver = show(empty(geographic), tool="add")
    view, points = driver.view(), [(10 + 4 * step, 55 - 3 * step) for step in range(10)]
    for pixel in [driver.pixel(*point) for point in points]:
        tab.page.mouse.click(*pixel)
    clicked = [(event["x"], event["y"]) for event in events(tab, driver)]
    assert clicked == [pytest.approx(point, abs=0.6) for point in points]
    driver.wait_for("customers", 10)
    assert driver.view() == pytest.approx(view)


def test_a_click_that_is_lost_on_the_way_is_sent_again(tab, show):
    driver = show(answered(), tool="pick")
    tab.settle()
    driver.map.evaluate("""({parentElement: {panel}}) => {
        const send = panel.send;
        panel.send = () => { panel.send = send; };
    }""")
    driver.click_point("far")
    assert [event["id"] for event in events(tab, driver)] == ["far"]


def test_clicks_and_drags_land_where_plotly_drew_after_a_pan_and_a_zoom(tab, show):
    driver = show(pacific(), tool="edit")
    before = driver.view()
    driver.drag((178.5, -17), (178.7, -17.1))
    tab.page.mouse.wheel(0, 120)
    expect(driver.map).to_have_attribute("data-drawn", "true")
    assert driver.view()[1] - driver.view()[0] > 1.2 * (before[1] - before[0])
    drawn = driver.map.locator(".traceopen .point").bounding_box()
    tab.page.mouse.click(drawn["x"] + drawn["width"] / 2, drawn["y"] + drawn["height"] / 2)
    driver.click_point("1", "customer")
    driver.drag((179.4, -16.4), (-179, -17.5))
    driver.click_at(-179.5, -18)
    site, customer, drag, click = events(tab, driver)
    assert [(each["kind"], each["id"]) for each in (site, customer, drag)] == [
        *(("site", "o0"), ("customer", "1"), ("customer", "3"))
    ]
    assert (drag["x"], drag["y"], click["x"], click["y"]) == pytest.approx(
        (-179, -17.5, -179.5, -18), abs=0.02
    )


def test_an_area_can_be_drawn_across_the_180th_meridian(tab, show):
    driver = show(pacific(), tool="area")
    driver.drag((-179, -18), (179, -17))
    [area] = events(tab, driver)
    assert [area[side] for side in ("west", "south", "east", "north")] == pytest.approx(
        [179, -18, 181, -17], abs=0.02
    )


def test_two_maps_have_their_own_tooltips_switches_and_pictures(tab, show):
    left, right = show(answered(), answered("fortification"), tool="pick"), MapDriver(tab.page, 1)
    tooltip = left.tooltip_of("a", "customer")
    assert MARKUP in tooltip
    assert f"note: {FORMULA}" in tooltip
    assert MARKUP in left.map.locator(".tracelabels").text_content()
    assert "Lost sites" in right.legend()

    left.map.get_by_label("Layers").press("Enter")
    left.map.get_by_label("Regions").uncheck()
    left.wait_for("leader-regions", 0)
    assert "leader-regions" in right.traces()

    left.click_point("b", "customer")
    left.click_point("far")
    assert events(tab, left) == [{"type": "PointClick", "kind": "site", "id": "far"}]
    with tab.page.expect_download() as download:
        right.map.get_by_label("Save as PNG").click()
    assert len(Image.open(download.value.path()).getcolors(10**6)) > 100


def test_the_view_fits_again_when_the_market_is_replaced(tab, show):
    driver = show(answered(), pacific())
    tab.press("Next market")
    driver.wait_for("land")
    west, east, *_ = driver.view()
    assert west < driver.traces()["open"]["x"][0] < east < west + 10


def test_street_tiles_replace_the_land_only_while_they_arrive(tab, show):
    tile, asked, online = io.BytesIO(), [], [True]
    Image.new("RGB", (256, 256), "grey").save(tile, "PNG")

    def answer(route):
        asked.append(route.request.url)
        return route.fulfill(body=tile.getvalue(), content_type="image/png") if online else route.abort()

    tab.page.route("**/tiles/**", answer)
    driver = show(pacific())
    land = driver.map.locator(".traceland")
    assert asked == []
    driver.map.get_by_label("Layers").click()
    driver.map.get_by_label("Street map").check()
    expect(land).to_be_hidden()
    tab.sees("© Test streets")
    assert any(url.endswith("/tiles/8/254/141.png") for url in asked), "the tile that holds Suva"
    online.clear()
    driver.map.get_by_label("Zoom in").click()
    expect(land).to_be_visible()
    tab.does_not_see("© Test streets")


class TileServer(BaseHTTPRequestHandler):
    """Answers /STATUS/cors or /STATUS/plain with a picture."""

    def do_GET(self):
        _, status, kind = self.path.split("/")
        self.send_response(int(status))
        self.send_header("Content-Type", "image/png")
        if kind == "cors":
            self.send_header("Access-Control-Allow-Origin", "*")
        self.end_headers()
        Image.new("RGB", (256, 256), "grey").save(self.wfile, "PNG")


def test_a_refusal_that_comes_as_a_picture_is_no_tile(tab, show):
    with tab.page.expect_request("**/tiles.js") as module:
        show(pacific())
    state_of_tile = """async ([module, url]) => {
        const frame = document.body.appendChild(document.createElement("div"));
        const view = { zoom: 1, bounds: () => [0, 0, 1, 1], toPixel: () => [0, 0] };
        new (await import(module)).Tiles(frame).fetch({ url }, view);
        while (!frame.querySelector("[data-state]")) await new Promise((next) => setTimeout(next, 20));
        return frame.classList.contains("fs-tiled");
    }"""
    with ThreadingHTTPServer(("127.0.0.1", 0), TileServer) as tiles:
        threading.Thread(target=tiles.serve_forever, daemon=True).start()
        tiled = {
            path: tab.page.evaluate(
                state_of_tile, [module.value.url, f"http://127.0.0.1:{tiles.server_port}/{path}"]
            )
            for path in ("200/cors", "200/plain", "403/cors", "403/plain")
        }
        tiles.shutdown()
    assert tiled == {"200/cors": True, "200/plain": True, "403/cors": False, "403/plain": False}


def test_50000_customers_pan_by_keyboard_and_part_on_zooming_in(tab, show):
    driver = show(crowd(50_000))
    assert driver.map.locator(".point").count() < 3000
    tab.sees("Nearby customers are drawn as one")
    assert "Wins for us" in driver.tooltip_of("o0")
    west = driver.view()[0]
    driver.map.press("ArrowRight")
    driver.settle()
    assert driver.view()[0] > west
    for _ in range(4):
        driver.map.press("+")
    tab.does_not_see("Nearby customers are drawn as one")
    assert all(driver.ids("our-customers") + driver.ids("their-customers"))


def test_a_market_without_coordinates_says_why_there_is_no_map(tab, show):
    show(without_coordinates())
    tab.sees("no coordinates, so there is no map")
