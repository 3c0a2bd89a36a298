import numpy as np
import pytest

from tests.support.census import CENSUS
from tests.support.tables import read, refusal

LONG = "customer,site,distance\n007,A,1.5\n007,B,4\n008,A,2\n008,B,\n009,A,0\n"
WIDE = "customer,A,B\n007,1.5,4\n008,2,\n009,0,\n"
MATRIX = [[1.5, 4], [2, np.inf], [0, np.inf]]

LAYOUTS = {
    "long": LONG,
    "long with NA": LONG.replace("008,B,", "008,B,NA"),
    "router's names": LONG.replace("customer,site,distance", "Origin_ID,Destination_ID,Total_Minutes"),
    "unknown names": LONG.replace("customer,site,distance", "p,q,r"),
    "sites as origins": "from,to,km\nA,007,1.5\nB,007,4\nA,008,2\nA,009,0\n",
    "by name": LONG.replace("007", "Café Nord").replace("008", "Zürich West").replace("009", "Old Town"),
    "wide": WIDE,
    "empty corner": WIDE.replace("customer", ""),
    "wide, german": "Fahrzeit\n\n" + WIDE.replace(",", ";").replace(".", ","),
    "wide, other case": WIDE.replace("A,B", " a , b"),
    "wide with remarks": "id,A,B,Remarks\n007,1.5,4,by ferry\n008,2,-,\n009,0,,\n",
    "transposed": "site,007,008,009\nA,1.5,2,0\nB,4,,\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_blank_is_unreachable_in_every_layout(layout):
    assert read(distances=LAYOUTS[layout]).instance.distance.tolist() == MATRIX


def test_shared_ids_tell_which_column_is_which():
    assert "could be the demand: 'POP2010', 'HOUSEHOLDS'" in refusal(*CENSUS.values())
    market = read(*CENSUS.values(), demand="POP2010")
    assert market.customers["id"][0] == "0410001.00"
    assert market.customers["ID"][0] == "041000100"
    assert market.site_ids == ("Shop_1", "Shop_2", "Shop_3")
    assert market.instance.distance[0].tolist() == [610.25, 2300.5, 4100.5]


def test_numbered_ids_work_without_coordinates():
    customers, sites = "demand\n5\n6\n7\n", "id\n1\n2\n"
    assert read(customers, sites, ",1,2\n1,1,2\n2,3,4\n3,5,6\n").instance.distance[2].tolist() == [5, 6]
    assert read(customers, sites, "a,b,c\n1,3,9.5\n2,3,8.5\n1,1,7.5\n").instance.distance[2].tolist() == [
        9.5,
        8.5,
    ]
    assert "could be the customer" in refusal(customers, sites, "a,b,distance\n1,2,9\n2,1,8\n")


def test_time_or_length_is_asked_about_and_its_unit_is_kept():
    table = "customer,site,road_km,Drive time (min)\n007,A,3,9\n"
    assert "could be the distance" in refusal(distances=table)
    market = read(distances=table, distance="Drive time (min)")
    assert (market.instance.distance[0, 0], market.units.distance) == (9, "min")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (LONG.replace("009", "010"), "d.csv, row 6, column 'customer': No customer has this id ('010')"),
        (LONG + "007,A,3\n", "rows 2, 7, column 'customer': A pair is listed more than once"),
        (LONG.replace(",4", ",-4"), "row 3, column 'distance': This is negative"),
        (LONG.replace("1.5", "1,500"), "row 2: There are more cells than headings"),
        (LONG.split("\n", 1)[1], "The first row is a pair"),
        (WIDE.replace(",4", ",far"), "row 2, column 'B': This is not a number ('far')"),
        (WIDE.replace(",B", ",C"), "d.csv: No site has this id ('C')"),
        ("customer,site\n007,A\n", "needs a column for the distance"),
    ],
    ids=range(8),
)
def test_faults_are_named(table, message):
    assert message in refusal(distances=table)


def test_a_table_without_headings_can_be_declared():
    market = read(distances=LONG.split("\n", 1)[1], distances__header="none")
    assert market.instance.distance.tolist() == MATRIX
