import pandas as pd
import pytest

import foresite
from foresite.datasets.naming import guessed_distance_unit, guessed_name
from foresite.files.demand import unit_of
from tests.support.street import street


@pytest.mark.parametrize(("example", "name"), [("worst-case", "Czechia"), ("helsinki", "Helsinki")])
def test_a_market_is_named_for_where_it_lies(example, name):
    assert guessed_name(foresite.example(example).market, "customers.csv") == name


def test_on_a_plane_only_a_telling_file_names_it():
    names = [
        guessed_name(street().market, file) for file in ("customers.csv", "data_2.csv", "north-side.xlsx")
    ]
    assert names == ["", "", "North side"]


@pytest.mark.parametrize(("factor", "unit"), [(1300, "m"), (1.3, "km"), (2.5, "min"), (120, "s")])
def test_a_tables_unit_follows_from_the_straight_lines(factor, unit):
    market = foresite.example("regret").market
    table = pd.DataFrame(market.instance.distance * factor, market.customers["id"], market.site_ids).stack()
    pairs = table.rename_axis(["customer", "site"]).reset_index(name="distance")
    assert guessed_distance_unit(market.replace(distances=pairs)) == unit


def test_what_is_counted_follows_from_the_heading():
    headings = ("POP2000", "Households", "Population ('000)", "weight")
    assert list(map(unit_of, headings)) == ["people", "households", "", ""]
