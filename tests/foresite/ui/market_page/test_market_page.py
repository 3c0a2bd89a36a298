import pytest

from foresite import Market, Scenario
from foresite.ui.map.events import MapClick, PointClick, PointDrag
from foresite.ui.market_page.drawing import take_events
from foresite.ui.market_page.editor import Editor
from foresite.ui.state.services import workspace
from tests.support.census import CENSUS
from tests.support.dashboard import labelled, words
from tests.support.tables import CUSTOMERS, read


class PlainSession:
    def __init__(self, scenario):
        self.scenario = scenario

    def update(self, scenario):
        self.scenario = scenario


@pytest.fixture
def app(dashboard):
    return dashboard.open("Market", Scenario.suggested(read(), name="Zürich"))


def saved(app):
    return workspace().open(app.session_state["session"].id).scenario


def switch(app, mode):
    app.session_state["market-mode"] = mode
    return app.run()


def press(app, label):
    return labelled(app.button, label).click().run()


def upload(app, label, text):
    return labelled(app.file_uploader, label).set_value((f"{label}.csv", text.encode(), "text/csv")).run()


def test_events_are_steps_that_can_be_undone_with_their_pins():
    market = Market([{"x": 0, "y": 0}], [{"id": "s", "x": 1, "y": 1}])
    session = PlainSession(start := Scenario.suggested(market).replace(pinned=["s"]))
    editor = Editor(session, market)
    take_events(editor, "Rival's store", 0, [MapClick(2, 2), PointDrag("site", "s2", 3, 4)])
    take_events(editor, "Delete", 0, [PointClick("site", "s"), PointClick("site", "s"), MapClick(5, 5)])
    end = session.scenario
    assert end.market.sites[["x", "y", "firm", "status"]].to_numpy().tolist() == [[3, 4, "follower", "open"]]
    for _ in range(3):
        editor.undo()
    assert (session.scenario, editor.past) == (start, [])
    for _ in range(3):
        editor.redo()
    assert session.scenario == end


def test_the_table_adds_changes_and_deletes_without_a_mouse(app):
    press(press(app, "Every customer is a candidate"), "Select all")
    labelled(app.number_input, "Cost").set_value(40)
    assert saved(press(app, "Apply")).market.sites["cost"].tolist() == [40] * 5
    press(press(app, "Delete them"), "Add a row")
    assert saved(app).market.site_ids == ("s1",)
    assert len(saved(press(press(app, "Undo"), "Undo")).market.site_ids) == 5


def test_a_refused_change_is_explained_and_not_made(app):
    before = saved(press(app, "Select all"))
    labelled(app.selectbox, "Firm").set_value("either")
    assert "must belong to a firm" in press(app, "Apply").toast[0].value
    assert saved(app) == before


def test_the_name_and_units_are_saved(app):
    labelled(app.text_input, "Scenario name").set_value("Lake")
    labelled(app.text_input, "Unit of demand").set_value("*homes*")
    assert "13,550 *homes*" in words(press(app, "Save"))
    assert saved(app).name == "Lake"


def test_an_upload_asks_previews_and_leaves_the_old_scenario(app):
    old = app.session_state["session"].id
    switch(app, "Upload")
    for table, text in CENSUS.items():
        upload(app, table.capitalize(), text)
    assert labelled(app.button, "Use this market").disabled
    labelled(app.selectbox, "Demand").set_value("HOUSEHOLDS").run()
    assert "4,150 households" in words(app)
    labelled(app.selectbox, "Demand").set_value("POP2010").run()
    assert saved(press(app, "Use this market")).market.customers["demand"].sum() == 10_000
    assert workspace().open(old).scenario.market == read()


def test_a_failed_upload_lists_its_problems_and_changes_nothing(app):
    upload(switch(app, "Upload"), "Customers", CUSTOMERS.replace("300", "**few**").replace("47.3769", ""))
    assert "row 2, column 'lat': The coordinate is missing" in words(app)
    assert "This is not a number ('**few**')" in words(app)
    assert labelled(app.button, "Use this market").disabled
    assert saved(app).market == read()


def test_distances_alone_join_the_open_market(app):
    upload(switch(app, "Upload"), "Distances", "id,A,B\n007,1,2\n008,3,4\n009,5,6\n")
    assert saved(press(app, "Use this market")).market.instance.distance[2].tolist() == [5, 6]
    labelled(app.segmented_control, "How do customers travel").set_value("straight").run()
    assert saved(app).market == read()


def test_a_real_place_and_a_generated_market(app):
    labelled(switch(app, "Real place").selectbox, "Country").set_value("IS").run()
    assert saved(press(app, "Use this market")).name == "Iceland"
    labelled(switch(app, "Generate").number_input, "Cells a side").set_value(5).run()
    assert len(saved(press(app, "Use this market")).market.customers) == 25


def test_three_lists_are_uploaded_each_by_itself(app):
    upload(switch(app, "Upload"), "Customers", CUSTOMERS)
    for label in ("Sites", "Our stores", "Rivals' stores"):
        upload(app, label, "id,lon,lat\n1,8.5,47.4\n")
    sites = saved(press(app, "Use this market")).market.sites
    assert sites[["firm", "status"]].to_numpy().tolist() == [
        ["either", "candidate"],
        ["leader", "open"],
        ["follower", "open"],
    ]
