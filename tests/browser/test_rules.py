import pytest

from tests.browser.map_driver import MapDriver
from tests.support.street import chain

pytestmark = pytest.mark.browser


def test_a_click_marks_a_store_and_the_map_shows_spacing_and_the_relocation(tab):
    picture = MapDriver(tab.open("rules", chain(leader_budget=0)).page)
    for role in ("open", "closable"):
        picture.click_point("farm")
        picture.wait_for(role, 1)
    tab.settle().button("Add a rule").click()
    tab.page.get_by_role("menuitem", name="Keep new sites away").click()
    tab.settle().fill("At least", 4).sees("Each new site is at least 4 from our other sites")
    picture.wait_for("spacing")

    tab.press("Solve").sees("Open 1 site: Park. Close 1 store: Farm.")
    tab.sees("It costs nothing")
    picture.wait_for("relocations")
    assert "moves to Park" in picture.tooltip_of("farm")
