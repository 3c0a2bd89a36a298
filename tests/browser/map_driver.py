"""Drives a map as a user would, with the real pointer, by the market's own coordinates and ids."""

import math
from contextlib import suppress

from playwright.sync_api import TimeoutError as PlaywrightTimeout

from tests.browser.server import PATIENCE

PATIENCE_MS = PATIENCE * 1000

_PIXEL = """(map, [x, y]) => {
    const {view, drawing} = map.plot;
    if (drawing.geographic) x += 360 * Math.round((view.x - x) / 360);
    const box = map.getBoundingClientRect(), [left, top] = view.toPixel(x, y);
    return [box.left + left, box.top + top];
}"""


class MapDriver:
    """The `index`-th map on a Playwright page. Building it waits until the map is drawn."""

    def __init__(self, page, index=0):
        self.page = page
        self.map = page.locator(".fs-map").nth(index)
        self.settle()

    def settle(self):
        """Waits until the map is drawn and the server has answered every event."""
        done = self.page.locator(
            ".fs-map[data-drawn='true']:not([data-pending]), [data-drawn='true'][data-pending='0']"
        )
        self.map.and_(done).wait_for(timeout=PATIENCE_MS)

    def traces(self):
        """The drawn Plotly traces by key: plan, reply, open, rival-open, candidates, leader-regions, …"""
        return {trace["uid"]: trace for trace in self.map.evaluate("map => map.plot.graph.data")}

    def ids(self, key):
        return self.traces().get(key, {}).get("customdata", [])

    def wait_for(self, key, count=None):
        """Until the trace is drawn, with `count` marks if that is given; 0 waits until it is gone."""
        self.page.wait_for_function(
            """([index, key, count]) => {
                const data = document.querySelectorAll('.fs-map')[index]?.plot?.graph.data;
                const marks = data?.find(trace => trace.uid === key)?.x.length ?? 0;
                return data && (count === null ? marks > 0 : marks === count);
            }""",
            arg=[
                self.map.evaluate("map => [...document.querySelectorAll('.fs-map')].indexOf(map)"),
                key,
                count,
            ],
            timeout=PATIENCE_MS,
        )

    def legend(self):
        return self.map.locator(".fs-legend li").all_inner_texts()

    def view(self):
        """Plotly's own ranges: west, east, south, north."""
        return self.map.evaluate(
            "({plot: {graph: {layout}}}) => [...layout.xaxis.range, ...layout.yaxis.range]"
        )

    def pixel(self, x, y):
        """Where x, y (or lon, lat) lies on the screen."""
        if self.map.evaluate("map => map.plot.drawing.geographic"):
            y = math.degrees(math.asinh(math.tan(math.radians(y))))
        return self._on_screen(x, y)

    def pixel_of(self, point_id, kind="site"):
        for trace in self.traces().values():
            if trace["meta"].get("kind") == kind and point_id in trace["customdata"]:
                index = trace["customdata"].index(point_id)
                return self._on_screen(trace["x"][index], trace["y"][index])
        raise AssertionError(f"The map shows no {kind} {point_id!r}")

    def click_at(self, x, y):
        self.page.mouse.click(*self.pixel(x, y))

    def click_point(self, point_id, kind="site"):
        self.page.mouse.click(*self.pixel_of(point_id, kind))

    def drag(self, start, end):
        """Between two coordinates: moves a point, draws an area or pans, as the tool decides."""
        start, end = self.pixel(*start), self.pixel(*end)
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=4)
        self.page.mouse.up()

    def tooltip_of(self, point_id, kind="site"):
        """A redraw takes the tooltip away, so the pointer keeps stirring as a user's would."""
        for _ in range(PATIENCE):
            x, y = self.pixel_of(point_id, kind)
            self.page.mouse.move(x + 1, y)
            self.page.mouse.move(x, y)
            with suppress(PlaywrightTimeout):
                return self.map.locator(".hovertext").text_content(timeout=1000)
        raise AssertionError(f"No tooltip shows for {point_id!r}")

    def _on_screen(self, x, y):
        self.map.scroll_into_view_if_needed()
        return self.map.evaluate(_PIXEL, [x, y])
