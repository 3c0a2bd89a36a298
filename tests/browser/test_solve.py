import re

import pytest
from playwright.sync_api import expect

from foresite.datasets.generators import generate
from foresite.workspace.records import SolveSettings
from tests.browser.map_driver import MapDriver
from tests.support.street import street

pytestmark = pytest.mark.browser


def shows_value(tab, text):
    expect(tab.page.locator(".big-figure")).to_have_text(text)


def endless(tab):
    """Opens a market far too hard to prove, with no time limit."""
    scenario = generate("grid", side=17).with_parameters(leader_budget=150, follower_budget=20, radius=4)
    return tab.open("solve", tab.server.add(scenario, SolveSettings("search", time_limit=None)))


def test_solving_with_gurobi_and_reading_the_answer(tab):
    tab.open("solve", street()).sees("No plan yet")
    tab.tick("Advanced").tick("Gurobi").press("Solve")
    for words in ("Proven best", "keeps 100 people if the rival does nothing", "Our plan keeps 60 people"):
        tab.sees(words)
    picture = MapDriver(tab.page)
    picture.wait_for("leader-regions")
    assert picture.ids("plan") == ["park"]

    tab.tick("Sites").sees("1 of 1 site")
    tab.tick("How it was solved").sees("Lazy cuts")
    expect(tab.page.locator(".figures").filter(has_text="Method")).to_contain_text("Gurobi")
    tab.sees("Best plan so far")

    tab.fill("Our budget", 2).sees("Out of date")
    tab.refresh().sees("You changed our budget from 1 to 2")


def test_the_picker_changes_the_model_from_the_keyboard(tab):
    tab.open("solve", street())
    tab.button(street().wording.question).press("Enter")
    expect(tab.page.get_by_role("menuitem")).to_have_count(8)
    tab.settle().page.get_by_role("menu").press("End")
    expect(tab.page.get_by_role("menuitem").last).to_be_focused()
    tab.page.keyboard.press("Enter")
    tab.does_not_see("Rival's budget")
    assert tab.server.workspace.open(tab.scenario_id).scenario.model == "median"


def test_a_refresh_finds_the_solve_and_cancel_keeps_its_best_plan(tab):
    endless(tab).button("Solve").click()
    progress = tab.page.locator(".st-key-progress")
    expect(progress).to_contain_text(re.compile(r"Best plan so far(about )?[\d,]+"))
    tab.page.reload()
    expect(progress).to_contain_text(re.compile(r"Best plan so far(about )?[\d,]+"))

    tab.button("Cancel").click()
    tab.sees("You cancelled the solve")
    assert tab.server.workspace.latest_run(tab.scenario_id).result.status == "cancelled"
    tab.does_not_see("Proven best")
    tab.button("Solve").click()
    tab.sees("from the last solve of these settings")
    tab.does_not_see("You cancelled the solve")
    tab.button("Cancel").click()
    tab.sees("You cancelled the solve")


def test_during_a_solve_all_that_belongs_to_other_settings_says_so(tab):
    endless(tab).fill("Our budget", 0).press("Solve").sees("Proven best")
    tab.fill("Our budget", 150).button("Solve").click()
    tab.sees("No plan beats")
    tab.sees("You changed our budget from 0 to 150. The plan shown is from before that.")
    tab.does_not_see("Proven best")

    question = street().wording.question
    tab.button(question).click()
    tab.page.get_by_role("menuitem").nth(1).click()
    progress = tab.page.locator(".st-key-progress")
    expect(progress).to_contain_text("This solve is for the earlier settings")
    expect(progress).to_contain_text(question)
    tab.button("Cancel").click()
    expect(progress).to_have_count(0)


def test_live_solving_drops_the_stale_run_and_shows_what_changed(tab):
    endless(tab).text("Live", exact=True).click()
    tab.sees("Solving: Search")
    tab.fill("Our budget", 0).sees("Proven best")
    tab.fill("Our budget", 10).sees("after changing our budget from 0 to 10. Gained")
    runs = tab.server.workspace.runs(tab.scenario_id)
    assert [run.parameters["leader_budget"] for run in runs] == [10, 0]


def test_five_browsers_solving_at_once_get_their_own_answers(new_tab):
    tabs = {scale: new_tab().open("solve", street(scale)) for scale in range(2, 7)}
    for tab in tabs.values():
        tab.button("Solve").click()
    for scale, tab in tabs.items():
        shows_value(tab, f"{60 * scale} people")
