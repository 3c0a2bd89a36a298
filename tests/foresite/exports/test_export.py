import io
import json
import re
from pathlib import Path

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest
import shapely
from PIL import Image

import foresite
from foresite.core.errors import InputError
from foresite.exports.export import SUFFIXES, export
from foresite.exports.report import map_png, report_html
from foresite.exports.spreadsheets import csv_of
from foresite.figures import theme
from tests.support.pictures import FORMULA, MARKUP, MODELS, answered, pacific, village, without_coordinates


def test_csv_holds_sites_and_assignments(tmp_path):
    sites, customers = (
        pd.read_csv(path, dtype={"id": str}) for path in export(*answered(), tmp_path / "plan.csv")
    )
    assert sites["id"].tolist() == ["007", f"'{FORMULA}", "far"]
    assert sites["in_plan"].tolist() == [True, False, False]
    assert customers["site_firm"].fillna("").tolist() == ["leader", "leader", "follower", "follower", ""]
    assert customers["distance"][0] == 1.5
    assert customers["demand"] @ customers["leader_share"] == sites["leader_demand"].sum() == 70


def test_csv_defuses_formulas_in_cells_and_headers_but_not_numbers():
    table = pd.DataFrame({"@head": ["+1+1", " =1", "-2", "a=b"], "x": [-1, 2, 3, 4]})
    assert csv_of(table).decode("utf-8-sig").splitlines() == [
        "'@head,x",
        "'+1+1,-1",
        "' =1,2",
        "-2,3",
        "a=b,4",
    ]


def test_the_workbook_has_no_formula(tmp_path):
    [path] = export(*answered(), tmp_path / "plan.XLSX")
    book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()))
    assert book.sheetnames == ["Summary", "Sites", "Customers"]
    assert [cell.value for cell in book["Sites"]["A"]] == ["id", "007", FORMULA, "far"]
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert ("Demand we keep", 70, "people") in book["Summary"].values


def test_a_geopackage_on_the_globe_puts_each_customer_in_its_region(tmp_path):
    [path] = export(*pacific(), tmp_path / "plan.gpkg")
    layers = {name: gpd.read_file(path, layer=name) for name in gpd.list_layers(path)["name"]}
    assert {name: layer.crs.to_epsg() for name, layer in layers.items()} == dict.fromkeys(
        ("regions", "customers", "sites"), 4326
    )
    served = layers["customers"].dropna(subset="site")
    joined = served.sjoin(layers["regions"], how="left")
    assert joined["site_left"].tolist() == joined["site_right"].tolist()


def test_geojson_follows_its_standard(tmp_path):
    collection = json.loads(export(*pacific(), tmp_path / "plan.geojson")[0].read_bytes())
    regions = [each for each in collection["features"] if each["properties"]["layer"] == "regions"]
    polygons = shapely.get_parts([shapely.geometry.shape(each["geometry"]) for each in regions])
    assert "crs" not in collection
    assert len(collection["features"]) == 2 + 5 + 2
    assert all(each.exterior.is_ccw and each.bounds[2] - each.bounds[0] < 10 for each in polygons)


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson"])
def test_a_planar_market_is_not_passed_off_as_degrees(tmp_path, suffix):
    [path] = export(*answered(), tmp_path / f"plan{suffix}")
    assert gpd.read_file(path, layer=0).crs.is_engineering


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_awkward_columns_and_a_plan_of_no_sites_export(tmp_path, suffix):
    scenario = village().with_parameters(follower_budget=0)
    extras = {"fid": "k", "Site": "mine", "geometry": "g", "Note": "bell\a", "size": float("inf"), "layer": 3}
    scenario = scenario.with_market(
        scenario.market.replace(customers=scenario.market.customers.assign(**extras))
    )
    paths = export(scenario, foresite.evaluate(scenario, []), tmp_path / f"plan{suffix}")
    assert sorted(tmp_path.iterdir()) == sorted(paths)
    assert all(path.stat().st_size > 100 for path in paths)
    if suffix == ".gpkg":
        customer = gpd.read_file(paths[0], layer="customers").iloc[0]
        assert (customer["input_Site"], customer["fid_"], customer["note"]) == ("mine", "k", FORMULA)


def test_the_png_has_our_site_left_of_the_rivals():
    image = Image.open(io.BytesIO(map_png(*answered()))).convert("RGB")
    image = image.crop((0, 0, image.width, image.height - 150))

    def left_edge(colour):
        pixels = image.get_flattened_data()
        return pixels.index(theme.channels(colour)) % image.width

    assert image.width == 1800
    assert 0 < left_edge(theme.LEADER) < image.width / 3 < left_edge(theme.FOLLOWER)


@pytest.mark.parametrize("model", MODELS)
def test_every_models_report_stands_alone_and_keeps_text_as_text(model):
    scenario, result = answered(model)
    page = report_html(scenario, result).decode()
    assert MARKUP not in page
    assert "&lt;b&gt;x&lt;/b&gt; village" in page
    assert scenario.wording.objective in page
    assert "Not proven best" in page
    assert [link[:15] for link in re.findall(r'(?:src|href)="([^"]*)', page)] == ["data:image/png;"]


def test_without_coordinates_tables_and_report_export_and_maps_say_why_not(tmp_path):
    scenario, result = without_coordinates()
    assert "no coordinates" in export(scenario, result, tmp_path / "a.html")[0].read_text(encoding="utf-8")
    assert pd.read_csv(export(scenario, result, tmp_path / "a.csv")[1])["distance"].tolist() == [2]
    for suffix in (".png", ".gpkg", ".geojson"):
        with pytest.raises(InputError, match="no coordinates"):
            export(scenario, result, tmp_path / f"a{suffix}")


@pytest.mark.parametrize(
    ("name", "words"),
    [("a.pdf", "one of .html"), ("a", "no ending"), ("gone/a.csv", "folder does not exist")],
)
def test_a_bad_name_is_a_plain_error(tmp_path, name, words):
    with pytest.raises(InputError, match=words):
        export(*answered(), tmp_path / name)


def test_a_full_disk_leaves_the_earlier_file(tmp_path, monkeypatch):
    def fail(*_arguments):
        raise OSError(28, "No space left on device")

    path = tmp_path / "plan.csv"
    path.write_text("earlier")
    monkeypatch.setattr(Path, "write_bytes", fail)
    with pytest.raises(InputError, match="No space left"):
        export(*answered(), path)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["earlier"]
