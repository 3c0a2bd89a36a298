"""The customers of `tables` in every binary format."""

import gzip
import io
import zipfile

import geopandas

from tests.support.tables import CUSTOMERS, customer_frame


def customer_layer():
    frame = customer_frame()
    points = geopandas.points_from_xy(frame.pop("lon"), frame.pop("lat"))
    return geopandas.GeoDataFrame(frame, geometry=points, crs="EPSG:4326")


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def written(write, **options):
    buffer = io.BytesIO()
    write(buffer, **options)
    return buffer.getvalue()


def shapefile_parts(layer, folder):
    layer.to_file(folder / "towns.shp")
    return {f"export/data/{part.name}": part.read_bytes() for part in folder.glob("towns.*")}


def kml():
    placemarks = "".join(
        f"<Placemark id='p{row.Index}'><name>{row.name}</name><ExtendedData>"
        f"<Data name='id'><value>{row.id}</value></Data>"
        f"<Data name='demand'><value>{row.demand}</value></Data></ExtendedData>"
        f"<Point><coordinates>{row.lon},{row.lat},0</coordinates></Point></Placemark>"
        for row in customer_frame().itertuples()
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?><kml xmlns="http://www.opengis.net/kml/2.2">'
        f"<Document><Folder><name>Map</name>{placemarks}</Folder></Document></kml>"
    ).encode()


FORMATS = {
    "xlsx": lambda _: written(customer_frame().to_excel, index=False, startrow=2, startcol=1),
    "json": lambda _: customer_frame().to_json(orient="records").encode(),
    "geojson": lambda _: customer_layer().to_json().encode(),
    "gpkg": lambda _: written(customer_layer().to_file, driver="GPKG", layer="export"),
    "shp.zip": lambda folder: zipped(shapefile_parts(customer_layer(), folder)),
    "kml": lambda _: kml(),
    "kmz": lambda _: zipped({"doc.kml": kml(), "images/pin.png": b"\x89PNG"}),
    "parquet": lambda _: written(customer_frame().to_parquet),
    "geoparquet": lambda _: written(customer_layer().to_parquet),
    "csv.zip": lambda _: zipped({"a.csv": CUSTOMERS, "__MACOSX/._a.csv": b"\0", "README.txt": "Hello"}),
    "csv.gz": lambda _: gzip.compress(CUSTOMERS.encode()),
}
