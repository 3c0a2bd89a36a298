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
    app = dashboard.open("Compare", solved(street(), small_game("fortification", 0).scenario)[0])
    assert differences(app)["Demand we keep"] == ["60 people", "–", ""]
    assert "Market tables" in differences(app)
    run_until(app, "Plan B: Travel after the worst loss")
