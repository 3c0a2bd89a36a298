"""One user's browser window, driven by the words on the page."""

import os
import re
import shutil
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

from tests.browser.server import PATIENCE

_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
_MAC_CHROME = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"
_SOFTWARE_WEBGL = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
_ELSEWHERE = re.compile(r"^(https?|wss?)://(?!127\.0\.0\.1[:/])")

# Idle for a few frames running, since one run of a page often asks for the next.
_SETTLED = """() => {
    const app = document.querySelector('[data-testid="stApp"]');
    const idle = app?.dataset.testScriptState === "notRunning"
        && app.querySelector('[data-testid="stElementContainer"]')
        && !app.querySelector('[data-stale="true"], [data-testid="stSkeleton"]');
    window.idlePolls = idle ? (window.idlePolls ?? 0) + 1 : 0;
    return window.idlePolls > 5;
}"""

expect.set_options(timeout=PATIENCE * 1000)


def find_chromium(playwright):
    """FORESITE_CHROMIUM, an installed Chrome or Chromium, or Playwright's own; else None."""
    places = [os.environ.get("FORESITE_CHROMIUM"), *map(shutil.which, _NAMES), _MAC_CHROME]
    places.append(playwright.chromium.executable_path)
    return next((place for place in places if place and Path(place).exists()), None)


def launch(playwright):
    return playwright.chromium.launch(executable_path=find_chromium(playwright), args=_SOFTWARE_WEBGL)


class Tab:
    """`page` is Playwright's. Requests that would leave 127.0.0.1 are blocked and listed in `strays`."""

    def __init__(self, browser, server, width=1366, height=768, **context_options):
        self.server = server
        self.strays = []
        self.context = browser.new_context(viewport={"width": width, "height": height}, **context_options)
        self.context.set_default_timeout(PATIENCE * 1000)
        self.context.route(_ELSEWHERE, self._block)
        self.page = self.context.new_page()

    def _block(self, route):
        self.strays.append(route.request.url)
        route.abort()

    @property
    def scenario_id(self):
        return parse_qs(urlsplit(self.page.url).query).get("scenario", [None])[0]

    def open(self, path="", scenario=None):
        """`scenario` is saved in the server's workspace first, unless it is an id already."""
        if scenario is not None and not isinstance(scenario, str):
            scenario = self.server.add(scenario)
        self.page.goto(f"{self.server.url}/{path}" + (f"?scenario={scenario}" if scenario else ""))
        return self.settle()

    def refresh(self):
        self.page.reload()
        return self.settle()

    def settle(self):
        """Wait until the page has finished running."""
        self.page.evaluate("window.idlePolls = 0")
        self.page.wait_for_function(_SETTLED, polling=50)
        return self

    def go(self, title):
        self.page.locator(".st-key-top-bar").get_by_role("link", name=title, exact=True).click()
        expect(self.page).to_have_title(re.compile(f"^{title}"))
        return self.settle()

    def button(self, label):
        """Matches the label whatever icon stands beside it."""
        text = self.page.get_by_text(label, exact=True)
        return self.page.get_by_role("button").filter(has=text).first

    def press(self, label):
        self.button(label).click()
        return self.settle()

    def field(self, label):
        return self.page.locator(f'input[aria-label^="{label}"]').first

    def fill(self, label, value):
        self.field(label).fill(str(value))
        self.field(label).press("Enter")
        return self.settle()

    def choose(self, label, option):
        """From a drop-down list."""
        self.page.get_by_role("combobox", name=label).first.click()
        self.page.get_by_role("option", name=option).first.click()
        return self.settle()

    def tick(self, label):
        """A checkbox, switch, radio button or tab, by its words."""
        self.text(label, exact=True).click()
        return self.settle()

    def download(self, label):
        with self.page.expect_download() as pending:
            self.button(label).click()
        return pending.value.path()

    def text(self, words, exact=False):
        return self.page.get_by_text(words, exact=exact).filter(visible=True).first

    def sees(self, words):
        expect(self.text(words)).to_be_visible()

    def does_not_see(self, words):
        expect(self.text(words)).to_have_count(0)
