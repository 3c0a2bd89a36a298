import pytest

from foresite import Scenario
from foresite.ui.state.services import workspace
from tests.support.dashboard import labelled, run_until, words
from tests.support.shoppers import survey, town, with_sales

MARKET = with_sales(town(zones=40, stores=10, ours=3, candidates=4))
HUFF = Scenario(MARKET, "huff", {"leader_budget": 1, "follower_budget": 1})


def saved(app):
    return workspace().open(app.session_state["session"].id).scenario


def with_visits(app, text):
    return labelled(app.file_uploader, "Visits").set_value(("v.csv", text.encode(), "text/csv")).run()


def test_a_fit_is_applied_in_one_step_and_undone(dashboard):
    bare = HUFF.with_market(MARKET.replace(sites=MARKET.sites.assign(area=MARKET.sites["area"][:10])))
    app = with_visits(dashboard.open("Calibrate", bare), survey(MARKET).to_csv(index=False))
    assert "Twice as much" in words(labelled(app.multiselect, "What else").select("area").run())
    assert labelled(app.button, "Apply").disabled
    labelled(app.number_input, "area of the 4 sites").set_value(1000).run()
    labelled(app.button, "Apply").click().run()
    assert saved(app).parameters["decay"] == pytest.approx(1.7, abs=0.15)
    assert "Twice as far" in words(dashboard.open("Calibrate", app.session_state["session"].id))
    labelled(app.button, "Undo").click().run()
    assert saved(app) == bare


def test_a_nearest_site_model_is_offered_a_radius(dashboard):
    app = dashboard.open("Calibrate", HUFF.with_model("worst-case"))
    labelled(with_visits(app, survey(MARKET).to_csv(index=False)).button, "Set it to").click().run()
    assert 1 < saved(app).parameters["radius"] < 10


def test_bad_visits_are_named(dashboard):
    app = with_visits(dashboard.open("Calibrate", HUFF), "customer,site,visits\nz1,s1,4\nz2,s1,-4\n")
    assert "v.csv, row 3" in words(app)


def test_today_and_the_draws(dashboard):
    app = dashboard.open("Calibrate", HUFF)
    labelled(app.segmented_control, "What do you want").set_value("Today's market").run()
    table = app.dataframe[0].value
    assert table["Modelled sales"].sum() == pytest.approx(table["Sales"].sum())
    labelled(app.segmented_control, "What do you want").set_value("Does the plan survive?").run()
    run_until(labelled(app.button, "Solve").click().run(), "What may be otherwise")
    labelled(app.number_input, "Draws").set_value(3).run()
    run_until(labelled(app.button, "Test the plan").click().run(), "of 3 draws")
    assert app.dataframe[0].value["Our plan"].sum() == 1
