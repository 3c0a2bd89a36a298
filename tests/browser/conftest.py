"""One Chromium and one server for the whole session, and a fresh window for each test."""

import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.server import Server
from tests.browser.tab import Tab, find_chromium, launch


@pytest.fixture(scope="session")
def chromium():
    with sync_playwright() as playwright:
        if find_chromium(playwright) is None:
            reason = "No Chrome or Chromium found. Install one, or run: playwright install chromium"
            (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
        browser = launch(playwright)
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def server(chromium, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server") / "home") as running:
        yield running


@pytest.fixture
def new_tab(chromium, server):
    """Opens windows that share nothing. Takes Tab's options, and `server=` for another server."""
    tabs = []
    logged_before = len(server.log.read_text())

    def open_tab(server=server, **options):
        tabs.append(Tab(chromium, server, **options))
        return tabs[-1]

    yield open_tab
    for each in tabs:
        each.context.close()
    assert [url for each in tabs for url in each.strays] == [], "A request left 127.0.0.1"
    logged = server.log.read_text()[logged_before:]
    assert "A page failed" not in logged, logged
    assert "Uncaught app execution" not in logged, logged


@pytest.fixture
def tab(new_tab):
    return new_tab()
