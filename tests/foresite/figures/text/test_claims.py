"""Wherever a proof is quoted it names what the plan is best among, and the price stands beside it."""

import io

import openpyxl
import pytest

import foresite
from foresite.analysis.prices import prices
from foresite.analysis.sweeps.cells import Cell, Sweep
from foresite.analysis.sweeps.grid import Grid
from foresite.cli.printing import print_sweep
from foresite.figures.charts.sweep import cell_table
from foresite.figures.story import story
from foresite.figures.text.claims import price_sentence, standing
from tests.support.street import street

SCOPE = "Among the plans that obey the pin and ban, this one is proven best."
PRICE = "The price of the pin and ban is 30 people (50 %): without them the best plan keeps 60 people."


@pytest.fixture(scope="module")
def pinned():
    scenario = street().replace(pinned=["dock"], banned=["mall"])
    return scenario, foresite.solve(scenario)


def test_the_report_and_the_workbook(pinned, tmp_path):
    report = foresite.export(*pinned, tmp_path / "plan.html")[0].read_text()
    book = openpyxl.load_workbook(
        io.BytesIO(foresite.export(*pinned, tmp_path / "plan.xlsx")[0].read_bytes())
    )
    for text in (report, str(list(book["Summary"].values))):
        assert SCOPE in text
        assert PRICE in text
        assert "No plan that obeys the pin and ban beats" in text
        assert "The plan is proven best" not in text


@pytest.mark.parametrize("compared", [True, False])
def test_the_slides(pinned, compared):
    slides = story(*pinned, foresite.foresight(*pinned) if compared else None, prices(*pinned))
    [claim] = [slide.text for slide in slides if "proven" in slide.text]
    assert claim.endswith(f"{SCOPE} {PRICE}")


def test_a_pinned_site_is_no_safe_bet(capsys):
    grid = Grid(street().replace(pinned=["farm"]), {"leader_budget": [1, 2]})
    cells = [
        Cell(point, foresite.solve(grid.scenario_at(at)).to_dict()) for at, point in enumerate(grid.points)
    ]
    sweep = Sweep(grid, cells)
    assert (sweep.safe_bets(), sweep.imposed_sites) == ({"park": 0.5}, ["farm"])
    assert set(cell_table(sweep)["State"]) == {"Proven best given the pin"}
    print_sweep(grid.scenario, sweep)
    assert "among the plans that obey the pin" in capsys.readouterr().out


def test_a_price_is_only_as_sure_as_its_two_solves(pinned):
    scenario, result = pinned
    [price] = prices(scenario, result.model_copy(update={"status": "time_limit"}))
    assert "is about 30 people" in price_sentence(scenario, price)


def test_a_ban_that_does_not_bind_is_free():
    scenario = street().replace(banned=["farm"])
    [price] = prices(scenario, foresite.solve(scenario))
    assert price_sentence(scenario, price) == "Lifting the ban gains nothing: no plan does better without it."


def test_a_plan_of_ones_own_claims_nothing_and_has_no_price(pinned):
    own = foresite.evaluate(pinned[0], ["park"])
    assert (standing(pinned[0], own), prices(pinned[0], own)) == ("not proven best", [])
