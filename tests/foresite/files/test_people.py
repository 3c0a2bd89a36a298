"""Population grids: rasters, the census grid and H3, cut and merged."""

import io

import h3
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from pyproj import Transformer
from rasterio.transform import from_origin
from rasterio.windows import Window

from foresite import InputError, read_market
from foresite.files.source import Source

pytestmark = pytest.mark.filterwarnings(
    "ignore::foresite.ForesiteWarning", "ignore:Dataset has no geotransform"
)

PEOPLE = np.array([[10, 0, -200, 5], [20, 30, 0, 0], [0, 0, 0, 400], [1.5, 0, 7, 0]])
TOTAL = 473.5
MOLLWEIDE = {"crs": "ESRI:54009", "transform": from_origin(658_000, 5_816_000, 1000, 1000), "nodata": -200}


def raster(path, values=PEOPLE, **changes):
    bands = values if values.ndim == 3 else values[None]
    count, height, width = bands.shape
    with rasterio.open(
        path, "w", "GTiff", width, height, count, dtype=bands.dtype, **MOLLWEIDE | changes
    ) as file:
        file.write(bands)
    return path


def customers(given, **options):
    return read_market(
        Source("p.csv", given.encode()) if isinstance(given, str) else given, **options
    ).customers


def refusal(given, **options):
    with pytest.raises(InputError) as caught:
        customers(given, **options)
    return str(caught.value)


def test_a_raster_gives_its_inhabited_cells_with_their_shapes(tmp_path):
    path = raster(tmp_path / "pop.tif")
    found = customers(path)
    assert (len(found), found["demand"].sum(), found["cell_km"][0]) == (7, TOTAL, 1)
    centre = Transformer.from_crs("ESRI:54009", 4326, always_xy=True).transform(658_500, 5_815_500)
    assert found[["lon", "lat"]].iloc[0].tolist() == pytest.approx(centre, abs=1e-6)
    assert shapely.intersects_xy(shapely.from_wkt(found["shape"]), found["lon"], found["lat"]).all()
    assert customers(Source("upload.tif", path.read_bytes())).equals(found)


def test_merging_keeps_the_total_at_the_centre_of_population(tmp_path):
    path, notes = raster(tmp_path / "pop.tif"), []
    fine, merged = customers(path), customers(path, cell_km=2, spend=3, on_note=notes.append)
    assert merged["people"].tolist() == [60, 5, 407, 1.5]
    assert merged["demand"].sum() == 3 * TOTAL
    for axis in ("lon", "lat"):
        assert np.average(merged[axis], weights=merged["demand"]) == pytest.approx(
            np.average(fine[axis], weights=fine["demand"]), abs=1e-6
        )
    assert "7 rows were merged into 4 cells of about 2 km" in notes[0]
    assert "on average" in notes[0]


def test_a_global_raster_is_read_by_window(tmp_path):
    """All of it would be 150 GB of floats."""
    path, step = tmp_path / "world.tif", 1 / 600
    grid = {"crs": "EPSG:4326", "transform": from_origin(-180, 90, step, step), "nodata": -1}
    tiles = {"tiled": True, "sparse_ok": True, "blockxsize": 512, "blockysize": 512, "compress": "deflate"}
    with rasterio.open(path, "w", "GTiff", 216_000, 108_000, 1, dtype="float32", **grid, **tiles) as file:
        for lon in (8, 100):
            file.write(PEOPLE.astype("float32"), 1, window=Window((180 + lon) * 600, 41 * 600, 4, 4))
    assert customers(path, area=(7.9, 48.9, 8.1, 49.1))["demand"].sum() == TOTAL
    assert customers(path, area=(7, 47, 12, 51))["demand"].sum() == TOTAL  # in blocks
    assert customers(path, sites=[{"lon": 8.05, "lat": 49}])["demand"].sum() == TOTAL
    assert "Give the area of the market" in refusal(path)
    assert "Nobody lives in this area" in refusal(path, area=(20, 20, 21, 21))


HILLS = 300 + 100 * np.sin(np.arange(30) / 5) * np.cos(np.arange(30) / 7)[:, None]


