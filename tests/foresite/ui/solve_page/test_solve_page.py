import pytest

from foresite import Scenario
from foresite.core.parameters import parameter_specs
from foresite.ui.state.services import pool, workspace
from foresite.ui.widgets.parameter_form import step_for
from foresite.workspace.records import SolveSettings
from solvers.models import MODELS
from tests.support.dashboard import labelled, run_until, words
from tests.support.street import street


def saved(app):
    return workspace().open(app.query_params["scenario"])


def solved(app):
    labelled(app.button, "Solve").click().run()
    return run_until(app, "Proven best")


@pytest.mark.parametrize("model", MODELS)
def test_the_form_holds_the_models_parameters_and_no_others(dashboard, model):
    app = dashboard.open("Solve", street())
    app.menu_button(key="model-picker").click(model).run()
    widgets = [*app.number_input, *app.selectbox, *app.checkbox]
    shown = {each.key.split(".")[-1]: each.value for each in widgets if each.key.startswith("parameter.")}
    assert shown.keys() == parameter_specs(model).keys()
    assert shown == saved(app).scenario.parameters
    assert not app.error


def test_a_refused_value_is_explained_and_changes_nothing(dashboard):
    scenario = Scenario.suggested(street().market, "huff")
    app = dashboard.open("Solve", scenario)
    labelled(app.number_input, "Shortest distance").set_value(0).run()
    assert "a number above 0" in words(app)
    assert saved(app).scenario == scenario
    assert labelled(app.number_input, "Shortest distance").value == scenario.parameters["min_distance"]


def test_a_formulation_goes_when_the_method_has_no_engine(dashboard):
    app = dashboard.open("Solve", street(), SolveSettings("gurobi", "assignment", 5))
    app.segmented_control(key="method").set_value("search").run()
    assert saved(app).settings == SolveSettings("search", None, 5)


def test_the_answer_has_the_three_numbers_and_goes_out_of_date(dashboard):
    app = run_until(solved(dashboard.open("Solve", street())), "Our plan keeps")
    assert "keeps 100 people if the rival does nothing" in words(app)
    assert "0 people once the rival replies. It is also the plan with the shortest trips" in words(app)
    assert "Our plan keeps 60 people: 60 people more" in words(app)

    labelled(app.number_input, "Our budget").set_value(2).run()
    assert "You changed our budget from 1 to 2" in words(app)
    labelled(app.number_input, "Our budget").set_value(1).run()
    assert "Out of date" not in words(app)


def test_live_solving_shows_what_changed_and_remembers_what_it_solved(dashboard, monkeypatch):
    app = solved(dashboard.open("Solve", street()))
    app.toggle(key="live").set_value(True).run()
    labelled(app.number_input, "Our budget").set_value(2).run()
    assert "Gained Dock." in words(run_until(app, "30 people more (50 %)"))

    submitted = []
    monkeypatch.setattr(pool().queue, "submit", lambda job: submitted.append(job.task.function.__name__))
    labelled(app.number_input, "Our budget").set_value(1).run()
    assert "Lost Dock." in words(app)
    assert "solve" not in submitted


def test_a_live_tab_that_is_behind_another_does_not_cancel_its_solve(dashboard):
    behind = solved(dashboard.open("Solve", street()))
    behind.toggle(key="live").set_value(True).run()
    ahead = dashboard.open("Solve", behind.query_params["scenario"])
    labelled(ahead.number_input, "Our budget").set_value(3).run()
    labelled(ahead.button, "Solve").click().run()
    behind.run()
    assert pool().latest_solve(saved(ahead).id).task.scenario == street(leader_budget=3)


def test_a_solve_that_cannot_be_done_says_why(dashboard):
    app = dashboard.open("Solve", street().replace(pinned=["lot"]))
    labelled(app.button, "Solve").click().run()
    run_until(app, "not one of our candidates")
    labelled(app.button, "Lift pins and bans").click().run()
    assert not app.error


def test_a_radius_that_reaches_nobody_is_warned_about(dashboard):
    assert "radius" in dashboard.open("Solve", street(radius=0.001)).warning[0].value


@pytest.mark.parametrize(("value", "step"), [(None, 1), (4, 1), (25, 5), (5000, 500), (150, 10), (0.5, 0.05)])
def test_steps_suit_the_value(value, step):
    assert step_for(value) == pytest.approx(step)
