"""Ordinary files that are easy to misread: each has its right reading, or a question that can be answered."""

import datetime
import io
import json
import pickle
import zipfile

import geopandas
import numpy as np
import openpyxl
import pandas as pd
import pytest

import foresite
from foresite import ForesiteWarning, Market
from foresite.files.scenarios import parse_upload
from tests.support.tables import read, refusal

pytestmark = pytest.mark.filterwarnings("ignore::foresite.ForesiteWarning")

TOWNS = """\
id,name,lat,lon,population
T1,Aldmere,52.412,-1.531,4200
T2,Brackwell,52.447,-1.468,3150
T3,Corvale,52.381,-1.442,2780
"""
STORES = "id,name,lat,lon\n11,Mill Lane,52.4205,-1.5102\n12,Canal Wharf,52.3911,-1.4633\n"
MINUTES = [[4.5, 11.2], [8.1, 10.4], [13.6, 63.5]]


def with_columns(table, **columns):
    return pd.read_csv(io.StringIO(table), dtype=str).assign(**columns).to_csv(index=False)


def long(cells, heading="distance", sites=("11", "12")):
    rows = (f"T{i + 1},{site},{row[j]}" for i, row in enumerate(cells) for j, site in enumerate(sites))
    return f"customer,site,{heading}\n" + "\n".join(rows)


def distances(table, towns=TOWNS, stores=STORES, **options):
    return read(towns, stores, table, **options).instance.distance


def workbook(formats=None, **sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for column, form in (formats or {}).items():
            for cell in sheet[column]:
                cell.number_format = form
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"owner": ["Own store", "Competitor A"]}, "leader candidate follower candidate"),
        ({"isCompetitor": ["FALSE", "TRUE"]}, "leader candidate follower candidate"),
        ({"ours": ["x", None], "existing": ["N", "Y"]}, "leader candidate follower open"),
        ({"category": ["Existing store", "Competitor"]}, "leader open follower open"),
        ({"status": ["Planned", "Permanently closed"]}, "either candidate either excluded"),
        ({"firm": ["ours", "ours"], "status": ["may close", "Trading"]}, "leader closable leader open"),
        ({"competitors": [3, 0]}, "either candidate either candidate"),
    ],
)
def test_firm_and_status_in_the_tables_own_words(columns, expected):
    sites = read(TOWNS, with_columns(STORES, **columns)).sites
    assert " ".join(sites[["firm", "status"]].to_numpy().ravel()) == expected


def test_an_unknown_word_is_a_question_with_an_answer():
    stores = with_columns(STORES, chain=["Lidl", "Spar"], status=["Under offer", "open"])
    assert "--read 'sites.status.under offer=candidate'" in refusal(TOWNS, stores, sites__firm="chain")
    choices = {"firm": "chain", "firm.Lidl": "leader", "firm.*": "follower", "status.under offer": "required"}
    sites = read(TOWNS, stores, **choices).sites
    assert sites[["firm", "status"]].to_numpy().tolist() == [["leader", "required"], ["follower", "open"]]


@pytest.mark.parametrize(
    "cells",
    [
        [["0:04:30", "00:11:12"], ["8:06", "10:24"], ["13:36", "1:03:30"]],
        [["4 min 30 s", "11.2 mins"], ["486s", "PT10M24S"], ["13m 36s", "1 hour 3.5 minutes"]],
        [["0 days 00:04:30", "0:11:12"], ["0:08:06", "0:10:24"], ["0:13:36", "1:03:30"]],
    ],
)
def test_durations_become_minutes(cells):
    market = read(TOWNS, STORES, long(cells))
    assert market.instance.distance == pytest.approx(np.array(MINUTES))
    assert market.units.distance == "min"


def test_a_workbooks_durations_and_lengths_with_units():
    rows = [[f"T{i + 1}", *(datetime.timedelta(minutes=m) for m in row)] for i, row in enumerate(MINUTES)]
    assert distances(workbook(times=[["town", 11, 12], *rows])) == pytest.approx(np.array(MINUTES))
    assert distances(long([["850 m", "1.2 km"]] * 3))[0] == pytest.approx([0.85, 1.2])


