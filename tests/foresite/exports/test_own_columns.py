"""A user's own columns leave as they came."""

import csv
import io
import json
import zipfile
from xml.etree import ElementTree

import geopandas as gpd
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import foresite
from foresite.exports.gis import geojson, geopackage
from foresite.exports.spreadsheets import customers_csv, workbook
from tests.support.pictures import village

LONG = 123456789012345678


def with_columns(**columns):
    scenario = village()
    customers = pd.concat([scenario.market.customers, pd.DataFrame(columns)], axis=1)
    scenario = scenario.with_market(scenario.market.replace(customers=customers))
    return scenario, foresite.evaluate(scenario, ["007"])


def csv_columns(content):
    return {
        name: cells
        for name, *cells in zip(*csv.reader(io.StringIO(content.decode("utf-8-sig"))), strict=True)
    }


def sheet_columns(content):
    rows = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name("Customers").to_python()
    return {name: cells for name, *cells in zip(*rows, strict=True)}


def test_csv_adds_no_decimals_to_numbers_beside_blanks():
    found = csv_columns(
        customers_csv(
            *with_columns(
                postcode=[94110, None, 10115, 1, 2],
                code=pd.array([LONG, None, 3, 4, 5], "Int64"),
                rent=[1, 2.5, None, 0.1, -3],
                version=["101.10", "-1,5", "-1e5", "007", "-1+1"],
            )
        )
    )
    assert found["postcode"] == ["94110", "", "10115", "1", "2"]
    assert found["code"] == [str(LONG), "", "3", "4", "5"]
    assert found["rent"] == ["1", "2.5", "", "0.1", "-3"]
    assert found["version"] == ["101.10", "-1,5", "-1e5", "007", "'-1+1"]


def test_a_workbook_keeps_long_numbers_and_any_text():
    texts = ["_x0041_", "_x005F_x0041_", "bell\a", "a\rb", "end\uffff"]
    content = workbook(*with_columns(code=pd.array([LONG, None, 3, -LONG, 10**15 - 1], "Int64"), text=texts))
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        sheet = ElementTree.fromstring(archive.read("xl/worksheets/sheet3.xml"))
    assert "end_xFFFF_" in sheet.itertext()
    found = sheet_columns(content)
    assert found["code"] == [str(LONG), "", "3", str(-LONG), str(10**15 - 1)]
    assert found["text"][:4] == texts[:4]


def test_layers_keep_whole_numbers_beside_blanks():
    case = with_columns(code=pd.array([LONG, None, 3, 4, 5], "Int64"))
    properties = [each["properties"] for each in json.loads(geojson(*case))["features"]]
    assert [each["code"] for each in properties if each["layer"] == "customers"] == [str(LONG), None, *"345"]
    first = gpd.read_file(io.BytesIO(geopackage(*case)), layer="customers", rows=1)
    assert first["code"].tolist() == [str(LONG)]


def test_too_many_columns_for_a_geopackage_are_counted():
    def wide(count):
        return with_columns(**{f"c{each}": [each] * 5 for each in range(count)})

    with pytest.raises(foresite.InputError, match="customers have too many columns") as refusal:
        geopackage(*wide(2000))
    excess = int(str(refusal.value).split("Drop ")[1].split()[0])
    assert geopackage(*wide(2000 - excess)).startswith(b"SQLite")
