from foresite import Scenario
from foresite.ui.state.services import workspace
from foresite.ui.what_if_page.pins import clicked
from tests.support.dashboard import labelled, run_until, words
from tests.support.street import street
from tests.support.troubles import wait_until


def view(app, name):
    return app.segmented_control(key="view").set_value(name).run()


def test_a_plan_of_ones_own_is_held_against_the_best(dashboard):
    app = run_until(dashboard.open("What if", street()), "solver's plan")
    assert app.multiselect[0].value == ["park"]

    app.multiselect[0].set_value(["dock"]).run()
    run_until(app, "30 people less (50 %) than the best plan")
    app.multiselect[0].set_value(["dock", "park"]).run()
    assert "2 of 1 site" in words(run_until(app, "Over budget by 1 site"))

    again = dashboard.open("What if", app.query_params["scenario"])
    assert again.multiselect[0].value == ["park", "dock"]


def test_a_required_site_is_in_every_plan(dashboard):
    scenario = street(leader_budget=2)
    sites = scenario.market.sites
    sites = sites.assign(status=sites["status"].mask(sites["id"] == "farm", "required"))
    app = dashboard.open("What if", scenario.with_market(scenario.market.replace(sites=sites)))
    labelled(run_until(app, "solver's plan").button, "Clear").click().run()
    assert "Farm" not in app.multiselect[0].options
    run_until(app, "60 people less")


def test_in_a_network_the_choice_is_among_its_sites(dashboard):
    scenario = Scenario(street().market, "fortification", {"fortify": 1, "attack": 1, "facilities": 2})
    app = run_until(dashboard.open("What if", scenario), "solver's plan")
    assert app.multiselect[0].options == ["Mall", "Park"]


def test_a_click_bans_a_site_of_the_plan_or_pins_another_and_a_second_undoes_it():
    marked = clicked(clicked(street(), "park", ["park"]), "dock", ["park"])
    assert (marked.pinned, marked.banned) == (("dock",), ("park",))
    assert clicked(clicked(marked, "park", []), "dock", ["dock"]) == street()


def test_pinning_a_banned_site_lifts_the_ban(dashboard):
    app = dashboard.open("What if", street().replace(banned=["dock"]))
    view(run_until(app, "solver's plan"), "Pin or ban").multiselect[0].set_value(["dock"]).run()
    assert workspace().open(app.query_params["scenario"]).scenario == street().replace(pinned=["dock"])


def test_a_plan_of_ones_own_says_that_it_sets_the_pins_aside(dashboard):
    app = run_until(dashboard.open("What if", street().replace(banned=["park"])), "solver's plan")
    assert "This view sets the ban aside" in words(app)
    assert app.multiselect[0].value == ["park"]


def test_explain_solves_first_and_offers_the_next_best_plans(dashboard):
    app = view(dashboard.open("What if", street()), "Explain")
    labelled(app.button, "Solve").click().run()
    run_until(app, "Dock instead of Park")
    assert run_until(app, "Loss without").dataframe[0].value.to_numpy().tolist() == [["Park", 60, 60]]

    labelled(app.button, "Try it").click().run()
    assert app.multiselect[0].value == ["dock"]


def test_a_target_gives_the_least_budget_or_what_can_be_reached(dashboard):
    app = view(dashboard.open("What if", street()), "Target")
    run_until(app.text_input(key="target").set_value("90").run(), "A budget of 2 sites reaches 90 people")
    assert "No cheaper plan does" in words(app)
    app.text_input(key="target").set_value("200%").run()
    wait_until(lambda: app.run().error)
    assert "no plan" in words(app).lower()


def test_the_order_of_opening_is_shown_on_request(dashboard):
    app = view(dashboard.open("What if", street(leader_budget=2)), "Explain")
    run_until(labelled(app.button, "Solve").click().run(), "The next best plans")

    def unfolded():
        app.session_state["order"] = True
        return words(app.run())

    wait_until(lambda: "Order of opening (proven best)" in unfolded())
    assert "1. Open Park" in unfolded()


def test_an_own_plan_is_saved_compared_and_presented_beside_the_solve(dashboard):
    app = run_until(dashboard.open("What if", street()), "solver's plan")
    run_until(app.multiselect[0].set_value(["dock"]).run(), "30 people less")
    labelled(app.text_input, "The plan's name").set_value("Harbour idea")
    labelled(app.button, "Save").click().run()
    scenario = app.query_params["scenario"]
    own, solved = (workspace().run(entry.id) for entry in workspace().runs(scenario))
    assert (own.scenario.name, own.result.leader_sites, own.result.gap) == ("Harbour idea", ["dock"], 0.5)
    assert workspace().latest_run(scenario).id == solved.id
    assert "within 50 % of the best" in words(dashboard.open("Compare", scenario)).lower()
    present = dashboard.open("Present", scenario)
    assert present.selectbox[0].options == ["The solver's plan", "Harbour idea"]
    assert not present.selectbox[0].set_value(own.id).run().error
