"""The dashboard without a browser."""

import html
import re
import time

from streamlit.testing.v1 import AppTest

from foresite.core.locations import APP
from foresite.ui.state import services
from foresite.ui.state.navigation import PAGES

PATIENCE = 120


class Dashboard:
    def open(self, page, scenario=None, settings=None):
        """A new tab on the page with this title. `scenario` is saved first, unless it is an id already."""
        if scenario is not None and not isinstance(scenario, str):
            scenario = services.workspace().create(scenario, settings).id
        app = AppTest.from_file(APP, default_timeout=PATIENCE).switch_page(PAGES[page])
        if scenario:
            app.query_params["scenario"] = scenario
        return app.run()


def labelled(elements, label):
    return next(element for element in elements if element.label.replace("\\", "").startswith(label))


def words(app):
    """The page's text as a reader sees it."""
    marked_up = [*app.markdown, *app.caption, *app.info, *app.warning, *app.error]
    texts = [re.sub(r"\\(.)", r"\1", each.value) for each in marked_up]
    texts += [html.unescape(re.sub(r"<[^>]*>", " ", each.value)) for each in app.html]
    return "\n".join(texts).replace("\u2060", "")


def run_until(app, text):
    """Stands in for the browser's polling."""
    deadline = time.monotonic() + PATIENCE
    while text not in words(app):
        assert not app.error, words(app)
        assert time.monotonic() < deadline, words(app)
        app.run()
    return app
