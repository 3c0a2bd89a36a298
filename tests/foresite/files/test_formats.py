import io

import numpy as np
import pandas as pd
import pytest
import shapely

from foresite import Market
from foresite.files.source import Source
from tests.support.layers import FORMATS, customer_layer, shapefile_parts, written, zipped
from tests.support.tables import EXPECTED, SITES, customer_frame, customer_rows, read, refusal

PLACES = np.array([row[2:4] for row in EXPECTED])


@pytest.mark.parametrize("suffix", FORMATS)
def test_every_format_gives_the_same_customers(suffix, tmp_path):
    market = read(Source(f"towns.{suffix}", FORMATS[suffix](tmp_path)))
    assert customer_rows(market) == EXPECTED
    assert list(market.customers) == ["id", "name", "lon", "lat", "demand"]


def test_sheets_are_found_by_name_or_asked_for():
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer) as book:
        pd.DataFrame(["Notes"]).to_excel(book, sheet_name="Read me", index=False)
        customer_frame().to_excel(book, sheet_name="2026", index=False)
        pd.read_csv(io.StringIO(SITES)).to_excel(book, sheet_name="Stores", index=False)
    source = Source("book.xlsx", buffer.getvalue())
    assert "--read customers.sheet=2026" in refusal(source, source)
    assert read(source, source, customers__sheet="2026") == read()


def test_any_layer_of_a_geopackage_is_reprojected(tmp_path):
    path = tmp_path / "market.gpkg"
    customer_layer().head(1).to_file(path, layer="old")
    customer_layer().to_crs(2056).assign(x=1, y=2).to_file(path, layer="new")
    source, notes = Source.at(path), []
    assert "More than one layer" in refusal(source)
    market = read(source, customers__sheet="new", notes=notes)
    assert market.geographic
    assert market.customer_points == pytest.approx(PLACES, abs=1e-6)
    assert "straight distances are in km" in notes[0]


def test_a_shapefile_without_its_system_is_asked_about(tmp_path):
    parts = shapefile_parts(customer_layer().to_crs(2056), tmp_path)
    assert read(tmp_path / "towns.shp").customer_points == pytest.approx(PLACES, abs=1e-6)
    assert ".dbf is missing" in refusal(parts["export/data/towns.shp"])
    del parts["export/data/towns.prj"]
    source = Source("towns.zip", zipped(parts))
    assert "state no system" in refusal(source)
    assert read(source, customers__crs="EPSG:2056").customer_points == pytest.approx(PLACES, abs=1e-6)


def test_geojson_in_metres_states_its_system_or_is_asked_about():
    layer = customer_layer().to_crs(2056)
    assert read(layer.to_json()).customer_points == pytest.approx(PLACES, abs=1e-6)
    assert "state no system" in refusal(layer.set_crs(None, allow_override=True).to_json())


def test_a_polygon_becomes_a_point_inside_and_keeps_its_shape():
    horseshoe = shapely.box(8, 47, 9, 48) - shapely.box(8.2, 47.2, 8.8, 48)
    bow_tie = shapely.Polygon([(8, 47), (9, 48), (9, 47), (8, 48)])
    layer = customer_layer().set_geometry([horseshoe, bow_tie, shapely.Point(8, 47)], crs=4326)
    for market in (read(layer.to_json()), read(written(layer.to_parquet)), Market(layer, layer)):
        assert horseshoe.contains(shapely.Point(market.customer_points[0]))
        assert shapely.from_wkt(market.customers["shape"][0]).equals(horseshoe)
        assert market.customers["shape"].notna().tolist() == [True, True, False]


def test_a_frame_without_a_system_is_a_plane():
    layer = customer_layer().set_crs(None, allow_override=True)
    assert read(layer, layer).axes == Market(layer, layer).axes == ("x", "y")


def test_a_feature_without_geometry_is_named_by_row():
    layer = customer_layer()
    layer.loc[1, "geometry"] = None
    assert "row 2, column 'lon': The coordinate is missing" in refusal(layer.to_json())
