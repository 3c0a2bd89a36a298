"""The cells that people are counted in: squares of any projection, and H3's hexagons."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS, Geod, Transformer

from solvers.arrays import Floats, Ints

_LON_LAT = "EPSG:4326"
_CORNERS = ((0, 0), (1, 0), (1, 1), (0, 1))
_DECIMALS = 6


@dataclass(frozen=True, eq=False)
class Squares:
    """Cells by column and row. `transform` is a, b, c, d, e, f of x = a·column + b·row + c, and so on."""

    crs: Any
    transform: tuple[float, ...]
    columns: Ints
    rows: Ints

    @classmethod
    def under(cls, points: Floats, km: float, *, geographic: bool) -> "Squares":
        """The cell of each point, on a grid that keeps areas true around them."""
        crs, size = None, km
        if geographic:
            lon, lat = np.median(points, axis=0).round(1)
            crs, size = CRS.from_dict({"proj": "laea", "lon_0": lon, "lat_0": lat}), km * 1000
            points = np.column_stack(Transformer.from_crs(_LON_LAT, crs, always_xy=True).transform(*points.T))
        columns, rows = np.floor(points / size).astype(np.int64).T
        return cls(crs, (size, 0, 0, 0, size, 0), columns, rows)

    def __len__(self) -> int:
        return len(self.columns)

    def take(self, chosen: Any) -> "Squares":
        """Some of the cells, by mask or position."""
        return replace(self, columns=self.columns[chosen], rows=self.rows[chosen])

    def at(self, across: Any, up: Any) -> Floats:
        """Longitude and latitude of the point that lies so many cells from each one's first corner."""
        a, b, c, d, e, f = self.transform
        columns, rows = self.columns + across, self.rows + up
        x, y = a * columns + b * rows + c, d * columns + e * rows + f
        return np.column_stack(self._to_globe.transform(x, y) if self.crs is not None else (x, y))

    @cached_property
    def _to_globe(self) -> Transformer:
        return Transformer.from_crs(self.crs, _LON_LAT, always_xy=True)

    def centres(self) -> Floats:
        """Longitude and latitude."""
        return self.at(0.5, 0.5)

    def shapes(self) -> Any:
        """Polygons as WKT."""
        return _as_wkt(shapely.polygons(np.stack([self.at(*corner) for corner in _CORNERS], axis=1)))

    def names(self) -> list[str]:
        """An id for each cell."""
        return [f"r{row}c{column}" for row, column in zip(self.rows, self.columns, strict=True)]

    @cached_property
    def size_km(self) -> float:
        """The side of a square as large as a cell in the middle of the list."""
        if self.crs is None:
            return abs(self.transform[0])
        middle = self.take([len(self) // 2])
        lon, lat = np.vstack([middle.at(*corner) for corner in _CORNERS]).T
        return math.sqrt(abs(Geod(ellps="WGS84").polygon_area_perimeter(lon, lat)[0])) / 1000

    def coarser(self, km: float) -> "Squares":
        """The block of whole cells, about this wide, that each cell lies in."""
        return self.in_blocks(max(1, round(km / self.size_km)))

    def in_blocks(self, side: int) -> "Squares":
        """The block of `side` by `side` cells that each cell lies in."""
        a, b, c, d, e, f = self.transform
        transform = (a * side, b * side, c, d * side, e * side, f)
        return Squares(self.crs, transform, self.columns // side, self.rows // side)

    def keys(self) -> Any:
        """Equal for equal cells."""
        return self.rows * 2**32 + self.columns


@dataclass(frozen=True, eq=False)
class Hexagons:
    """H3 cells, by their ids."""

    ids: Any

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, chosen: Any) -> "Hexagons":
        """Some of the cells, by mask or position."""
        return Hexagons(self.ids[chosen])

    def centres(self) -> Floats:
        """Longitude and latitude."""
        import h3

        return np.array([h3.cell_to_latlng(cell) for cell in self.ids]).reshape(-1, 2)[:, ::-1]

    def shapes(self) -> Any:
        """Polygons as WKT."""
        import h3

        rims = (np.array(h3.cell_to_boundary(cell))[:, ::-1] for cell in self.ids)
        return _as_wkt([shapely.Polygon(np.unwrap(rim, period=360, axis=0)) for rim in rims])

    def names(self) -> list[str]:
        """An id for each cell."""
        return list(self.ids)

    @cached_property
    def size_km(self) -> float:
        """The side of a square as large as a cell in the middle of the list."""
        import h3

        return math.sqrt(h3.cell_area(self.ids[len(self) // 2]))

    def coarser(self, km: float) -> "Hexagons":
        """Each cell's parent at the resolution that comes nearest to this width."""
        import h3

        wanted = min(range(16), key=lambda level: abs(math.log(h3.average_hexagon_area(level) / km**2)))
        parents = [h3.cell_to_parent(cell, min(wanted, h3.get_resolution(cell))) for cell in self.ids]
        return Hexagons(np.array(parents, dtype=object))

    def keys(self) -> Any:
        """Equal for equal cells."""
        return self.ids


Grid = Squares | Hexagons


def census_squares(parts: pd.DataFrame) -> Squares:
    """From the EPSG code, size in metres, northing and easting of Eurostat's ids, of one code and size."""
    code, size = (int(parts[name].iloc[0]) for name in ("code", "size"))
    columns, rows = (parts[name].to_numpy(dtype=np.int64) // size for name in ("east", "north"))
    left, bottom = (int(parts[name].iloc[0]) % size for name in ("east", "north"))
    return Squares(f"EPSG:{code}", (size, 0, left, 0, size, bottom), columns, rows)


def _as_wkt(polygons: Any) -> Any:
    return shapely.to_wkt(polygons, rounding_precision=_DECIMALS)