@pytest.mark.parametrize(
    "position",
    [
        {"lat": "52°25'30\"N", "lon": "1°30'36\"W"},
        {"lat": "N 52° 25.5′", "lon": "W 001° 30.6′"},
        {"lat": "52 25 30", "lon": "-1 30 36"},
        {"lat": "52,425° N", "lon": "1,51° W"},
        {"lat": "522530N", "lon": "0013036W"},
        {"where": "52.425, -1.51"},
        {"where": "(-1.51 52.425)"},
        {"where": "52,425; -1,51"},
        {"where": "1°30'36\"W 52°25'30\"N"},
        {"link": "https://maps.example/place/@52.425,-1.51,17z"},
    ],
)
def test_positions_as_they_are_copied(position):
    sites = pd.DataFrame([position]).to_csv(index=False)
    assert read(TOWNS, sites).site_points[0] == pytest.approx([-1.51, 52.425])


@pytest.mark.parametrize("subgroup", ["pop_65+", "Population (0-14)", "pop65", "Population (per km2)"])
def test_a_subgroup_is_not_taken_for_everybody(subgroup):
    towns = with_columns(TOWNS.replace("population", "everyone"), **{subgroup: [8, 6, 5]})
    assert "--read customers.demand=everyone" in refusal(towns, STORES)


def test_the_suggested_demand_is_a_count():
    towns = "lat,lon,area_km2,median_age,adults\n52.4,-1.5,3.42,41,4200\n"
    assert refusal(towns, STORES).endswith("--read customers.demand=adults (or 'none').")


@pytest.mark.parametrize("separator", ",;")
def test_thousands_beside_decimal_points_are_asked_about(separator):
    towns = TOWNS.replace("4200", "4.200").replace("3150", "315").replace("2780", "2.781")
    towns = towns.replace(",", separator)
    assert "--read customers.decimal=comma" in refusal(towns, STORES)
    customers = read(towns, STORES, customers__decimal="comma").customers
    assert (customers["demand"].tolist(), customers["lat"][0]) == ([4200, 315, 2781], 52.412)


@pytest.mark.parametrize(
    "head",
    [
        [["Town", "Position", None, "Population"], [None, "Latitude", "Longitude", None]],
        [["Town", "Lat", "Lon", "B01003_001E"], ["Geography", "Latitude", "Longitude", "Estimate!!Total"]],
    ],
)
def test_two_rows_of_headings_behind_a_sheet_of_notes(head):
    rows = [["Aldmere", 52.412, -1.531, 4200], ["Brackwell", 52.447, -1.468, 3150]]
    notes = [["Title", "Towns"], ["Edition", "Second"]]
    book = workbook(About=notes, T1=[*head, *rows, [], ["Source: the census of 2021"]])
    customers = read(book, STORES, demand=head[0][3]).customers
    assert customers[["id", "lat", "lon", "demand"]].to_numpy().tolist() == rows


def test_a_column_that_only_looks_like_an_id_may_repeat():
    stores = "Store No,Name,Lat,Lon\n1,A,52.4,-1.5\n2,B,52.4,-1.4\n1,C,52.3,-1.5\n"
    assert read(TOWNS, stores).site_ids == ("A", "B", "C")


def test_a_row_for_each_year_and_sex():
    towns = pd.read_csv(io.StringIO(TOWNS))
    shares = {"Male": 0.4, "Female": 0.6, "Total": 1}
    parts = [towns.assign(year=y, sex=s, population=towns.population * shares[s] * (y - 2021))
             for y in (2022, 2023) for s in shares]  # fmt: skip
    table = pd.concat(parts).to_csv(index=False)
    message = refusal(table, STORES)
    assert "customers.only.year=2023" in message
    assert "customers.only.sex=Total" in message
    assert read(table, STORES, only__year=2022, only__sex="total").customers["demand"].sum() == 10130


@pytest.mark.parametrize(
    ("people", "parents"),
    [
        ([1000, 500, 300, 200], "Row 2 "),
        ([500, 300, 201, 1000], "Row 5 "),
        ([800, 500, 300, 650, 400, 150, 100], "Rows 2, 5 "),
        ([1450, 800, 500, 300, 650, 400, 150, 100], "Rows 2, 3, 6 "),
    ],
)
def test_a_district_beside_its_wards(people, parents):
    table = "x,y,population\n" + "".join(f"{at},0,{count}\n" for at, count in enumerate(people))
    assert parents in refusal(table, "x,y\n0,0")
    assert read(table, "x,y\n0,0", totals="drop").customers["demand"].sum() in (1000, 1001, 1450)


