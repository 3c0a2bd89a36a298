import pytest
from playwright.sync_api import expect

from foresite.datasets.examples import EXAMPLES, FRONT_PAGE, front_page_foresight
from tests.browser.map_driver import MapDriver
from tests.support.street import street

pytestmark = pytest.mark.browser


def test_the_front_page_shows_a_solved_example_and_leads_into_it(tab):
    three = front_page_foresight()
    picture = MapDriver(tab.open().page)
    assert sorted(picture.ids("plan")) == sorted(three.foresighted.leader_sites)
    expect(picture.map).to_be_in_viewport(ratio=1)
    for words in (EXAMPLES[FRONT_PAGE].sentence, "OpenStreetMap contributors", "invented"):
        tab.sees(words)
    for result in (three.promised, three.naive, three.foresighted):
        tab.sees(f"{result.objective:,.0f} people")

    tab.press("Explore this example")
    tab.sees("How it was solved")
    expect(MapDriver(tab.page).map).to_be_in_viewport(ratio=1)
    expect(tab.button("Solve")).to_be_in_viewport(ratio=1)
    expect(tab.tick("Advanced").page.get_by_role("radio", name="Gurobi")).to_be_checked()
    opened = tab.scenario_id
    assert opened is not None
    assert tab.go("What if").scenario_id == opened

    tab.go("Start").press("Bring your own market")
    expect(tab.page).to_have_title("Market · Foresite")
    assert tab.server.workspace.open(tab.scenario_id).scenario.market.is_empty


def test_users_text_stays_text(tab):
    name = "<b>x</b> **y** :smile: www.a.test ![i](/i.png) a@b.test -> $z$"
    tab.open("", street().replace(name=name))
    button = tab.page.get_by_role("button").filter(has_text="<b>x</b>")
    assert name in button.inner_text().replace("\u2060", "")
    expect(button.locator("a, b, strong, img")).to_have_count(0)
    expect(tab.page.locator(".scenario-name")).to_contain_text(name)
