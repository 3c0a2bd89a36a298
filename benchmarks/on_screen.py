"""How long a changed setting takes to show its new answer, in Chromium, with live solving on."""

import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

from foresite.core.parameters import parameter_specs
from foresite.datasets.examples import EXAMPLES, example
from tests.browser.map_driver import MapDriver
from tests.browser.server import Server
from tests.browser.tab import Tab, launch

_CHANGES = {
    "fortification": ("attack", (2, 1, 3, 5, 6, 7)),
    "limited-choice": ("margin", (4, 4.5, 5.5, 6, 6.5, 7)),
    "profit": ("margin", (0.8, 0.9, 1.1, 1.2, 1.3, 1.4)),
    "coquimbo": ("radius", (5, 6, 7, 9, 10, 11)),
    "helsinki": ("decay", (1.2, 1.4, 1.6, 1.8, 2.2, 2.4)),
    "median": ("leader_budget", (2, 3, 4, 6, 7, 8)),
}
_RADII = ("radius", (30, 35, 50, 55, 60, 65))
_NEW_ANSWER = """before => {
    const figure = document.querySelector(".st-key-answer .big-figure");
    return figure && figure.innerText !== before;
}"""


def waits_on_screen() -> dict[str, float]:
    """Median seconds by example. Every value is new, so nothing comes from the store of answers."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder, "home")) as server,
        sync_playwright() as playwright,
        launch(playwright) as browser,
    ):
        return {name: _wait_for(Tab(browser, server), name) for name in EXAMPLES}


def _wait_for(tab: Tab, name: str) -> float:
    parameter, values = _CHANGES.get(name, _RADII)
    tab.open("solve", example(name)).tick("Live").sees("Proven best")
    field, seconds = tab.field(parameter_specs(EXAMPLES[name].model)[parameter].label), []
    for value in values:
        time.sleep(2)  # a user reads the last answer, and its comparison with the naive plan ends
        before = tab.settle().page.locator(".big-figure").inner_text()
        field.fill(str(value))
        started = time.perf_counter()
        field.press("Enter")
        tab.page.wait_for_function(_NEW_ANSWER, arg=before)
        MapDriver(tab.page)
        seconds.append(time.perf_counter() - started)
    tab.context.close()
    return median(seconds[1:])
