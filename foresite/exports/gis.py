"""Sites, customers and capture regions as layers for a GIS."""

import json
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from foresite.core.errors import ForesiteError, InputError, Problem
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.figures.text.tables import customer_records, serving_firms, site_records
from foresite.geo.polygons import polygons_of
from foresite.geo.regions import capture_regions
from solvers.arrays import Floats

_GLOBE = "EPSG:4326"
_PLANE = 'LOCAL_CS["Undefined Cartesian SRS",UNIT["unknown",1],AXIS["X",EAST],AXIS["Y",NORTH]]'
"""A planar market lies nowhere on the globe. Without a stated system a GIS would read it as degrees."""
_RESERVED = ("fid", "geom", "geometry", "layer")
_GEOPACKAGE_COLUMNS = 1999
"""SQLite's 2,000, less the feature's number."""


def result_layers(scenario: Scenario, result: Result) -> dict[str, gpd.GeoDataFrame]:
    """Regions, customers and sites, in the order that draws best."""
    market = scenario.market
    sites, customers = site_records(scenario, result), customer_records(scenario, result)
    regions = capture_regions(scenario, result)
    firms = dict(zip(market.site_ids, serving_firms(scenario, result), strict=True))
    held = sites.set_index("id")[["leader_demand", "follower_demand"]].sum(axis=1)
    region_table = pd.DataFrame(
        [(site, market.site_labels[site], firms[site], held[site]) for site in regions],
        columns=["site", "name", "firm", "demand"],
    ).astype({"demand": float})
    region_table["run_by"] = region_table["site"].map(sites.set_index("id")["run_by"])

    def layer(table: pd.DataFrame, geometries: np.ndarray) -> gpd.GeoDataFrame:
        return gpd.GeoDataFrame(
            _storable(table), geometry=geometries, crs=_GLOBE if market.geographic else _PLANE
        )

    areas = np.array([shapely.MultiPolygon(polygons_of(area)) for area in regions.values()], dtype=object)

    def points(coordinates: Floats) -> np.ndarray:
        x, y = coordinates.T
        return shapely.points(np.where(x > 180, x - 360, x) if market.geographic else x, y)

    return {
        "regions": layer(region_table, shapely.orient_polygons(areas)),
        "customers": layer(customers, points(market.customer_points)),
        "sites": layer(sites, points(market.site_points)),
    }


def geojson(scenario: Scenario, result: Result) -> bytes:
    """One collection, in which the property `layer` tells the three kinds of feature apart."""
    features = [
        feature
        for name, layer in result_layers(scenario, result).items()
        for feature in layer.assign(layer=name).iterfeatures(drop_id=True)
    ]
    system = {} if scenario.market.geographic else {"crs": {"type": "name", "properties": {"name": _PLANE}}}
    collection = {"type": "FeatureCollection", **system, "features": features}
    return json.dumps(collection, ensure_ascii=False, allow_nan=False).encode()


def geopackage(scenario: Scenario, result: Result) -> bytes:
    """The layers regions, customers and sites."""
    layers = result_layers(scenario, result)
    for name, layer in layers.items():
        if (excess := len(layer.columns) - _GEOPACKAGE_COLUMNS) > 0:
            cause = f"The {name} have too many columns for a GeoPackage, which holds {_GEOPACKAGE_COLUMNS:,}"
            raise InputError(Problem(cause, f"Drop {excess:,} of your own, or export as GeoJSON or CSV."))
    try:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "layers.gpkg")
            for name, layer in layers.items():
                kind = "MultiPolygon" if name == "regions" else "Point"
                # Version 1.3 opens without a warning in a GIS that is a few years old.
                layer.to_file(
                    path, layer=name, driver="GPKG", geometry_type=kind, dataset_options={"VERSION": "1.3"}
                )
            return path.read_bytes()
    except (OSError, RuntimeError) as error:
        is_full = isinstance(error, OSError) or "disk" in str(error)
        remedy = (
            f"Check the free space in {tempfile.gettempdir()}." if is_full else "Export as GeoJSON instead."
        )
        raise ForesiteError(f"The GeoPackage could not be made: {error}. {remedy}") from None


def _storable(table: pd.DataFrame) -> pd.DataFrame:
    """Finite numbers or text, under names that differ in more than case and are not the format's own."""
    taken, columns = set(_RESERVED), {}
    for original, values in table.items():
        name = str(original)
        while name.lower() in taken:
            name += "_"
        taken.add(name.lower())
        numeric = pd.api.types.is_numeric_dtype(values)
        columns[name] = values.replace([np.inf, -np.inf], np.nan) if numeric else values.astype("str")
    return pd.DataFrame(columns)