@pytest.mark.parametrize("marker", [-1, -9999, 999, 99999, 2147483647, 3.4028235e38, 1.79e308, "no route"])
def test_a_marker_means_no_route(marker):
    table = long([[4.5, marker], *MINUTES[1:]])
    assert distances(table).tolist() == [[4.5, np.inf], *MINUTES[1:]]


def test_a_long_way_is_no_marker_and_a_marker_can_be_kept():
    assert distances(long([[4.5, 1234], *MINUTES[1:]]))[0, 1] == 1234
    assert distances(long([[4.5, 9999], *MINUTES[1:]]), markers="keep")[0, 1] == 9999


@pytest.mark.parametrize(
    "table",
    [
        "town,T1,T2,T3\nT1,0,6,7\nT2,,0,8\nT3,,,0",
        "town,T1,T2,T3\nT1,-,,\nT2,6,-,\nT3,7,8,-",
        "from,to,km\nT1,T2,6\nT1,T3,7\nT2,T3,8",
        "from,to,km\nT1,T2,6\nT1,T3,7\nT2,T3,8\nT2,T1,6\nT3,T1,7\nT3,T2,8",
    ],
)
@pytest.mark.parametrize("towns", [TOWNS, "id,demand\nT1,1\nT2,1\nT3,1"])
def test_towns_against_themselves(table, towns):
    assert distances(table, towns, towns).tolist() == [[0, 6, 7], [6, 0, 8], [7, 8, 0]]
    assert np.isinf(distances(table, towns, towns, gaps="keep")).any()


@pytest.mark.parametrize(
    "sites", [("11.0", "12.0"), ("011", "012"), ("X11", "X12"), ("11", "12", "13", "14")]
)
def test_retyped_and_surplus_sites(sites):
    cells = [[*row, 1, 2][: len(sites)] for row in MINUTES]
    assert distances(long(cells, sites=sites)).tolist() == MINUTES
    wide = pd.DataFrame(cells, ["t1", "t-2", "T03"], sites).to_csv()
    assert distances(wide).tolist() == MINUTES


def test_a_lines_name_outranks_its_numbers_and_time_is_offered_first():
    lines = "Name,OriginID,DestinationID,Total_Kilometers,Total_TravelTime\n"
    lines += "Corvale - Mill Lane,1,1,2,13.6\nAldmere - Canal Wharf,2,2,3,11.2\n"
    assert "--read distances.distance=Total_TravelTime" in refusal(TOWNS, STORES, lines)
    found = distances(lines, distance="Total_TravelTime")
    assert (found[2, 0], found[0, 1]) == (13.6, 11.2)


SECONDS = (np.array(MINUTES) * 60).tolist()


@pytest.mark.parametrize(
    "reply",
    [
        {"code": "Ok", "durations": SECONDS, "distances": MINUTES},
        {"durations": np.transpose(SECONDS).tolist()},
        {"sources_to_targets": [[{"time": time} for time in row] for row in SECONDS]},
        {
            "origin_addresses": [],
            "rows": [{"elements": [{"duration": {"value": t}} for t in r]} for r in SECONDS],
        },
        MINUTES,
    ],
)
def test_a_routers_reply(reply):
    assert distances(json.dumps(reply)) == pytest.approx(np.array(MINUTES))


def test_a_reply_for_other_points_is_refused():
    assert "is 2 by 2" in refusal(TOWNS, STORES, json.dumps({"durations": SECONDS[:2]}))
    reply = {"durations": SECONDS, "sources": [{"location": [-1.6, 52.5]}] * 3}
    assert "origins lie about" in refusal(TOWNS, STORES, json.dumps(reply))
    assert distances("4.5,11.2\n8.1,10.4\n13.6,63.5").tolist() == MINUTES


def test_a_frame_keeps_the_ids_in_its_index():
    towns = pd.DataFrame({"id": [103, 101, 102], "demand": 1})
    stores = pd.DataFrame({"id": [11, 12]})
    wide = pd.DataFrame(MINUTES, [103, 101, 102], [11, 12]).sort_index()
    stacked = wide.stack().rename("distance")
    for frame in (wide, stacked, stacked.to_frame(), stacked.rename_axis(["customer", "site"]).swaplevel()):
        assert distances(frame, towns, stores).tolist() == MINUTES
        assert Market(towns, stores, frame).instance.distance.tolist() == MINUTES
    assert distances(pd.DataFrame(MINUTES), towns, stores).tolist() == MINUTES


