"""Roads from a GIS layer of lines, with speeds, minutes or road classes."""

import re
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import Transformer
from pyproj.exceptions import ProjError

from foresite.core.distances import distance_between
from foresite.core.errors import InputError, Problem, listed, nearest_name, quoted
from foresite.core.market.layers import known_system
from foresite.core.numbers import counted
from foresite.core.travel import MODES
from foresite.files.cells import RawTable
from foresite.files.choices import NONE, Choices, Inquiry, UnansweredError
from foresite.files.formats import open_table
from foresite.files.headings import GEOMETRY, ROLES, is_usual, squeezed
from foresite.files.numbers import read_numbers
from foresite.roads import profiles
from foresite.roads.building import Lines
from foresite.roads.profiles import Passage
from solvers.arrays import Floats, Ints

TOPICS = (*ROLES["roads"][1:], "crs", "sheet", "header", "encoding", "decimal")
"""What `roads.TOPIC=VALUE` may choose."""

_OF_MODE = {"drive": "drive|driving|car", "walk": "walk|walking|foot", "cycle": "cycle|cycling|bike|bicycle"}
_SIDES = (("ab|ft|forward", "ba|tf|backward"), ("", ""))
_DIRECTIONS = {
    **dict.fromkeys(("yes", "y", "true", "1", "f", "ft", "ab", "forward"), 1),
    **dict.fromkeys(("-1", "t", "tf", "ba", "backward", "reverse"), -1),
    **dict.fromkeys(("no", "n", "false", "0", "b", "both", ""), 0),
}
_FASTEST_KMH = {"drive": 200, "walk": 9, "cycle": 28}
"""A typical speed above this is not that mode's."""
_NO_ROADS = {"centroid_connector", "connector", "construction", "proposed"}
_KNOWN_CLASSES = {kind for speeds in profiles.SPEEDS.values() for kind in speeds}
_LINE = shapely.GeometryType.LINESTRING


def lines_of(given: Any, inquiry: Inquiry, mode: str) -> Lines:
    """`given` is a Source or a GeoPandas frame. What was assumed is left in the inquiry's remarks."""
    try:
        table = open_table(given, inquiry)
        points, sizes, row = _shapes(table, inquiry)
        steps = np.append(distance_between(points[:-1], points[1:], geographic=True), 0)
        steps[np.cumsum(sizes) - 1] = 0
        lengths = np.bincount(np.repeat(row, sizes), steps, len(table.cells)).astype(float)
        passages = _Columns(table, inquiry, mode).passages(lengths)
    except UnansweredError:
        unanswered = (each for each in inquiry.decisions.values() if each.value is None)
        raise InputError(*(each.as_problem() for each in unanswered)) from None
    usable = np.array([passages[each] is not None for each in row])
    if not usable.any():
        inquiry.refuse(
            f"The layer has no roads that can be used {MODES[mode]}", "Check its classes and speeds."
        )
    kept = [passage for each in row if (passage := passages[each]) is not None]
    return Lines(points[np.repeat(usable, sizes)], sizes[usable], kept)


def inquiry_about(name: str, choices: Choices) -> Inquiry:
    """With the choices, as `speed` or `roads.speed`, checked."""
    own = {str(key).removeprefix("roads."): value for key, value in choices.items()}
    for key in (key for key in own if key not in TOPICS):
        raise InputError(Problem(f"There is no choice {quoted(key)} for roads", nearest_name(key, TOPICS)))
    return Inquiry("roads", name, own)


