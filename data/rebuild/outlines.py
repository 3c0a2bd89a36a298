"""Natural Earth's countries, as plain polygons that stop at the 180th meridian."""

from pathlib import Path

import geopandas
import numpy as np
import shapely
from shapely.affinity import translate

from foresite.geo.outlines import OUTLINES_FILE, STEPS_PER_DEGREE

_WORLD = shapely.box(-180, -90, 180, 90)


def rebuild(atlas: Path) -> None:
    countries = geopandas.read_file(atlas, layer="countries").query("name != 'Antarctica'")
    pieces = [
        (int(number) if str(number).isdigit() else -1, piece)
        for number, shape in zip(countries["id"], countries.geometry, strict=True)
        for polygon in shapely.get_parts(shape)
        for piece in _flat_pieces(polygon)
    ]
    _, points, (rings, polygons) = shapely.to_ragged_array([piece for _, piece in pieces])
    steps = np.diff(np.round(points * STEPS_PER_DEGREE).astype(np.int32), axis=0, prepend=np.int32(0))
    np.savez_compressed(
        OUTLINES_FILE, steps=steps.T, rings=rings, polygons=polygons, country=[n for n, _ in pieces]
    )


def _flat_pieces(polygon: shapely.Polygon) -> list[shapely.Polygon]:
    """The atlas draws on a sphere, where a ring may run across the meridian."""
    ring = shapely.get_coordinates(polygon.exterior)
    ring[:, 0] = np.unwrap(ring[:, 0], period=360)
    whole = shapely.make_valid(shapely.Polygon(ring, polygon.interiors), method="structure")
    cut = [translate(whole, turn).intersection(_WORLD) for turn in (-360, 0, 360)]
    parts = shapely.get_parts(shapely.set_precision(shapely.get_parts(cut), 1 / STEPS_PER_DEGREE))
    return [part for part in parts if part.geom_type == "Polygon" and not part.is_empty]
