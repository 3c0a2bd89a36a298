import io
import re

import numpy as np
import pytest
from pptx import Presentation

import foresite
from foresite import Market, Scenario, Units
from foresite.analysis.bridge import Bridge
from foresite.calibration.elsewhere import share_elsewhere, with_share_elsewhere
from foresite.exports.report import report_html
from foresite.exports.slides import slides_pptx
from foresite.figures.charts.bars import bridge_bars
from foresite.figures.story import story
from foresite.figures.text.bridge import bridge_sentence, bridge_spans
from foresite.figures.text.tables import customer_records, site_records, site_table
from tests.support.pictures import MODELS, answered
from tests.support.shoppers import town

pytestmark = pytest.mark.filterwarnings("ignore::foresite.ForesiteWarning")
SENTENCE = (
    "Today we hold 60 people. The new sites win 60 people; they take 20 people from our own stores; "
    "the rival's reply takes 30 people. That leaves us 70 people: 10 people more (17 %) than today."
)


@pytest.fixture(scope="module")
def street():
    customers = [
        {"x": x, "y": 0, "demand": each} for x, each in ((-3, 30), (0, 10), (4, 20), (8, 40), (13, 5))
    ]
    sites = [
        {"id": "old", "ID": 7, "x": 0, "y": 0, "firm": "leader", "status": "open", "brand": "Alto"},
        {"id": "theirs", "ID": 7, "x": 12, "y": 0, "firm": "follower", "status": "open"},
        {"id": "new", "x": 6, "y": 0, "firm": "leader"},
        {"id": "thief", "x": -4, "y": 0, "firm": "follower"},
    ]
    market = Market(customers, sites, units=Units("people"))
    scenario = Scenario(market, "worst-case", {"leader_budget": 1, "follower_budget": 1}, name="Street")
    return scenario, foresite.solve(scenario)


def texts(deck):
    shapes = [shape for slide in Presentation(io.BytesIO(deck)).slides for shape in slide.shapes]
    cells = [cell.text for shape in shapes if shape.has_table for cell in shape.table.iter_cells()]
    return " ".join([*(shape.text_frame.text for shape in shapes if shape.has_text_frame), *cells]).replace(
        "\xa0", " "
    )


def test_a_bridge_by_hand_is_the_same_everywhere(street):
    assert foresite.bridge(*street) == Bridge(today=60, closed=0, won=60, taken=20, lost=30, after=70)
    assert bridge_sentence(street[0], bridge_spans(*street)) == SENTENCE
    assert SENTENCE in story(*street, None)[0].text
    assert SENTENCE.replace("'", "&#39;") in report_html(*street).decode()
    assert SENTENCE in texts(slides_pptx(*street))
    assert site_table(*street).iloc[1, [0, 2, 3]].tolist() == ["old", 60, 10]


def test_the_slides_name_the_store_that_loses_most_and_add_our_rows_up(street):
    text = texts(slides_pptx(*street))
    assert (
        "Of our stores, old loses the most, chiefly to the rival's new sites: from 60 to 10 people." in text
    )
    assert "Ours in all, old and new 60 20 100 70" in text
    assert "Today After (people)" in text


def test_exports_say_whose_a_site_is_and_tell_ids_apart(street):
    sites = site_records(*street)
    assert sites["run_by"].tolist() == ["us (Alto)", "rival", "us", "rival"]
    assert ("input_ID" in sites, "ID" in sites, sites["demand_today"][0]) == (True, False, 60)
    assert customer_records(*street)["won_by"].tolist() == ["rival", "us (Alto)", "us", "us", "rival"]


@pytest.mark.parametrize("model", ["worst-case", "stackelberg", "regret", "profit", "huff", "limited-choice"])
@pytest.mark.parametrize("seed", range(3))
def test_the_printed_steps_add_up_to_the_result(model, seed):
    market = town(seed, zones=30, stores=6, ours=3, candidates=5)
    sites = market.sites
    sites.loc[0, "status"] = "closable"
    customers = market.customers.assign(demand=np.random.default_rng(seed).random(30) * 10.0 ** (3 * seed))
    scenario = Scenario.suggested(Market(customers, sites), model)
    result = foresite.evaluate(scenario, ["s7", "s8"], closed=["s0"], allow_over_budget=True)
    found = foresite.bridge(scenario, result)
    assert (found.today, found.after) == pytest.approx((result.leader_demand_today, result.leader_demand))
    assert found.today - found.closed + found.won - found.taken - found.lost == pytest.approx(found.after)
    bars = bridge_bars(scenario, bridge_spans(scenario, result)).bars
    *steps, after = (float(re.sub(r"[^\d.-]", "", bar.text.replace("−", "-"))) for bar in bars)
    assert sum(steps) == pytest.approx(after, rel=1e-12)


@pytest.mark.parametrize("model", MODELS)
def test_every_model_gives_slides_with_real_charts_and_its_assumptions(model):
    scenario, result = answered(model)
    deck = slides_pptx(scenario, result, foresite.foresight(scenario, result))
    charts = [s.chart for slide in Presentation(io.BytesIO(deck)).slides for s in slide.shapes if s.has_chart]
    assert any(any(series.values) for chart in charts for series in chart.series)
    assert scenario.name in texts(deck)
    assert "What this assumes" in texts(deck)


def test_the_share_who_buy_elsewhere_is_what_todays_stores_leave():
    scenario = Scenario(town(candidates=2), "huff", {"leader_budget": 0, "follower_budget": 0})
    asked = with_share_elsewhere(scenario, 0.3)
    left = foresite.evaluate(asked, []).unserved_demand / asked.market.customers["demand"].sum()
    assert (left, share_elsewhere(asked), share_elsewhere(scenario)) == pytest.approx((0.3, 0.3, 0), abs=1e-4)