@pytest.mark.parametrize(
    ("values", "changes", "message", "answer"),
    [
        (HILLS, {}, "as smoothly as elevations", {"values": "people"}),
        (HILLS - 300, {}, "some are negative", {"values": "people"}),
        (np.stack([PEOPLE] * 2), {}, "has 2 bands", {"band": 2}),
        (PEOPLE, {"crs": None}, "states no coordinate system", {"crs": "ESRI:54009"}),
        (PEOPLE, {"crs": None, "transform": None}, "does not say where it lies", None),
        (np.ones((3, 4, 4), "uint8"), {"nodata": None}, "a picture", None),
        (PEOPLE * 0, {}, "Nobody lives", None),
    ],
)
def test_a_raster_that_is_not_plainly_people(tmp_path, values, changes, message, answer):
    path = raster(tmp_path / "a.tif", values, **changes)
    assert message in refusal(path)
    if answer:
        assert customers(path, choices=answer)["demand"].sum() > 0


def test_a_density_is_multiplied_by_the_cells_area_and_damage_is_told(tmp_path):
    path = raster(tmp_path / "pop_density.tif", transform=from_origin(658_000, 5_816_000, 500, 500))
    assert "--read customers.values=density" in refusal(path)
    assert customers(path, choices={"values": "density"})["demand"].sum() == pytest.approx(
        TOTAL / 4, rel=0.01
    )
    assert "damaged" in refusal(Source("cut.tif", path.read_bytes()[:100]))


CENSUS = """\
GRD_ID,T,M,F
CRS3035RES1000mN1428000E4732000,6,3,3
CRS3035RES1000mN1428000E4733000,10,4,6
CRS3035RES1000mN1440000E4720000,900,400,500
MT_unallocated,7,3,4
"""


@pytest.mark.parametrize(
    "text", [CENSUS, CENSUS.replace("CRS3035RES1000m", "1km").replace("000E", "E").replace("000,", ",")]
)
def test_the_census_grid_is_placed_by_its_ids(text):
    notes = []
    found = customers(text, on_note=notes.append)
    centre = Transformer.from_crs(3035, 4326, always_xy=True).transform(4_732_500, 1_428_500)
    assert found[["lon", "lat"]].iloc[0].tolist() == pytest.approx(centre, abs=1e-6)
    assert found["demand"].tolist() == [6, 10, 900]
    assert "MT_unallocated" in notes[-1]
    assert customers(text, cell_km=2)[["demand", "F"]].to_numpy().tolist() == [[16, 9], [900, 500]]
    assert customers(text, area=shapely.Point(centre).buffer(0.03))["demand"].sum() == 16


@pytest.mark.parametrize("written", [str, lambda cell: int(cell, 16)])
def test_hexagons_are_placed_by_their_ids_and_merge_into_their_parents(written):
    parent = h3.latlng_to_cell(-30.05, -51.2, 8)
    cells = h3.cell_to_children(parent)
    table = pd.DataFrame({"h3": map(written, cells), "population": range(1, 8)}).to_csv(index=False)
    assert customers(table)[["lat", "lon"]].iloc[3].tolist() == pytest.approx(h3.cell_to_latlng(cells[3]))
    assert customers(table, cell_km=0.9)[["id", "demand"]].to_numpy().tolist() == [[parent, 28]]


def test_any_customers_can_be_cut_to_a_layer_and_weighted_by_a_column():
    table = "lon,lat,population,spend a head\n8,47,10,2.5\n8.001,47,10,4\n9,47,5,1\n"
    area = Source(
        "area.geojson",
        b'{"type":"Feature","geometry":%b}' % shapely.to_geojson(shapely.Point(8, 47).buffer(0.5)).encode(),
    )
    market = read_market(pd.read_csv(io.StringIO(table)), area=area, spend="spend a head")
    assert (market.customers["demand"].tolist(), market.outline[:7]) == ([25, 40], "POLYGON")
    assert "Did you mean 'spend a head'" in refusal(table, spend="spend head")
    assert "row 3" in refusal(table.replace("10,4", "many,4"), cell_km=1)
    assert "above 0" in refusal(table, cell_km=0)
    assert "holds no polygons" in refusal(table, area=Source("a.csv", table.encode()))
