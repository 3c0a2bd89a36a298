import json
import re

import numpy as np
import pytest

import foresite
from foresite import Market, Scenario
from foresite.core.errors import InputError
from foresite.figures import theme
from foresite.figures.map.cartography import Cartographer
from foresite.figures.map.customer_layers import MOST_MARKS
from foresite.figures.map.labels import FONT_SIZE
from foresite.figures.map.market_map import figure_of, market_map
from tests.support.pictures import (
    FORMULA,
    MODELS,
    answered,
    contest,
    crowd,
    pacific,
    village,
    without_coordinates,
)


def traces(scenario, result=None):
    return {trace.uid: trace for trace in market_map(scenario, result).data}


def test_the_map_shows_who_opens_where_and_who_gets_whom():
    drawn = traces(*answered())
    assert {key: trace.customdata for key, trace in drawn.items() if trace.meta.get("kind")} == {
        "plan": ("007",),
        "reply": (FORMULA,),
        "candidates": ("far",),
        "our-customers": ("a", "b"),
        "their-customers": ("c", "d"),
        "unserved": ("e",),
    }
    assert drawn["plan"].marker.symbol != drawn["reply"].marker.symbol
    assert drawn["leader-regions"].fillcolor == theme.tint(theme.LEADER, 0.15)


def test_a_discs_area_follows_demand():
    large, small = traces(*answered())["our-customers"].marker.size
    assert (small / large) ** 2 == pytest.approx(30 / 40, rel=0.02)


def test_users_text_is_escaped_in_tooltips_and_labels():
    drawn = traces(*answered())
    tooltip = drawn["our-customers"].hovertext[0]
    assert "&lt;b&gt;x&lt;/b&gt;" in tooltip
    assert f"note: {FORMULA}" in tooltip
    assert "Demand: 40 people" in tooltip
    assert "&lt;b&gt;x&lt;/b&gt;" in drawn["labels"].text
    assert "<b>x</b>" not in json.dumps([trace.to_plotly_json() for trace in drawn.values()])


def test_a_town_that_is_also_a_site_tells_of_both():
    drawn = traces(*contest([(0, 0), (1, 1)], [(0, 0)]))
    assert drawn["open"].hovertext[0] == drawn["our-customers"].hovertext[0]
    assert "Wins for us: 2" in drawn["open"].hovertext[0]
    assert "Demand: 1" in drawn["open"].hovertext[0]


def test_pins_and_bans_are_marked_before_any_solve():
    drawn = traces(village().replace(pinned=["007"], banned=["far"]))
    assert (drawn["pinned"].x, drawn["banned"].x) == ((1.5,), (9,))
    assert len(drawn["customers"].x) == 5


def test_a_network_shows_protected_lost_and_surviving_sites_and_longer_trips():
    drawn = traces(*answered("fortification"))
    assert [drawn[key].name for key in ("plan", "reply", "open")] == [
        "Protected sites",
        "Lost sites",
        "Surviving sites",
    ]
    assert drawn["their-customers"].customdata == ("c", "d")
    assert drawn["trips"].x == (4, 1.5, None, 6, 1.5)


def test_split_demand_is_shaded_by_our_share():
    scenario, result = answered("huff")
    drawn = traces(scenario, result)
    band = int(result.allocation.leader_share[0] * 5)
    assert "a" in drawn[f"share-{band}"].customdata
    assert drawn[f"shade-{band}"].fill == "toself"


def test_regret_rings_the_plan_in_hindsight():
    scenario, result = answered("regret")
    ring = traces(scenario, result)["group-0"]
    [row] = scenario.market.site_rows(result.groups["hindsight"])
    assert (ring.name, ring.x[0]) == (
        scenario.wording.groups["hindsight"],
        scenario.market.site_points[row, 0],
    )


def test_a_site_that_both_firms_open_shows_both():
    scenario = village("huff").with_parameters(co_location=True)
    drawn = traces(scenario, foresite.evaluate(scenario, ["007"]))
    assert drawn["plan"].customdata == drawn["reply"].customdata
    assert drawn["plan"].marker.size[0] < drawn["reply"].marker.size[0] / 2


