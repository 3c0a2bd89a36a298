"""Bringing customers and sites onto one map: the coordinate system, and which axis is which."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from foresite.core.distances import distance_between
from foresite.core.errors import quoted
from foresite.core.market.columns import GEOGRAPHIC, PLANAR, SHAPE
from foresite.files.cells import RawTable
from foresite.files.choices import Inquiry, UnansweredError
from foresite.files.headings import GEOMETRY, POSITION
from foresite.files.roles import WKT
from solvers.arrays import Floats

FLAT, DEGREES = "planar", "EPSG:4326"
_SYSTEMS = {FLAT: "A plane, in the file's own unit", DEGREES: "Longitude and latitude"}
_SWAPS = {"yes": "They are swapped: turn them round", "no": "They are right as they are"}
_FAR_KM = 500


@dataclass
class Placing:
    """A canonical table on its way to coordinates that Market takes."""

    frame: pd.DataFrame
    table: RawTable
    inquiry: Inquiry
    shapes: Any = None
    stated: Any = None

    def __post_init__(self) -> None:
        self.stated = self.table.crs
        if GEOMETRY in self.frame:
            self.shapes = self._parsed(self.frame.pop(GEOMETRY))

    @property
    def axes(self) -> tuple[str, str] | None:
        return next((axes for axes in (GEOGRAPHIC, PLANAR) if set(axes) <= set(self.frame)), None)

    @property
    def points(self) -> Floats:
        """The coordinates that are complete."""
        if self.shapes is not None:
            import shapely

            points = shapely.get_coordinates(self.shapes)
        else:
            points = _numbers(self.frame, self.axes) if self.axes else np.empty((0, 2))
        return points[np.isfinite(points).all(axis=1)]

    def _parsed(self, values: pd.Series) -> Any:
        if self.table.layer:
            return values.where(values.notna(), None).to_numpy()
        import shapely

        text = values.astype("str")
        codes = text.str.extract(r"(?i)^SRID=(\d+);")[0].dropna().unique()
        self.stated = f"EPSG:{codes[0]}" if len(codes) == 1 else None
        bare = text.where(text.str.fullmatch(WKT)).str.replace(r"(?i)^SRID=\d+;", "", regex=True)
        return shapely.from_wkt(bare.to_numpy(dtype=object, na_value=None), on_invalid="ignore")


def settle_system(placing: Placing, other: Placing | None) -> None:
    """Leaves the table with lon and lat, or with x and y."""
    if not len(placing.points):
        if placing.shapes is not None:
            _move(placing, placing.stated or DEGREES)
        return
    own = _own_system(placing)
    guess, note, question = own, "", ""
    if own is None and placing.shapes is not None and _could_be_degrees(placing.points, surely=True):
        guess, note = DEGREES, "The shapes state no coordinate system, and were taken as degrees"
    elif own is None:
        fits = _could_be_degrees(placing.points)
        question = f"The coordinates {'state no system' if fits else 'are not degrees, and state no system'}"
    elif own == FLAT and other is not None and other.axes != PLANAR and is_on_the_globe(other):
        if _could_be_degrees(placing.points, surely=True):
            guess, note = DEGREES, "x and y were taken as longitude and latitude, like the other table's"
        else:
            guess, question = None, "The other table is on the globe, but these x and y state no system"
    name = guess if guess is None or (isinstance(guess, str) and len(guess) < 20) else "as stated"
    options = (
        _SYSTEMS if name is None or name in _SYSTEMS else {name: f"As the file states: {name}", **_SYSTEMS}
    )
    if name is not None and name not in _SYSTEMS:
        note = "The coordinates were turned into longitude and latitude, so straight distances are in km"
    likely = ("EPSG:CODE", FLAT)
    chosen = placing.inquiry.decide(
        "crs", options, name, note=note, question=question, likely=likely, free=True
    )
    if chosen is None:
        raise UnansweredError
    _move(placing, guess if chosen == name else checked_code(chosen, placing.inquiry))


def settle_order(placing: Placing, other: Placing | None) -> None:
    """Asks if latitude and longitude look swapped."""
    if placing.axes != GEOGRAPHIC or not len(points := placing.points):
        return
    comparable = other is not None and other.axes == GEOGRAPHIC and other.inquiry.given("swap") != "yes"
    if other and POSITION in other.frame.attrs["headings"] and "swap" not in other.inquiry.decisions:
        comparable = False  # its order is not settled yet
    sign = _sign_of_swap(points, other.points if other and comparable else points[:0], placing)
    question = f"Latitude and longitude look swapped: {sign}"
    guess, note = None if sign else "no", ""
    if heading := placing.frame.attrs["headings"].get(POSITION):  # one cell does not say which comes first
        guess = "yes" if sign or (not comparable and re.search(r"(?i)lo?ng?.*lat|x.?y", heading)) else "no"
        note = f"{quoted(heading)} was read with the {'longitude' if guess == 'yes' else 'latitude'} first"
    answer = placing.inquiry.decide("swap", _SWAPS, guess, note=note, question=question)
    if answer == "no":
        return
    frame = placing.frame
    frame["lon"], frame["lat"] = frame["lat"], frame["lon"]
    if SHAPE in frame:
        frame[SHAPE] = frame[SHAPE].astype("str").str.replace(r"([^\s(,]+) ([^\s(),]+)", r"\2 \1", regex=True)


def _sign_of_swap(points: Floats, others: Floats, placing: Placing) -> str:
    if np.abs(points[:, 0]).max() > 90:
        return ""
    if np.mean(np.abs(points[:, 1]) > 90) >= 0.5:
        return "these latitudes lie beyond the poles"
    if not _is_file(placing) and POSITION not in placing.frame.attrs["headings"]:
        return ""
    centre = np.median(points, axis=0)
    if _is_polar(centre):
        return "as they stand, they lie in the polar ice"
    if not len(others) or abs((target := np.median(others, axis=0))[1]) > 90 or _is_polar(target):
        return ""
    apart, turned = (distance_between(each, target, geographic=True) for each in (centre, centre[::-1]))
    spread = float(np.median(distance_between(points, centre, geographic=True)))
    if apart > max(_FAR_KM, 5 * float(turned), 3 * spread):
        return f"here or in the other table, since the two lie {apart:,.0f} km apart and would otherwise meet"
    return ""


def _is_polar(point: Floats) -> bool:
    """Where hardly anyone lives, but the Americas' east or India's north would land if swapped."""
    return bool((point[1] < -62 or point[1] > 72) and -56 < point[0] < 60)


def _is_file(placing: Placing) -> bool:
    return placing.inquiry.file != placing.inquiry.name


def is_on_the_globe(placing: Placing) -> bool:
    """Whether the table itself says where on the globe it lies."""
    return len(placing.points) > 0 and _own_system(placing) not in (None, FLAT)


def _own_system(placing: Placing) -> Any:
    if placing.shapes is not None:
        return placing.stated
    if placing.axes == PLANAR:
        return FLAT
    # A few wild values are typing slips, which Market reports by row.
    return None if np.mean(np.abs(placing.points).max(axis=1) > 360) > 0.5 else DEGREES


def _could_be_degrees(points: Floats, *, surely: bool = False) -> bool:
    fits = np.abs(points[:, 0]).max() <= 180 and np.abs(points[:, 1]).max() <= 90
    return bool(fits and not (surely and (points == points.round(1)).all()))


def checked_code(chosen: str, inquiry: Inquiry) -> str:
    """Only a registry's code: PROJ's own notation can name files."""
    if chosen == FLAT:
        return chosen
    code = re.fullmatch(r"(?i)(?:(EPSG|ESRI)\s*:?\s*)?(\d{4,6})", chosen)
    if code is None:
        inquiry.refuse(f"crs cannot be {quoted(chosen)}", "Use a code such as EPSG:27700, or planar.")
    return f"{(code[1] or 'EPSG').upper()}:{code[2]}"


def _move(placing: Placing, system: Any) -> None:
    frame, axes = placing.frame, placing.axes
    simple = isinstance(system, str) and system in _SYSTEMS
    if placing.shapes is None and axes is not None and simple:
        wanted = PLANAR if system == FLAT else GEOGRAPHIC
        if wanted != axes:
            frame = frame.drop(columns=list(wanted), errors="ignore")
            placing.frame = frame.rename(columns=dict(zip(axes, wanted, strict=True)))
        return
    import geopandas

    from foresite.core.market.layers import known_system, located

    if placing.shapes is None and axes is not None:
        placing.shapes = geopandas.points_from_xy(*_numbers(frame, axes).T)
    crs = None if simple and system == FLAT else known_system(system, placing.inquiry.file)
    place = located(geopandas.GeoSeries(list(placing.shapes), index=frame.index, crs=crs))
    placing.frame = frame.drop(columns=[*GEOGRAPHIC, *PLANAR], errors="ignore").assign(**place)
    placing.shapes = None


def _numbers(frame: pd.DataFrame, axes: tuple[str, str]) -> Floats:
    return np.column_stack([pd.to_numeric(frame[axis], errors="coerce").astype(float) for axis in axes])
