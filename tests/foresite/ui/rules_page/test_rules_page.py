from foresite import Closures, Limit, Spacing
from foresite.ui.rules_page.starters import starters
from foresite.ui.rules_page.stores import with_closable, with_terms
from foresite.ui.state.services import workspace
from foresite.ui.state.suggestions import under_model
from tests.support.dashboard import labelled, run_until, words
from tests.support.street import chain, street


def saved(app):
    return workspace().open(app.query_params["scenario"]).scenario


def test_a_rule_is_built_from_the_sites_own_columns_switched_and_deleted(dashboard):
    app = dashboard.open("Rules", chain())
    app.menu_button(key="add-rule").click("Limit the new sites in each region or group").run()
    assert app.toggle[0].label == "We open at most 1 new site in each region"
    labelled(app.selectbox, "Count").set_value("floor").run()
    labelled(app.number_input, "At most").set_value(600).run()
    labelled(app.multiselect, "Only sites where").set_value([("region", "Middle")]).run()
    app.toggle[0].set_value(False).run()
    assert saved(app).rules == (
        Limit(sum="floor", per="region", where={"region": "Middle"}, at_most=600, active=False),
    )

    labelled(app.number_input, "At most").set_value(None).run()
    assert "has no number" in words(app)
    labelled(app.button, "Delete this rule").click().run()
    assert saved(app).rules == ()


def test_each_rule_shows_its_price_while_the_answer_is_current(dashboard):
    app = dashboard.open("Rules", chain(Limit(per="region", at_most=1), Spacing(at_least=1)))
    labelled(app.button, "Solve").click().run()
    run_until(app, "It costs 22 people (24 %): without it the best plan keeps 90 people.")
    assert "It costs nothing" in words(app)
    app.toggle[1].set_value(False).run()
    assert "It costs" not in words(app)
    assert "For the earlier settings" in words(app)


def test_rules_that_clash_are_named_and_marked(dashboard):
    app = dashboard.open("Rules", chain(Spacing(at_least=1), Limit(at_least=2), Closures(at_most=0)))
    labelled(app.button, "Solve").click().run()
    run_until(app, "we open at least 2 new sites; we close at most 0 stores; we spend at most 1")
    assert words(app).count("Part of the clash") == 2


def test_a_rule_whose_column_is_gone_says_so_and_can_be_mended(dashboard):
    app = dashboard.open("Rules", chain().replace(rules=[Limit(per="regoin", at_most=1)]))
    assert "Did you mean 'region'?" in words(app)
    labelled(app.button, "Edit").click().run()
    assert not labelled(app.selectbox, "Within").set_value("region").run().error


def test_a_plan_of_ones_own_closes_stores_and_names_the_rule_that_it_breaks(dashboard):
    app = run_until(dashboard.open("What if", chain(Closures(at_most=0))), "proven best given the rule")
    labelled(app.multiselect, "Stores you close").set_value(["farm"]).run()
    run_until(app, "It breaks the rule “We close at most 0 stores”")
    assert "8 people less (12 %) than the best allowed plan" in words(app)


def test_the_budget_may_be_negative_only_where_a_store_may_close(dashboard):
    least = [
        labelled(dashboard.open("Solve", each).number_input, "Our budget").min for each in (street(), chain())
    ]
    assert least == [0, None]


def test_a_store_that_must_stay_again_is_ours_alone_and_loses_its_ban():
    scenario = with_terms(chain().replace(banned=["farm"]), {"farm": {"cost": 3, "open_to_rival": True}})
    assert scenario.market.sites.loc[3, ["firm", "cost"]].tolist() == ["either", 3]
    staying = with_closable(scenario, [])
    assert (staying.market.sites.loc[3, ["firm", "status"]].tolist(), staying.banned) == (
        ["leader", "open"],
        (),
    )


def test_every_offered_rule_fits_the_market_and_outlives_a_change_of_model():
    scenario = chain(*starters(chain()).values())
    assert len(scenario.rules) == 5
    assert under_model(under_model(scenario, "fortification"), "huff").rules == scenario.rules


def test_formats_are_built_for_every_candidate_and_undone(dashboard):
    app = dashboard.open("Rules", street())
    labelled(app.button, "Offer these").click().run()
    assert set(saved(app).market.sites["store_format"].dropna()) == {"Small", "Large"}
    assert len(saved(app).rules) == 1
    labelled(app.button, "Undo the formats").click().run()
    assert saved(app) == street()
