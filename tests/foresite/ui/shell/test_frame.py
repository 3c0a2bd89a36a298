import tomllib

import pytest

from foresite import Market, Scenario
from foresite.core.limits import FILE_BYTES
from foresite.core.locations import ROOT
from foresite.ui.shell import notices
from foresite.ui.state.navigation import PAGES
from foresite.ui.state.services import workspace
from tests.support.dashboard import labelled, words
from tests.support.street import street

pytestmark = pytest.mark.usefixtures("dashboard")


def test_the_server_is_private_and_quiet_by_default():
    settings = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())
    assert settings["server"]["address"] == "127.0.0.1"
    assert settings["server"]["maxUploadSize"] * 2**20 == FILE_BYTES
    assert settings["browser"]["gatherUsageStats"] is False
    assert settings["client"]["showErrorDetails"] == "none"


@pytest.mark.parametrize(
    ("address", "warned"),
    [
        ("127.0.0.1", False),
        ("localhost", False),
        ("::1", False),
        ("0.0.0.0", True),
        (None, True),
        ("pc", True),
    ],
)
def test_another_address_warns_that_there_is_no_sign_in(dashboard, monkeypatch, address, warned):
    monkeypatch.setattr(notices.st, "get_option", {"server.address": address}.get)
    assert ("no sign-in" in words(dashboard.open("Start"))) == warned


def test_looking_at_the_example_saves_nothing(dashboard):
    before = workspace().scenarios()
    app = dashboard.open("Solve")
    assert "Proven best" in words(app)
    assert workspace().scenarios() == before


def test_every_link_carries_the_scenario(dashboard):
    app = dashboard.open("Solve", street())
    queries = [link.proto.query_string for link in app.page_link]
    assert queries == [f"scenario={app.query_params['scenario']}"] * len(PAGES)


def test_a_link_to_a_deleted_scenario_says_so(dashboard):
    app = dashboard.open("Solve", "gone")
    assert "no longer in the workspace" in words(app)
    assert "scenario" not in app.query_params


def test_two_tabs_both_keep_their_change(dashboard):
    original = workspace().create(street()).id
    first, second = dashboard.open("Solve", original), dashboard.open("Solve", original)
    labelled(first.number_input, "Our budget").set_value(2).run()
    assert "changed in another tab" in words(second.run())
    labelled(second.number_input, "Radius").set_value(9).run()

    assert "saved in a copy" in words(second)
    assert workspace().open(original).scenario.parameters == street(leader_budget=2).parameters
    assert (
        workspace().open(second.query_params["scenario"]).scenario.parameters == street(radius=9).parameters
    )


def test_a_tab_can_load_the_other_tabs_change(dashboard):
    app = dashboard.open("Solve", street())
    saved = workspace().open(app.query_params["scenario"])
    workspace().save(saved.id, street(radius=9), saved.settings, saved.revision)
    labelled(app.run().button, "Load the latest").click().run()
    assert labelled(app.number_input, "Radius").value == 9


def test_a_scenario_deleted_elsewhere_can_be_saved_again(dashboard):
    app = dashboard.open("Solve", street(radius=11))
    workspace().delete(app.query_params["scenario"])
    labelled(app.run().button, "Save it again").click().run()
    assert workspace().open(app.query_params["scenario"]).scenario == street(radius=11)


@pytest.mark.parametrize("page", ["Solve", "What if"])
def test_an_empty_market_points_to_the_market_page(dashboard, page):
    app = dashboard.open(page, Scenario.suggested(Market.empty(geographic=True)))
    assert "has no customers yet" in words(app)
    assert app.page_link[-1].value == "Go to the market"
