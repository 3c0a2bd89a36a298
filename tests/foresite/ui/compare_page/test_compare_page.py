import re

from foresite import solve
from foresite.ui.state import services
from foresite.workspace.records import Run, SolveSettings
from tests.support.dashboard import labelled, run_until, words
from tests.support.small_games import small_game
from tests.support.street import street


def solved(*scenarios):
    """The id of a new saved scenario, and its runs."""
    saved = services.workspace().create(scenarios[-1])
    runs = [Run.of(saved.id, each, SolveSettings(), solve(each)) for each in scenarios]
    for run in runs:
        services.workspace().save_run(run)
    return saved.id, runs


def differences(app):
    table = app.table[0].value.map(lambda cell: re.sub(r"\\(.)", r"\1", cell))
    return {label: rest for label, *rest in table.to_numpy().tolist()}


def test_with_no_runs_or_one_the_page_says_what_to_do(dashboard):
    for entry in services.workspace().scenarios():
        services.workspace().delete(entry.id)
    assert "Comparing takes two runs" in words(dashboard.open("Compare"))
    app = run_until(dashboard.open("Compare", solved(street())[0]), "If the rival does nothing")
    assert "Comparing takes two runs" in words(app)


def test_the_last_two_runs_are_compared_and_others_can_be_chosen(dashboard):
    scenario_id, runs = solved(street(follower_budget=0), street(), street(leader_budget=2))
    app = dashboard.open("Compare", scenario_id)
    assert differences(app)["Demand we keep"] == ["60 people", "90 people", "+30 people (50 %)"]
    assert differences(app)["Our new sites"] == ["Park", "Dock, Park", "In: Dock"]
    assert "Radius" not in differences(app)
    labelled(app.selectbox, "Run A").set_value(runs[0].id).run()
    labelled(app.toggle, "Show what is the same").set_value(True).run()
    assert differences(app)["Our new sites"][2] == "In: Dock, Park; out: Mall"
    assert differences(app)["Radius"] == ["5", "5", "Same"]


def test_runs_of_different_models_and_markets_can_be_compared(dashboard):
    scenario_id, runs = solved(street(), small_game("fortification", 0).scenario)
    app = dashboard.open("Compare", scenario_id)
    labelled(app.selectbox, "Run A").set_value(runs[0].id).run()
    labelled(app.selectbox, "Run B").set_value(runs[1].id).run()
    assert differences(app)["Demand we keep"] == ["60 people", "–", ""]
    assert "Market tables" in differences(app)
    run_until(app, "Plan B: Travel after the worst loss")


def test_it_never_opens_on_two_markets_and_works_out_no_gain_between_them(dashboard):
    _, [other] = solved(street(3))
    app = dashboard.open("Compare", solved(street(40))[0])
    assert "Comparing takes two runs on one market" in words(app)
    labelled(app.selectbox, "Run B").set_value(other.id).run()
    assert "These runs are on different markets" in words(app)
    assert differences(app)["Demand we keep"] == ["2,400 people", "180 people", ""]


def test_a_run_shows_its_pins_in_its_name_and_their_price_beside_its_proof(dashboard):
    app = dashboard.open("Compare", solved(street(), street().replace(pinned=["dock"], banned=["mall"]))[0])
    assert "pinned Dock; banned Mall" in labelled(app.selectbox, "Run B").options[0]
    assert "Proven best given the pin and ban" in words(run_until(app, "pin and ban is 30 people (50 %)"))
