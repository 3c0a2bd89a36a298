import pytest

import foresite
from foresite import InputError, Market, Scenario
from foresite.analysis.sweeps.draws import drawn
from tests.support.shoppers import survey, town

pytestmark = pytest.mark.filterwarnings("ignore::foresite.ForesiteWarning")
MARKET = town(zones=30, stores=8, ours=3, candidates=6)
HUFF = Scenario(MARKET, "huff", {"leader_budget": 1, "follower_budget": 1})


def test_each_loss_is_against_the_best_of_all_plans_in_that_draw():
    ranges = {"decay": (0.5, 3), "demand": (0.5, 1.5), "follower_budget": (0, 2)}
    checked = foresite.robustness(HUFF, ["s9"], ranges, draws=5)
    for cell, loss in zip(checked.sweep.cells, checked.losses, strict=True):
        case = drawn(HUFF, cell.values)
        values = {site: foresite.evaluate(case, [site]).objective for site in MARKET.site_ids[8:]}
        assert loss == pytest.approx(max(values.values()) - values["s9"], abs=1e-6)
    assert checked.proven
    assert checked.largest_loss == max(checked.losses) > 0
    assert sum(checked.site_frequencies().values()) == pytest.approx(1)


def test_draws_come_from_the_fit_and_are_kept(tmp_path):
    found = foresite.calibrate(MARKET, survey(MARKET), attributes=["area"])
    fitted, workspace = foresite.apply_fit(HUFF, found), foresite.Workspace(tmp_path)
    result = foresite.solve(fitted)
    first = foresite.robustness(fitted, result, draws=6, workspace=workspace)
    errors = [
        (cell.values["decay"] - found.decay) / found.standard_errors["decay"] for cell in first.sweep.cells
    ]
    assert 0.5 < max(map(abs, errors)) < 4
    again = foresite.robustness(fitted, result, draws=6, workspace=workspace, cancelled=lambda: True)
    assert again.losses == first.losses


def test_there_must_be_something_to_draw_from():
    with pytest.raises(InputError, match="nothing to draw from"):
        foresite.robustness(HUFF, ["s9"])


def test_todays_market_by_hand():
    customers = [{"x": x, "y": 0, "demand": demand} for x, demand in ((0, 10), (3, 30), (6, 20), (10, 40))]
    stores = (("a", 0, "leader", 100), ("b", 4, "leader", 200), ("r", 7.5, "follower", None))
    sites = [{"id": i, "x": x, "y": 0, "firm": f, "status": "open", "sales": s} for i, x, f, s in stores]
    scenario = Scenario(Market(customers, sites), "worst-case", {"leader_budget": 0, "follower_budget": 0})
    table = foresite.todays_market(scenario, "sales").set_index("site")
    assert table["demand"].to_dict() == {"b": 30, "a": 10, "r": 60}
    assert table.loc["b", ["overlap", "shared_with", "reach", "modelled_sales"]].tolist() == [1, "a", 1, 225]
