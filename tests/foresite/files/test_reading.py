"""Guesses are told, doubts are asked about, and problems come together."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from foresite import InputError, read_market
from foresite.files.choices import parse_choices
from foresite.files.templates import TEMPLATES, template_bytes
from tests.support.tables import CUSTOMERS, EXPECTED, SITES, customer_frame, customer_rows, read, refusal

PLANE = "id,x,y\nA,0,0\n"


def demand(text, **choices):
    return read(text, PLANE, **choices).customers["demand"].tolist()


def test_clean_files_and_the_templates_need_no_word():
    notes = []
    read(notes=notes)
    assert notes == []
    assert read(*map(template_bytes, TEMPLATES)).instance.distance[1].tolist() == [16, 8, 2, 22]


def test_a_guessed_column_is_told_and_can_be_overridden():
    text, notes = "x,y,Population,score\n0,0,5,7\n", []
    assert demand(text, notes=notes) == [5]
    assert notes == ["c.csv: The demand was taken from the column 'Population' (customers.demand)."]
    assert demand(text, demand="SCORE") == [7]
    assert demand(text, customers__demand="none") == [1]
    assert "Did you mean 'score'" in refusal(text, PLANE, demand="scor")


@pytest.mark.parametrize("headings", ["population,households", "demand,demand", "turnover_q1,turnover_q2"])
def test_a_doubtful_demand_is_asked_about(headings):
    assert "--read" in refusal(f"x,y,{headings}\n0,0,5,7\n", PLANE)


def test_the_canonical_name_wins_and_other_columns_are_kept():
    customers = read("x,y,demand,population,zip\n0,0,5,7,01234\n", PLANE).customers
    assert customers[["id", "demand", "population", "zip"]].to_numpy().tolist() == [["1", 5, 7, "01234"]]


def test_a_missing_or_blank_demand_is_told():
    notes = []
    assert demand("x,y\n0,0\n", notes=notes) + demand("x,y,demand\n0,0,\n1,1,4\n", notes=notes) == [1, 1, 4]
    assert "every customer counts as 1" in notes[0]
    assert "row 2, column 'demand': The demand is blank" in notes[1]


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [('x,y,demand\n0,0,"1,234"\n', 1234, 1.234), ("x;y;demand\n0;0;1.234\n", 1.234, 1234)],
)
def test_a_lone_separator_is_asked_about(text, point, comma):
    assert "in row 2 could be 1234 or about 1" in refusal(text, PLANE)
    assert demand(text, decimal="point") == [point]
    assert demand(text, decimal="comma") == [comma]


def test_other_numbers_settle_a_separator_aloud():
    notes = []
    assert demand("x,y,demand\n0,0,1.234\n") == [1.234]
    assert demand("x;y;demand\n0,5;0;1.234\n", notes=notes) == [1234]
    assert "'1.234' in row 2 was read with a decimal comma" in notes[0]


@pytest.mark.parametrize("row", ["Total,,,,13550.5", ",,,,13550.5", "Sum,,25.6019,142.1273,13550.5"])
def test_a_totals_row_is_asked_about(row):
    assert "Row 5 looks like a total" in refusal(CUSTOMERS + row)
    assert customer_rows(read(CUSTOMERS + row, totals="drop")) == EXPECTED


def test_a_site_named_total_is_a_site():
    assert read(sites=SITES + "Total,8.5,47.3,follower,open").site_ids == ("A", "B", "Total")


def test_swapped_coordinates_are_asked_about():
    swapped = SITES.replace("lon,lat", "lat,lon")
    assert "look swapped" in refusal(sites=swapped)
    assert read(sites=swapped, sites__swap="yes") == read()
    for place in ("37.7,-122.4", "40.7,-74.0"):
        text = f"lon,lat\n{place}\n"
        assert "look swapped" in refusal(text, text)
        assert read(text, text, swap="yes").site_points.tolist() == [[*map(float, place.split(",")[::-1])]]


@pytest.mark.parametrize(
    "sites", ["lon,lat\n2683000,1247000", "E,N,wkt\n,,POINT (2683000 1247000)", "x,y\n2683000,1247000"]
)
def test_projected_coordinates_need_a_system(sites):
    assert "--read sites.crs=EPSG:CODE" in refusal(sites=sites)
    assert read(sites=sites, sites__crs="2056").site_points[0] == pytest.approx([8.5375, 47.3686], abs=1e-3)


def test_a_system_is_a_known_code_or_the_plane():
    metres = "lon,lat\n2683000,1247000"
    assert read(metres, metres, crs="planar").axes == ("x", "y")
    assert "is unknown" in refusal(metres, metres, crs="EPSG:999999")
    assert "Use a code such as" in refusal(metres, metres, crs="+proj=utm +zone=32")


def test_unrecognised_coordinates_can_be_named():
    text = "id,a,b\n1,8.5,47.3\n"
    assert "--read sites.lon=a" in refusal(sites=text)
    assert read(sites=text, sites__x="a", sites__y="b", sites__crs="4326").site_points.tolist() == [
        [8.5, 47.3]
    ]


def test_a_table_without_headings_loses_no_row():
    market = read("1,2\n3,4\n", PLANE, customers__x="Column 1", customers__y="Column 2")
    assert market.customer_points.tolist() == [[1, 2], [3, 4]]


def test_firms_and_statuses_go_by_their_usual_words():
    sites = "lon,lat,Owner,Status,State\n8.5,47.3, Ours ,EXISTING,ZH\n8.6,47.3,Competitor,,ZH\n"
    words = read(sites=sites).sites[["firm", "status"]].to_numpy().tolist()
    assert words == [["leader", "open"], ["follower", "candidate"]]


def test_problems_of_all_tables_come_together_under_the_files_own_rows_and_headings():
    customers = "Title\n\nid,lng,lat,pop\na,8.5,,1\nb,8.5,47.3,many\nb,8.5,47.3,-4\n"
    assert refusal(customers, SITES.replace("follower", "")).splitlines() == [
        "c.csv, row 4, column 'lat': The coordinate is missing. Fill it in, or delete the row.",
        "c.csv, rows 5, 6, column 'id': An id is used more than once ('b'). Give every row an id of its own.",
        "c.csv, row 5, column 'pop': This is not a number ('many'). Write a plain number.",
        "c.csv, row 6, column 'pop': This is negative ('-4'). Use 0 or more.",
        "s.csv, row 3, column 'firm': An open site must belong to a firm ('either'). "
        "Set its firm to leader (ours) or follower (the rival's).",
    ]


def test_an_unreadable_table_does_not_hide_the_others_problems():
    message = refusal("", SITES.replace("47.37", ""))
    assert "c.csv: The file is empty" in message
    assert "s.csv, row 2" in message


def test_frames_are_read_like_files():
    frame = customer_frame().rename(columns={"demand": "Weight", "lon": "long"}).set_index("id")
    assert customer_rows(read(frame)) == EXPECTED
    matrix = pd.DataFrame({"A": [1, 2, 3], "B": [4, None, 6]}, index=["007", "008", "009"])
    assert read(distances=matrix).instance.distance.tolist() == [[1, 4], [2, np.inf], [3, 6]]


def test_choices_are_checked():
    assert parse_choices(["Customers.Demand=a=b"]) == {"customers.demand": "a=b"}
    with pytest.raises(InputError, match="KEY=VALUE"):
        parse_choices(["demand"])
    assert "Did you mean 'customers.demand'" in refusal(customer__demand="pop")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"(?s)nowhere\.csv: There is no such file.*cannot be read"):
        read_market(tmp_path / "nowhere.csv", tmp_path)


def test_plain_tables_do_without_the_gis_libraries(tmp_path):
    (tmp_path / "c.csv").write_bytes(CUSTOMERS.encode())
    script = "import foresite, sys; foresite.read_market('c.csv', 'c.csv'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True).split()
    assert "pandas" in loaded
    assert not {"geopandas", "shapely", "pyproj", "pyogrio"} & set(loaded)