def _shapes(table: RawTable, inquiry: Inquiry) -> tuple[Floats, Ints, Ints]:
    """Every line's points in degrees, how many each has, and its row."""
    cells, remedy = table.cells, "Give an .osm.pbf or .osm file, or a GIS layer of roads as lines."
    column = GEOMETRY if table.layer else next((name for name in cells if is_usual(name, GEOMETRY)), None)
    if column is None:
        inquiry.refuse("This is a table without lines", remedy)
    shapes = cells[column].to_numpy(dtype=object, na_value=None)
    if not table.layer:
        shapes = shapely.from_wkt([each and str(each) for each in shapes], on_invalid="ignore")
    parts, row = shapely.get_parts(shapes, return_index=True)
    good = (
        (shapely.get_type_id(parts) == _LINE) & np.isfinite(shapely.length(parts)) & ~shapely.is_empty(parts)
    )
    if not good.any():
        inquiry.refuse("The layer has no lines, so no roads", remedy)
    if len(others := np.setdiff1d(np.arange(len(cells)), row[good])):
        rows = tuple(cells.index[others].tolist())
        inquiry.remarks.append(Problem("What is no line was left out", file=inquiry.file, rows=rows))
    points = _in_degrees(shapely.get_coordinates(parts[good]), table, inquiry)
    return points, shapely.get_num_points(parts[good]).astype(np.int64), row[good]


def _in_degrees(points: Floats, table: RawTable, inquiry: Inquiry) -> Floats:
    remedy = "Name its system, as with --read roads.crs=EPSG:27700, or export it in EPSG:4326."
    chosen = inquiry.given("crs")
    if chosen is not None and not re.fullmatch(r"(?i)((EPSG|ESRI):)?\d{4,6}", chosen):
        inquiry.refuse(f"crs cannot be {quoted(chosen)}", "Use a code such as EPSG:27700.")
    if (system := chosen or table.crs) not in (None, "planar"):
        try:
            move = Transformer.from_crs(known_system(system, inquiry.file), "EPSG:4326", always_xy=True)
            points = np.column_stack(move.transform(*points.T))
        except ProjError:
            inquiry.refuse("The layer's coordinates cannot be turned into longitude and latitude", remedy)
    if not (np.abs(points) <= (360, 90)).all():
        inquiry.refuse("The layer is not in degrees, and does not say what it is in", remedy)
    return points


