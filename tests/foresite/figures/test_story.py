"""The sentences, charts and slides that tell of a result."""

import pytest

from foresite import Market, Scenario, compare
from foresite.analysis.foresight import foresight
from foresite.core.market.market import Units
from foresite.figures.charts.bars import Bar, BarChart, foresight_bars, model_bars
from foresite.figures.charts.progress import progress_chart
from foresite.figures.story import story
from foresite.figures.text.summary import foresight_sentence, key_figures, plain_summary
from foresite.figures.text.tables import site_table
from tests.support.pictures import FORMULA, MARKUP, MODELS, answered


@pytest.fixture(scope="module")
def street():
    """The rich end promises 10 but the rival can take it all; the quiet end keeps its 6."""
    customers = [{"x": 0, "y": 0, "demand": 10}, {"x": 10, "y": 0, "demand": 6}]
    sites = [
        {"id": "rich", "x": 1, "y": 0, "firm": "leader"},
        {"id": "quiet", "x": 10, "y": 0, "firm": "leader"},
        {"id": "thief", "x": 0, "y": 0, "firm": "follower"},
    ]
    market = Market(customers, sites, units=Units(demand="people"))
    scenario = Scenario(market, "worst-case", {"leader_budget": 1, "follower_budget": 1, "radius": 2})
    return scenario, foresight(scenario)


def test_the_three_numbers_in_a_sentence_and_a_chart(street):
    assert foresight_sentence(*street) == (
        "The plan that ignores the rival keeps 10 people if the rival does nothing, "
        "but 0 people once the rival replies. The plan with the shortest trips keeps 6 people. "
        "Our plan keeps 6 people: the same as the better of the two."
    )
    assert [bar.value for bar in foresight_bars(*street).bars] == [10, 0, 6, 6]


def test_the_story_has_seven_steps(street):
    scenario, three = street
    assert [(slide.title, slide.figure) for slide in story(scenario, three.foresighted, three)] == [
        ("From today to after", "+6"),
        ("The market", "16"),
        ("The naive plan", "10"),
        ("The rival strikes", "0"),
        ("Our plan", "6"),
        ("The rival's best try", "6"),
        ("The plans compared", "6"),
    ]


@pytest.mark.parametrize("model", MODELS)
def test_every_model_has_a_story_and_no_figure_twice(model):
    scenario, result = answered(model)
    plans = foresight(scenario, result)
    slides = story(scenario, result, plans)
    steps = 3 if plans is None else 4 if plans.naive.leader_sites == result.leader_sites else 6
    assert len(slides) == steps + (model not in ("median", "fortification"))
    assert slides[-1].chart.bars
    labels = [each.label for each in key_figures(scenario, result)]
    assert len(labels) == len(set(labels))


def test_the_summary_says_what_to_do_and_how_sure_it_is():
    assert plain_summary(*answered()) == [
        f"Open 1 site: {MARKUP}.",
        "This plan keeps 70 people once the rival replies.",
        f"Rival's new sites: {FORMULA}.",
        "We hold 70 % of the demand, the rival 28 %, and 2 % goes to neither.",
        "The plan is not proven best.",
    ]


def test_the_shortest_trips_claim_no_demand_from_the_rival():
    scenario, result = answered("median")
    assert "The rival plays no part." in plain_summary(scenario, result)
    assert "The rival plays no part." in story(scenario, result, None)[0].text
    labels = [each.label for each in (*key_figures(scenario, result), *compare(*answered("median") * 2))]
    assert not [label for label in labels if "Rival" in label or "keep" in label]


def test_the_table_of_sites():
    assert site_table(*answered()).to_numpy().tolist() == [
        [MARKUP, "Our new site", 70, 70],
        [FORMULA, "Rival's new site", 28, 28],
    ]


def test_profit_shows_both_firms_accounts():
    assert [bar.value for bar in model_bars(*answered("profit")).bars] == [70, 1, 69, 28, 1, 27]


def test_a_network_shows_its_three_totals():
    scenario, result = answered("fortification")
    bars = foresight_bars(scenario, foresight(scenario, result)).bars
    no_loss, unprotected, protected = (bar.value for bar in bars)
    assert [total.value for total in result.totals.values()] == pytest.approx([no_loss, unprotected])
    assert no_loss < protected == result.objective < unprotected


def test_split_demand_holds_revenue_against_cost():
    scenario, result = answered("limited-choice")
    [bar] = model_bars(scenario, result).bars
    assert (bar.value, bar.mark) == pytest.approx((result.objective + 1, 1))
    assert model_bars(*answered()) is None


def test_a_loss_is_drawn_to_the_left_of_zero():
    rows = BarChart("", [Bar("loss", -1, "", ""), Bar("profit", 3, "", "", mark=1)]).rows()
    assert [(row["start"], row["length"], row["mark"]) for row in rows] == [(0, 25, None), (25, 75, 50)]


def test_progress_ends_where_plan_and_bound_meet(street):
    scenario, three = street
    assert [trace.y[-1] for trace in progress_chart(scenario, three.foresighted.history).data] == [6, 6]
