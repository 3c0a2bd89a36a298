"""Site names where they fit.

Text keeps its size while the map zooms, so two things on the sheet stop touching from some zoom on.
Each label takes the side that frees it soonest, and a renderer shows it from that zoom.
"""

from collections.abc import Mapping, Sequence
from unicodedata import east_asian_width

import numpy as np

from foresite.figures import theme
from foresite.figures.markup import shortened
from foresite.figures.picture import Bounds, Label, Marks
from solvers.arrays import Floats

FONT_SIZE = 13
SIDES = {
    **{"top center": (0, 1), "bottom center": (0, -1), "middle right": (1, 0), "middle left": (-1, 0)},
    **{"top right": (1, 1), "top left": (-1, 1), "bottom right": (1, -1), "bottom left": (-1, -1)},
}
_LETTER_WIDTH = 0.54 * FONT_SIZE
_DIAGONAL = 0.5
"""Of the clearance. A mark has no corners there, and a label that stood off could pass for a neighbour's."""
_MOST_LABELS = 300
_ROOM_FOR_A_CANDIDATE = 1.6
"""A candidate is named only at this many times the zoom that it needs, which keeps the map calm."""
_NEW = ("plan", "reply")
_CROWD, _ROOM_IN_A_CROWD = 18, 2.5
"""Where more stores trade than this, today's are named only from this many times the zoom that fits all."""
_SMALL_MAP = (520, 440)


def site_labels(
    layers: Sequence[Marks], names: Mapping[str, str], extent: Bounds, *, with_candidates: bool
) -> list[Label]:
    """The topmost layers are served first. A label may cover candidates; that of a new site, today's too.

    Those of our plan give way only to each other, and have our colour, so that they pass for no rival's.
    """
    sites = [layer for layer in reversed(layers) if layer.kind == "site"]
    trading = [layer for layer in sites if layer.is_trading]
    # A box is its point on the sheet, its centre's offset and half its size in pixels, and its least zoom.
    boxes = np.array(
        [
            (*point, 0, 0, size * 0.6, size * 0.6, 0)
            for layer in trading
            for point, size in zip(layer.points, layer.sizes, strict=True)
        ]
    ).reshape(-1, 7)
    is_new = [layer.key in _NEW for layer in trading for _ in layer.ids]
    fitted = min(_SMALL_MAP[0] / (extent[2] - extent[0]), _SMALL_MAP[1] / (extent[3] - extent[1]))
    earliest = _ROOM_IN_A_CROWD * fitted if len(boxes) > _CROWD else 0.0
    if not with_candidates or sum(len(layer.ids) for layer in sites) > _MOST_LABELS:
        sites = trading
    rings = {tuple(point): layer.sizes[0] / 2 for layer in layers if not layer.kind for point in layer.points}
    labels: dict[str, Label] = {}
    for layer in sites:
        colour = theme.LEADER if layer.key == "plan" else theme.MUTED if layer.switch else theme.INK
        for site, point, size in zip(layer.ids, layer.points, layer.sizes, strict=True):
            if site in labels or len(labels) == _MOST_LABELS:
                continue
            text, clearance = (
                shortened(names[site].removesuffix(f" ({site})"), 24),
                max(size * 0.65, rings.get(tuple(point), 0)) + 1,
            )
            half = np.array([_width(text) / 2 + 2, FONT_SIZE * 0.6])
            gaps = {side: clearance * (_DIAGONAL if all(way) else 1) for side, way in SIDES.items()}
            offsets = {side: np.array(way) * (half + gaps[side]) for side, way in SIDES.items()}
            others = (boxes[:, :2] != point).any(axis=1) | boxes[:, 2:4].any(axis=1)
            obstacles = boxes[others & is_new] if layer.key in _NEW else boxes[others]
            zooms = {
                side: max(_least_zoom(point, at, half, obstacles), _zoom_to_stay_in(extent, point, at))
                for side, at in offsets.items()
            }
            # Of the sides that are free on the whole map, the one that is soonest clear of every site.
            ranks = {
                s: (max(zooms[s], fitted), _least_zoom(point, offsets[s], half, boxes[others])) for s in SIDES
            }
            if layer.key == "plan" and len(layer.ids) <= _CROWD:
                earlier = boxes[len(boxes) - len(labels) :]
                zooms = {s: _least_zoom(point, offsets[s], half, earlier) for s in SIDES}
            side = min(SIDES, key=lambda s: (max(zooms[s], fitted), ranks[s]))
            if np.isfinite(zoom := zooms[side]):
                if layer.key not in _NEW:
                    zoom = max(zoom * (_ROOM_FOR_A_CANDIDATE if layer.switch else 1), earliest)
                is_new.append(True)
                labels[site] = Label(text, point[0], point[1], side, gaps[side], colour, zoom, site)
                boxes = np.vstack([boxes, (*point, *offsets[side], *half, zoom)])
    return list(labels.values())


def _width(text: str) -> float:
    """In pixels. Chinese, Japanese and Korean letters are square."""
    return sum(FONT_SIZE if east_asian_width(letter) in ("W", "F") else _LETTER_WIDTH for letter in text)


def _zoom_to_stay_in(extent: Bounds, point: Floats, offset: Floats) -> float:
    """A label beside its site must not run off the side of the fitted map."""
    room = extent[2 if offset[0] > 0 else 0] - point[0]
    return float(2 * offset[0] / room) if room else 0.0


def _least_zoom(point: Floats, offset: Floats, half: Floats, boxes: Floats) -> float:
    """Two boxes overlap while |apart × zoom + shift| < reach on both axes: an interval of zooms."""
    apart, shift, reach = boxes[:, :2] - point, boxes[:, 2:4] - offset, boxes[:, 4:6] + half
    with np.errstate(divide="ignore", invalid="ignore"):
        ends = np.stack([(-reach - shift) / apart, (reach - shift) / apart])
    start, stop = ends.min(axis=0).max(axis=1), ends.max(axis=0).min(axis=1)
    return float(stop[stop > np.maximum(start, boxes[:, 6])].max(initial=0.0))
