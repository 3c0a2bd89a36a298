import pandas as pd
import pytest

from tests.browser.map_driver import MapDriver
from tests.support.roads import place, street_grid, write_osm

pytestmark = pytest.mark.browser


def give(tab, key, file):
    tab.page.locator(f".st-key-{key} input[type=file]").set_input_files(file)


def test_from_an_extract_and_a_table_of_people_to_a_plan_by_road(tab, tmp_path):
    brands = {(0.5, 0.5): "Alto", (1, 3.5): "Alto", (3.5, 1): "Brio", (3, 3): "Brio"}
    shops = {at: {"shop": "supermarket", "brand": brand} for at, brand in brands.items()}
    extract = write_osm(tmp_path / "town.osm", street_grid(range(9), range(9), 0.5), shops)
    people = [{**place(x / 2, y / 2), "population": 100} for x in range(9) for y in range(9)]
    pd.DataFrame(people).to_csv(tmp_path / "people.csv", index=False)
    (tmp_path / "cut.osm").write_bytes(extract.read_bytes()[:900])

    tab.open().press("Bring your own market").sees("Roads and stores")
    give(tab, "guide-extract", tmp_path / "cut.osm")
    tab.sees("cut.osm:")
    give(tab, "guide-extract", extract)
    tab.sees("Minutes by car")
    give(tab.settle().press("Next"), "guide-people", tmp_path / "people.csv")
    tab.sees("8,100 people in 81 places")
    tab.settle().press("Next").press("Find them").tick("Alto (2)").sees("2 ours, 2 rivals'")
    tab.press("Next").sees("40 sites")
    tab.settle().tick("Opportunity map").sees("One more site wins")

    tab.page.locator(".st-key-guide-step-1 button").click()
    tab.settle().fill("Cell size", 1).sees("8,100 people in 20 places")
    tab.refresh().tick("Guided").sees("2 ours, 2 rivals'")
    tab.page.locator(".st-key-guide-step-5 button").click()
    tab.settle().fill("Our budget", 2).page.locator(".st-key-guide-solve button").click()
    tab.sees("Proven best")
    tab.settle().tick("Brands").sees("Our new sites take from")
    picture = MapDriver(tab.page)
    assert len(picture.ids("plan")) == 2
    tab.page.wait_for_function("""() => {
        const graph = document.querySelector('.fs-graph');
        const meant = graph.data.find(each => each.uid === 'labels').text.filter(Boolean);
        return meant.length >= 2 && graph.querySelectorAll('.textpoint text').length === meant.length;
    }""")
    tab.page.locator("summary[title=Layers]").click()
    tab.page.get_by_label("Brio (2)").uncheck()
    hidden = "document.querySelector('.fs-graph').data.find(each => each.uid === 'rival-open').x"
    tab.page.wait_for_function(f"{hidden}.every(x => x === null)")
