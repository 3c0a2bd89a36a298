"""What a market's own network shows of the ground: its land, rivers and roads, with a view's detail."""

from functools import lru_cache

import numpy as np
import shapely
from shapely import Geometry

from foresite.core.travel.network import FERRY, Network
from foresite.geo.polygons import polygons_of, valid
from foresite.geo.sheet import Sheet
from solvers.arrays import Bools, Floats

_MAIN = ("motorway", "trunk", "primary", "secondary", "motorway_link", "trunk_link", "primary_link")
_RANKS = (
    ("motorway", "trunk"),
    ("primary", "motorway_link", "trunk_link"),
    ("secondary", "primary_link"),
    ("tertiary", "secondary_link", "tertiary_link"),
    None,
    ("service", "track", "path", "footway", "steps", "cycleway", "corridor", "platform"),
)
"""Road classes in the order in which they appear as the view closes in. None stands for all the others."""
_MOST_EDGES = 14_000
_DETAIL = 4_000
"""A window is drawn to one part in this many."""


def roads_in(network: Network, sheet: Sheet, window: tuple[float, ...]) -> dict[str, Geometry]:
    """On the sheet: "main" roads, "streets" and "ferries". Lesser classes are left out of a wide window."""
    west, south, east, north = window
    points, boxes = _placed(network, sheet)
    seen = (boxes[:, :2] <= (east, north)).all(axis=1) & (boxes[:, 2:] >= (west, south)).all(axis=1)
    listed = [kind for kinds in _RANKS for kind in kinds or ()]
    shown = np.zeros(len(boxes), dtype=np.bool_)
    for kinds in _RANKS:
        more = seen & (network.of_kinds(*kinds) if kinds else ~network.of_kinds(*listed, FERRY))
        if (room := _MOST_EDGES - shown.sum()) < more.sum():
            if not shown.any():  # roads of one class alone: the quickest stand for the main ones
                pace = np.minimum(network.forward, network.backward) / np.maximum(network.lengths, 1e-6)
                shown[np.flatnonzero(more)[np.argsort(pace[more], kind="stable")[:room]]] = True
            break
        shown |= more
    main, tolerance = network.of_kinds(*_MAIN), max(east - west, north - south) / _DETAIL
    groups = {"streets": shown & ~main, "main": shown & main, "ferries": seen & network.of_kinds(FERRY)}
    return {name: _lines(network, points, edges, tolerance) for name, edges in groups.items() if edges.any()}


def land_with(network: Network, sheet: Sheet, rough: Geometry, window: tuple[float, ...]) -> Geometry:
    """On the sheet. `rough` is the bundled land, which serves where the network has no coast of its own."""
    own, pieces = _own_land(network, sheet), polygons_of(rough)
    if network.land is not None:
        beyond = (valid(piece) - own.envelope for piece in pieces)
        pieces = [rest for piece, rest in zip(pieces, beyond, strict=True) if rest.area > piece.area / 2]
    elif shapely.union_all(shapely.make_valid(pieces)).covers(own):
        return rough
    tolerance = max(window[2] - window[0], window[3] - window[1]) / _DETAIL
    near = valid(shapely.clip_by_rect(own, *window).simplify(tolerance))
    return valid(shapely.union_all([near, *map(valid, pieces)]))


@lru_cache(maxsize=2)
def _own_land(network: Network, sheet: Sheet) -> Geometry:
    """Without a coast, the ground around the roads: the bundled one can be a kilometre out."""
    if network.land is not None:
        return sheet.place_area(valid(network.land))
    points = _placed(network, sheet)[0][np.repeat(~network.of_kinds(FERRY), network.sizes)]
    step = max(np.ptp(points, axis=0).max() / 300, 0.001)
    thinned = points[np.unique(np.round(points / step) @ (1, 1j), return_index=True)[1]]
    return shapely.union_all(shapely.buffer(shapely.points(thinned), 4 * step, quad_segs=2)).buffer(-2 * step)


@lru_cache(maxsize=2)
def _placed(network: Network, sheet: Sheet) -> tuple[Floats, Floats]:
    """The network's points on the sheet, and each edge's bounds."""
    points = sheet.place(network.points)
    corners = [extreme.reduceat(points, network.first[:-1]) for extreme in (np.minimum, np.maximum)]
    boxes = np.hstack(corners)
    boxes[boxes[:, 2] - boxes[:, 0] > 180] = np.nan  # across the sheet's edge
    return points, boxes


def _lines(network: Network, points: Floats, edges: Bools, tolerance: float) -> Geometry:
    owners = np.repeat(np.arange(edges.sum()), network.sizes[edges])
    lines = shapely.linestrings(points[np.repeat(edges, network.sizes)], indices=owners)
    return shapely.line_merge(shapely.multilinestrings(lines)).simplify(tolerance, preserve_topology=False)
