import pytest
from playwright.sync_api import expect

import foresite
from tests.support.street import street

pytestmark = pytest.mark.browser

NAME = "<b>Quay</b> *2030*"


def test_name_duplicate_download_delete_and_upload_again(tab, server):
    scenario_id = server.add(street())
    row = tab.open("scenarios", scenario_id).page.locator(f".st-key-scenario-{scenario_id}")
    row.get_by_role("button", name="Rename").click()
    tab.fill("Name", NAME)
    expect(row).to_contain_text(NAME)

    row.get_by_role("button", name="Duplicate").click()
    tab.sees(f"Copy of {NAME}")
    with tab.settle().page.expect_download() as pending:
        row.get_by_role("button", name="Download").click()
    download = pending.value
    assert foresite.load(download.path()) == street().replace(name=NAME)

    row.get_by_role("button", name="Delete").click()
    tab.press("Keep it")
    row.get_by_role("button", name="Delete").click()
    tab.press("Delete for good")
    expect(row).to_have_count(0)
    assert scenario_id not in [entry.id for entry in server.workspace.scenarios()]

    file = {
        "name": download.suggested_filename,
        "mimeType": "application/json",
        "buffer": download.path().read_bytes(),
    }
    tab.settle().page.locator("input[type=file]").set_input_files(file)
    expect(tab.page).to_have_title("Solve · Foresite")
    assert server.workspace.open(tab.settle().scenario_id).scenario == street().replace(name=NAME)


def test_an_example_opens_and_is_found_again_in_the_list(tab):
    tab.open("scenarios").page.locator(".st-key-example-worst-case").get_by_role("button").click()
    expect(tab.page).to_have_title("Solve · Foresite")
    example_id = tab.settle().scenario_id
    tab.open("scenarios").page.locator(f".st-key-open-{example_id}").get_by_role("button").click()
    expect(tab.page).to_have_title("Solve · Foresite")
    assert tab.settle().scenario_id == example_id
