import json

import pytest

from foresite import Market, Scenario
from foresite.ui.state import services
from tests.support.dashboard import labelled, run_until, words
from tests.support.small_games import small_game
from tests.support.street import street
from tests.support.troubles import wait_until


def run_sweep(app):
    labelled(app.button, "Run sweep").click().run()
    wait_until(lambda: not any(each.running for each in services.sweeps().values()))
    return app.run()


def drawn(app):
    return json.loads(app.get("plotly_chart")[0].proto.spec)["data"]


def test_a_curve_with_its_safe_bets_is_there_again_after_a_restart(dashboard):
    saved = services.workspace().create(street())
    app = dashboard.open("Sweep", saved.id)
    run_sweep(labelled(app.text_input, "Values").set_value("3, 1, 2").run())
    services.shut_down()
    app = run_until(dashboard.open("Sweep", saved.id), "This plan keeps 60 people")
    assert (drawn(app)[0]["x"], drawn(app)[0]["y"]) == ([1, 2, 3], [60, 90, 98])
    assert app.dataframe[0].value["Site"].tolist()[:2] == ["Park", "Dock"]


def test_two_parameters_give_a_heat_map_and_any_case_can_be_chosen_from_a_list(dashboard):
    app = dashboard.open("Sweep", street())
    labelled(app.text_input, "Values").set_value("1..3").run()
    labelled(app.selectbox, "Second parameter").set_value("ties").run()
    run_sweep(app)
    assert drawn(app)[0]["z"] == [[60, 90, 98], [100, 160, 190]]
    labelled(app.selectbox, "Case on the map").set_value(3).run()
    run_until(app, "This plan keeps 160 people")


def test_a_case_without_a_plan_says_why_beside_the_others(dashboard):
    app = dashboard.open("Sweep", street().replace(pinned=["farm"]))
    run_sweep(labelled(app.text_input, "Values").set_value("0, 1").run())
    assert "No plan in 1 case. Our budget 0: The required and pinned sites" in words(app)
    assert drawn(app)[0]["y"] == [None, 8]


@pytest.mark.parametrize(
    ("text", "cause"), [("1, many", "cannot be 'many'"), ("1..9999", "the limit is 2,500")]
)
def test_a_mistake_in_the_values_is_explained_and_can_be_mended(dashboard, text, cause):
    app = dashboard.open("Sweep", street())
    labelled(app.text_input, "Values").set_value(text).run()
    assert cause in words(app)
    assert not labelled(app.text_input, "Values").set_value("1").run().error


def test_a_minimising_model_sweeps_its_own_parameters(dashboard):
    app = run_sweep(dashboard.open("Sweep", small_game("fortification", 0).scenario))
    travel = drawn(app)[0]["y"]
    assert labelled(app.selectbox, "Parameter").value == "fortify"
    assert travel == sorted(travel, reverse=True)


def test_the_scheduler_is_the_users_choice_unless_the_server_fixes_it(dashboard, monkeypatch):
    asked = []
    monkeypatch.setattr(
        "foresite.analysis.sweeps.sweep.Sweeper.run",
        lambda _self, _queue, address, _stop: asked.append(address),
    )
    app = dashboard.open("Sweep", street())
    run_sweep(labelled(app.text_input, "Dask scheduler").set_value(" chosen ").run())
    monkeypatch.setenv("FORESITE_SCHEDULER", "fixed")
    assert "Dask scheduler" not in [each.label for each in run_sweep(app).text_input]
    assert asked == ["chosen", "fixed"]
    monkeypatch.setenv("FORESITE_SCHEDULER", "Off")
    assert "Dask scheduler" not in [each.label for each in run_sweep(app).text_input]
    assert not asked[2]


def test_an_empty_market_points_to_the_market_page(dashboard):
    assert "has no customers yet" in words(
        dashboard.open("Sweep", Scenario.suggested(Market.empty(geographic=True)))
    )