@pytest.mark.parametrize(
    ("heading", "cell", "table", "radius"),
    [
        ("Radius (miles)", 3, None, 4.828032),
        ("radius_m", 800, None, 0.8),
        ("radius", "2 mi", None, 3.218688),
        ("Radius (min)", 10, long(MINUTES, "seconds"), 600),
    ],
)
def test_a_radius_takes_the_unit_of_the_distances(heading, cell, table, radius):
    towns = with_columns(TOWNS, **{heading: cell})
    assert read(towns, STORES, table).customers["radius"][0] == pytest.approx(radius)


def test_a_code_is_read_as_the_workbook_shows_it():
    book = workbook({"A": "00000"}, towns=[["id", "x", "y"], [1067, 0, 0], [10245, 1, 1]])
    assert read(book, "x,y\n0,0").customers["id"].tolist() == ["01067", "10245"]


def test_all_folders_of_a_web_map_are_sites():
    def folder(name, lon):
        point = f"<Point><coordinates>{lon},52.4</coordinates></Point>"
        return f"<Folder><name>{name}</name><Placemark><name>At {lon}</name>{point}</Placemark></Folder>"

    folders = folder("Stores", -1.5) + folder("Rivals", -1.4)
    kml = f'<?xml version="1.0"?><kml><Document>{folders}</Document></kml>'
    assert read(TOWNS, kml, firm__stores="leader").sites["firm"].tolist() == ["leader", "follower"]


@pytest.mark.parametrize(
    ("name", "page"),
    [("Dolní Řečice Březůvka", "cp1250"), ("Łódź Żory Książ", "cp1250"), ("Ærø Søby", "cp1252")],
)
def test_a_scenario_in_a_code_page(name, page):
    rows = {"customers": [{"name": name, "x": 0, "y": 0}], "sites": [{"x": 0, "y": 0}]}
    text = json.dumps({**rows, "model": {"name": "profit"}}, ensure_ascii=False)
    with pytest.warns(ForesiteWarning, match=page):
        assert parse_upload("plan.json", text.encode(page)).market.customers["id"][0] == name


def test_a_shapefile_without_its_cpg(tmp_path):
    points = geopandas.points_from_xy([-1.5], [52.4])
    geopandas.GeoDataFrame({"name": ["Großweiße"]}, geometry=points, crs=4326).to_file(tmp_path / "a.shp")
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for suffix in ("shp", "shx", "dbf", "prj"):
            archive.write(tmp_path / f"a.{suffix}", f"a.{suffix}")
    assert read(file.getvalue(), STORES).customers["id"][0] == "Großweiße"


def test_our_planar_export_reads_back_as_a_plane(tmp_path):
    market = read("id,x,y,demand\na,1.25,2.5,3\nb,4,5,6", "id,x,y\ns,1,1\nt,5,5")
    scenario = foresite.Scenario(market, parameters={"leader_budget": 1, "follower_budget": 1})
    foresite.export(scenario, foresite.evaluate(scenario, ["s"]), path := tmp_path / "plan.geojson")
    again = foresite.read_market(path, path)
    assert (again.axes, again.site_ids) == (("x", "y"), ("s", "t"))
    assert again.customer_points.tolist() == market.customer_points.tolist()


def test_own_columns_are_numbers_only_if_nothing_is_lost():
    columns = {
        "zip": ["94110", None, "10115"],
        "rent": ["1", "2.5", None],
        "tract": ["101.10", "101.2", "7"],
        "card": ["123456789012345678", None, "1"],
    }
    found = read(with_columns(TOWNS, **columns), STORES).customers.iloc[0]
    assert found[list(columns)].tolist() == [94110, 1, "101.10", "123456789012345678"]
    rows = [{"x": 0, "y": 0, "card": 123456789012345678}, {"x": 1, "y": 0}]
    assert read(rows, "x,y\n0,0", demand="none").customers["card"][0] == "123456789012345678"


def test_python_warns_of_what_the_command_would():
    with pytest.warns(ForesiteWarning, match="The demand is blank") as caught:
        market = read(TOWNS.replace("3150", ""), STORES, long([[4.5, 0], *MINUTES[1:]]))
    assert caught[0].filename.endswith("tables.py")  # the caller
    scenario = foresite.Scenario(market, parameters={"leader_budget": 1, "follower_budget": 1})
    with pytest.warns(ForesiteWarning, match="far apart"):
        pickle.loads(pickle.dumps(foresite.evaluate))(scenario, ["11"])
