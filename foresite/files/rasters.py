"""A GeoTIFF of people. Only the window around the area is read, a strip at a time."""

import math
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rasterio
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from foresite.core import limits
from foresite.core.errors import Problem
from foresite.core.market.layers import known_system
from foresite.files.cells import RawTable, table_of_records
from foresite.files.choices import Inquiry, UnansweredError
from foresite.files.coordinates import checked_code
from foresite.files.grids import Squares
from foresite.files.headings import tokens
from foresite.files.source import Source
from solvers.arrays import Floats

_READ_WHOLE = 4_000_000
"""Pixels. A larger raster needs an area, and a larger window is read in blocks of pixels."""
_STRIP = 2_000_000
_CACHE_MB = 64
_MOST_PEOPLE_PER_KM2 = 80_000
"""As a median over the inhabited cells; the densest cities have less."""
_VALUES = {"people": "People in each cell", "density": "People per km²"}
_HEIGHTS = r"\b(dem|dtm|dsm|srtm|elev\w*|altitude|height|terrain|met(er|re)s?)\b"


def table_of_raster(
    given: Source | Path, inquiry: Inquiry, area: Any, surroundings: Callable[[], Any]
) -> RawTable:
    """A row for each inhabited cell. Without an area, a large raster is cut to the sites' `surroundings`."""
    with _opened(given, inquiry) as raster:
        band, crs = _band(raster, inquiry), _system(raster, inquiry)
        if area is None and raster.width * raster.height > _READ_WHOLE:
            if (area := surroundings()) is None:
                remedy = (
                    "Give the area of the market, with --area or on the map, so that only its part is read."
                )
                inquiry.refuse(f"The raster has {raster.width:,} by {raster.height:,} cells", remedy)
            cause = "The raster is large, so only the sites' surroundings were read"
            inquiry.remarks.append(Problem(cause, "To choose the part, give an area.", inquiry.file))
        windows = [Window(0, 0, raster.width, raster.height)] if area is None else _windows(raster, crs, area)
        pixels = sum(each.width * each.height for each in windows)
        if pixels > limits.RASTER_CELLS:
            inquiry.refuse(f"The area holds {pixels:,} cells of the raster", "Choose a smaller area.")
        none = np.empty(0, dtype=np.int64)
        fine = Squares(crs, tuple(raster.transform)[:6], none, none)
        side = max(1, math.ceil(math.sqrt(pixels / _READ_WHOLE)))
        sums, doubt = [pd.DataFrame(columns=["row", "column", "people", "down", "across"], dtype=float)], ""
        for top, left, values in _strips(raster, band, windows):
            doubt = doubt or _doubt_about(values)
            rows, columns = np.nonzero(values > 0)
            people, rows, columns = values[rows, columns], rows + top, columns + left
            offsets = {"down": people * (rows % side + 0.5), "across": people * (columns % side + 0.5)}
            strip = pd.DataFrame(
                {"row": rows // side, "column": columns // side, "people": people, **offsets}
            )
            sums.append(strip.groupby(["row", "column"], as_index=False).sum() if side > 1 else strip)
        cells = pd.concat(sums).groupby(["row", "column"], as_index=False).sum()
        labels = tokens(f"{Path(inquiry.file).stem} {raster.descriptions[band - 1]} {raster.units[band - 1]}")
    if cells.empty:
        where = "the raster" if area is None else "this area, going by the raster"
        inquiry.refuse(f"Nobody lives in {where}", "Check that the file covers the place.")
    columns, rows = (cells[name].to_numpy(dtype=np.int64) for name in ("column", "row"))
    grid = replace(fine.in_blocks(side), columns=columns, rows=rows)
    people = cells["people"].to_numpy()
    lon, lat = grid.at(*(cells[name].to_numpy() / people / side for name in ("across", "down"))).round(6).T
    if not (np.abs(lat) <= 90).any():
        inquiry.refuse("The raster's cells lie nowhere on the globe", "Choose its crs, such as EPSG:3035.")
    if side > 1:
        cause = f"The raster is so fine that it was read in blocks of {side} by {side} cells"
        inquiry.remarks.append(Problem(cause, "", inquiry.file))
    if np.median(people) / grid.size_km**2 > _MOST_PEOPLE_PER_KM2 and len(people) > 100:
        doubt = "they would be more people than fit on the ground"
    if _is_density(labels, doubt, inquiry):
        shrinking = np.cos(np.radians(lat)) if crs.is_geographic else np.ones(len(lat))
        people = people * (grid.size_km / side) ** 2 * shrinking / shrinking[len(lat) // 2]
    table = table_of_records(pd.DataFrame({"id": grid.names(), "lon": lon, "lat": lat, "demand": people}))
    return replace(table, grid=grid)


@contextmanager
def _opened(given: Source | Path, inquiry: Inquiry) -> Iterator[Any]:
    """With one driver, since others follow paths and addresses that a file names."""
    try:
        with ExitStack() as stack, warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            stack.enter_context(rasterio.Env(GDAL_CACHEMAX=_CACHE_MB))
            if isinstance(given, Source):
                raster = stack.enter_context(rasterio.MemoryFile(given.data)).open(driver="GTiff")
            else:
                raster = rasterio.open(given.resolve(), driver="GTiff")
            with raster:
                if math.prod(raster.block_shapes[0]) > limits.RASTER_CELLS // 8:
                    inquiry.refuse("The raster is stored in one huge block", "Save it again with tiles.")
                yield raster
    except RasterioError:
        inquiry.refuse("The GeoTIFF is damaged, or was cut short", "Download or save it again.")
    except ProjError:
        inquiry.refuse("The raster's coordinate system cannot be used", "Choose its crs, such as EPSG:3035.")


def _band(raster: Any, inquiry: Inquiry) -> int:
    if any(colour.name in ("red", "palette") for colour in raster.colorinterp):
        inquiry.refuse("This raster is a picture in colours, not counts of people", _USE_A_GRID)
    if raster.count == 1:
        return 1
    options = {str(at): name or f"Band {at}" for at, name in enumerate(raster.descriptions, 1)}
    question = f"The raster has {raster.count} bands, and only one can be the people"
    if (chosen := inquiry.decide("band", options, None, question=question)) is None:
        raise UnansweredError
    return int(chosen)


_USE_A_GRID = "Use a population grid, such as GHS-POP, WorldPop or GPW."


def _system(raster: Any, inquiry: Inquiry) -> CRS:
    if raster.transform.is_identity or raster.transform.is_degenerate:
        cause = "The raster has no coordinate system, and does not say where it lies"
        inquiry.refuse(cause, "Export it again as a GeoTIFF with its position.")
    stated = CRS.from_wkt(raster.crs.to_wkt()) if raster.crs else None
    own = {"as stated": f"As the file states: {stated.name}"} if stated and stated.geodetic_crs else {}
    chosen = inquiry.decide(
        "crs",
        {**own, "EPSG:4326": "Longitude and latitude"},
        next(iter(own), None),
        question="The raster states no coordinate system",
        likely=["EPSG:CODE"],
        free=True,
    )
    if chosen is None:
        raise UnansweredError
    return stated if stated and chosen in own else known_system(checked_code(chosen, inquiry), inquiry.file)


def _windows(raster: Any, crs: CRS, area: Any) -> list[Window]:
    """One for each side of the 180th meridian that the area lies on."""
    to_raster, found = Transformer.from_crs("EPSG:4326", crs, always_xy=True), []
    for turn in (0, 360):
        part = shapely.box(*area.bounds) & shapely.box(turn - 180, -90, turn + 180, 90)
        if not part.area:
            continue
        lon, lat = shapely.get_coordinates(part.segmentize(part.length / 100)).T
        corners = np.column_stack(~raster.transform * to_raster.transform(lon - turn, lat))
        corners = corners[np.isfinite(corners).all(axis=1)]
        size = (raster.width, raster.height)
        left, top = np.floor(corners.min(axis=0, initial=np.inf)).clip(0, size).astype(int).tolist()
        right, bottom = np.ceil(corners.max(axis=0, initial=-np.inf)).clip(0, size).astype(int).tolist()
        if left < right and top < bottom:
            found.append(Window(left, top, right - left, bottom - top))
    if len(found) == 2 and rasterio.windows.intersect(*found):
        return [rasterio.windows.union(*found)]
    return found


def _strips(raster: Any, band: int, windows: list[Window]) -> Iterator[tuple[int, int, Floats]]:
    """The first row and column of each, and its values, NaN where there are none."""
    for window in windows:
        step, end = max(1, _STRIP // window.width), window.row_off + window.height
        for top in range(window.row_off, end, step):
            strip = Window(window.col_off, top, window.width, min(step, end - top))
            values = raster.read(band, window=strip, masked=True).astype(float).filled(np.nan)
            values[~(np.abs(values) < limits.LARGEST_NUMBER)] = np.nan
            yield top, window.col_off, values * raster.scales[band - 1] + raster.offsets[band - 1]


def _doubt_about(values: Floats) -> str:
    """People cluster, leave land empty and are never negative. Terrain rolls."""
    if len(np.unique(values[values < 0])) > 2:  # one or two are marks for no data
        return "some are negative"
    above = values[values > 0]
    steps = np.abs(np.diff(np.where(values > 0, values, np.nan), axis=1))
    steps = steps[np.isfinite(steps)]
    if len(steps) < 50 or (values == 0).sum() > len(above) or not np.median(steps):
        return ""
    middle = np.median(above)
    is_rolling = above.max() < 8 * middle and np.median(steps) < min(0.15 * middle, 0.5 * above.std())
    return "they vary as smoothly as elevations do" if is_rolling else ""


def _is_density(labels: str, doubt: str, inquiry: Inquiry) -> bool:
    question = ""
    if re.search(_HEIGHTS, labels) or labels.endswith(" m"):
        doubt = "its name or unit is that of elevations"
    if doubt:
        question = f"The raster's values do not look like population: {doubt}. {_USE_A_GRID} If this is one, "
        question += "it holds people or a density"
    elif re.search(r"\b(dens\w*|pd)\b", labels):
        question = "Going by its name, the raster holds people per km², not people per cell"
    likely = list(_VALUES) if doubt else ["density", "people"]
    chosen = inquiry.decide(
        "values", _VALUES, None if question else "people", question=question, likely=likely
    )
    if chosen is None:
        raise UnansweredError
    return chosen == "density"