class _Columns:
    """Which column says what, and each row's passage."""

    def __init__(self, table: RawTable, inquiry: Inquiry, mode: str) -> None:
        self._table, self._cells, self._inquiry, self._mode = table, table.cells, inquiry, mode

    def passages(self, lengths: Floats) -> list[Passage | None]:
        kinds = self._words("class").replace("", "road")
        usual = kinds.map({kind: self._usual_kmh(kind) for kind in kinds.unique()}).to_numpy(dtype=float)
        speeds = self._stated_kmh(lengths)
        if (blank := np.isnan(speeds).all(axis=0) & (usual > 0)).any():
            cause = f"The usual speed {MODES[self._mode]} was taken for {counted(int(blank.sum()), 'line')}"
            self._remark(cause, "To use your own, give each a speed in km/h, or minutes.")
        speeds = np.where(np.isnan(speeds), usual, speeds)
        if self._mode != "drive":
            speeds[:, usual == 0] = 0
        speeds[:, kinds.isin(_NO_ROADS).to_numpy()] = 0
        direction = self._directions()
        against = profiles.PUSHING_KMH if self._mode == "cycle" else 0
        speeds = np.where([direction < 0, direction > 0], np.minimum(speeds, against), speeds)
        return [
            Passage(kind[:40], forward, backward, kind.startswith("motorway"))
            if forward or backward
            else None
            for kind, forward, backward in zip(kinds.tolist(), *speeds.tolist(), strict=True)
        ]

    def _usual_kmh(self, kind: str) -> float:
        kind = "track" if kind.startswith("track_") else kind
        known = 0 if kind in _KNOWN_CLASSES | _NO_ROADS else profiles.USUAL_KMH[self._mode]
        return profiles.SPEEDS[self._mode].get(kind, known)

    def _stated_kmh(self, lengths: Floats) -> Floats:
        """Forward and backward, NaN where no column says. Minutes count before a speed."""
        speeds = np.full((2, len(lengths)), np.nan)
        chosen = [topic for topic in ("minutes", "speed") if self._inquiry.given(topic) not in (None, NONE)]
        for topic in chosen or ("minutes", "speed"):
            if not (names := self._headings(topic)):
                continue
            kmh = np.array([self._kmh(topic, name, lengths) for name in names])
            typical = np.median(kmh[kmh > 0]) if (kmh > 0).any() else 0
            if not chosen and typical > _FASTEST_KMH[self._mode]:
                cause = f"{quoted(names[0])} was not used: it means {typical:.0f} km/h {MODES[self._mode]}"
                self._remark(cause, f"To use it all the same, choose roads.{topic}={names[0]}.")
                continue
            speeds = np.where(np.isnan(speeds), kmh, speeds)
        return speeds

    def _kmh(self, topic: str, name: str, lengths: Floats) -> Floats:
        cells, words = self._cells[name], re.findall("[a-z]+", name.lower())
        is_limit = topic == "speed" and re.search("max|limit", name.lower())
        if is_limit:
            cells = cells.map(lambda text: profiles.limit_kmh(str(text)), na_action="ignore").astype(float)
        read = read_numbers({topic: cells}, self._inquiry, point_is_decimal=self._table.point_is_decimal)
        values = pd.to_numeric(read[topic], errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        self._require(
            name, cells.isna() | (values >= 0), "This is not a number of 0 or more", "Correct or clear it."
        )
        if topic == "speed":
            mile = 1.609344 if "mph" in name.lower() else 1
            return values.clip(max=1e6) * mile * (profiles.OF_THE_LIMIT if is_limit else 1)
        unit = words[-1] if words else ""
        hours = values / (
            3600 if re.fullmatch(r"s|\w*sec(ond)?s?", unit) else 1 if unit in ("h", "hours") else 60
        )
        return np.maximum(lengths, 1e-9) / np.maximum(hours, 1e-9)

    def _directions(self) -> Floats:
        names = self._headings("oneway")
        if self._mode == "walk" or not names:
            return np.zeros(len(self._cells))
        direction = self._words("oneway").str.removesuffix(".0").map(_DIRECTIONS)
        remedy = "Use yes, no or -1 (against the line), or choose roads.oneway=none."
        self._require(names[0], direction.notna(), "This is no direction", remedy)
        return direction.to_numpy(dtype=float)

    def _words(self, topic: str) -> pd.Series:
        names = self._headings(topic)
        cells = self._cells[names[0]] if names else pd.Series("", self._cells.index)
        return cells.astype(object).fillna("").map(lambda cell: " ".join(str(cell).lower().split()))

    def _headings(self, topic: str) -> list[str]:
        """The column for both directions, or one for each; one that names the mode comes first."""
        if (given := self._inquiry.given(topic)) is not None:
            if given != NONE and given not in self._cells:
                self._inquiry.refuse(f"There is no column {quoted(given)}", nearest_name(given, self._cells))
            return [] if given == NONE else [given]
        for prefix in (_OF_MODE[self._mode], ""):
            for sides in _SIDES:
                found = [self._matching(topic, prefix, side) for side in sides]
                if all(found):
                    return [self._only(names, topic) for names in found]
        return []

    def _matching(self, topic: str, prefix: str, side: str) -> list[str]:
        forms = (f"(?:{side})(?:{prefix})(.+)", f"(?:{prefix})(.+)(?:{side})")
        matches = ((name, re.fullmatch(form, squeezed(name))) for name in self._cells for form in forms)
        return list(dict.fromkeys(name for name, core in matches if core and is_usual(core[1], topic)))

    def _only(self, names: list[str], topic: str) -> str:
        plain = [name for name in names if not re.search("max|limit", name.lower())] or names
        if len(plain) > 1 and topic != "class":
            cause = f"More than one column could hold the {topic}: {listed(list(map(quoted, plain)))}"
            self._inquiry.refuse(cause, f"Choose one, as with --read roads.{topic}={plain[0]}.")
        return plain[0]

    def _require(self, name: str, good: pd.Series, cause: str, remedy: str) -> None:
        if len(bad := self._cells[name][~good]):
            rows, values = tuple(bad.index.tolist()), tuple(map(str, bad.tolist()))
            raise InputError(Problem(cause, remedy, self._inquiry.file, rows, name, values))

    def _remark(self, cause: str, remedy: str) -> None:
        self._inquiry.remarks.append(Problem(cause, remedy, self._inquiry.file))