@pytest.mark.parametrize("model", MODELS)
def test_every_models_map_is_strict_json(model):
    assert '"plan"' in json.dumps(figure_of(Cartographer(*answered(model)).picture()), allow_nan=False)


def test_a_market_across_the_180th_meridian_is_drawn_in_one_piece_on_its_land():
    drawn = traces(*pacific())
    for key in ("their-customers", "follower-regions", "leader-regions"):
        assert np.ptp([x for x in drawn[key].x if x is not None]) < 5
    assert abs(drawn["open"].x[0] - drawn["rival-open"].x[0]) == pytest.approx(1.8)
    assert any(x is not None and abs(x - drawn["open"].x[0]) < 0.1 for x in drawn["land"].x)


@pytest.mark.parametrize("geographic", [True, False])
def test_an_empty_market_draws(geographic):
    assert ("land" in traces(Scenario.suggested(Market.empty(geographic=geographic)))) == geographic


def test_a_window_beyond_the_globe_shows_only_sea():
    picture = Cartographer(*pacific()).picture((900, 900, 950, 950))
    assert figure_of(picture)["data"][0]["x"] == []


def test_polygons_are_drawn_where_the_user_gave_them():
    market = village().market
    shapes = ["POLYGON ((-1 -1, 1 -1, 1 1, -1 -1))", None, "round", None, None]
    drawn = traces(village().with_market(market.replace(customers=market.customers.assign(shape=shapes))))
    assert set(zip(drawn["shapes"].x, drawn["shapes"].y, strict=True)) == {(-1, -1), (1, -1), (1, 1)}


def test_no_coordinates_and_a_foreign_result_are_plain_errors():
    with pytest.raises(InputError, match="no coordinates"):
        market_map(*without_coordinates())
    with pytest.raises(InputError, match="another market"):
        market_map(village(), pacific()[1])


def test_crowds_are_gathered_without_mixing_firms_and_part_on_zooming_in():
    scenario, result = crowd(12_000)
    cartographer = Cartographer(scenario, result)
    layers = {layer.key: layer for layer in cartographer.picture().layers}
    counts = [re.match(r"<b>(\d+) customers", tooltip) for tooltip in layers["our-customers"].tooltips]
    assert sum(len(layers[key].ids) for key in ("our-customers", "their-customers", "unserved")) <= MOST_MARKS
    assert sum(int(count[1]) if count else 1 for count in counts) == result.leader_demand
    close = cartographer.picture((20, 40, 30, 50))
    assert not close.note
    assert all(next(layer for layer in close.layers if layer.key == "our-customers").ids)


def test_labels_that_would_collide_wait_for_a_closer_zoom():
    huddle = [(50 + 0.1 * step, 50 + 0.03 * step) for step in range(8)]
    picture = Cartographer(*contest([(0, 0), (100, 100)], [(10, 50), *huddle])).picture()
    zooms = {label.text: label.least_zoom for label in picture.labels}
    fitted = picture.zoom_to_fit(800, 500)
    assert zooms["o0"] <= fitted
    assert 2 <= sum(zoom <= fitted for zoom in zooms.values()) <= 5
    assert len(zooms) == 9
    assert max(zooms.values()) * 0.1 < 4 * FONT_SIZE


def test_our_new_site_is_named_even_when_the_rivals_surround_it():
    ring = [(50 + x, 50 + y) for x in (-2, 0, 2) for y in (-2, 0, 2) if x or y]
    scenario, _ = contest([(0, 0), (100, 100), *ring], [(50, 50)], ring)
    market = scenario.market.replace(sites=scenario.market.sites.assign(status="candidate"))
    scenario = scenario.with_market(market).with_parameters(leader_budget=1, follower_budget=8)
    result = foresite.evaluate(scenario, ["o0"]).model_copy(update={"follower_sites": market.site_ids[1:]})
    picture = Cartographer(scenario, result).picture()
    assert next(label.least_zoom for label in picture.labels if label.text == "o0") == 0
