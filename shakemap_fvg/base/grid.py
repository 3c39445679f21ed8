"""The map's cells: square, north up, with edges on whole multiples of the spacing."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from shakemap_fvg.base.arrays import Floats, Integers, Mask
from shakemap_fvg.base.errors import InputError

MAX_CELLS = 30_000_000
KM_PER_DEGREE = 111.195
LONLAT = "EPSG:4326"


class Bounds(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    def contains(self, lon: Floats | float, lat: Floats | float) -> Mask:
        within_lon = (self.west <= lon) & (lon <= self.east)
        return np.asarray(within_lon & (self.south <= lat) & (lat <= self.north))


def parse_crs(name: str) -> CRS:
    try:
        crs = CRS.from_user_input(name)
    except ProjError:
        crs = None
    if crs is None or not (crs.is_projected or crs.is_geographic):
        raise InputError(
            f"'{name}' is not a known map coordinate system. Give an EPSG code, as in "
            '"EPSG:6708" or "EPSG:32633".'
        )
    return crs


@lru_cache(maxsize=32)
def transformer(source: str, target: str) -> Transformer:
    """Always east first, whatever order of axes the authority gives."""
    return Transformer.from_crs(source, target, always_xy=True)


def utm_crs(lon: float, lat: float) -> str:
    """
    >>> utm_crs(13.25, 46.29)
    'EPSG:32633'
    """
    return f"EPSG:{(32600 if lat >= 0 else 32700) + min(int((lon + 180) // 6) + 1, 60)}"


@dataclass(frozen=True)
class Grid:
    """`left`, `top` and `step` are in the units of `crs`; `bounds` is the area asked for."""

    crs: str
    left: float
    top: float
    step: float
    rows: int
    columns: int
    bounds: Bounds

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def cell_count(self) -> int:
        return self.rows * self.columns

    @property
    def affine(self) -> tuple[float, float, float, float, float, float]:
        return self.step, 0, self.left, 0, -self.step, self.top

    @property
    def edges(self) -> tuple[float, float, float, float]:
        """Left, bottom, right and top."""
        right, bottom = self.left + self.step * self.columns, self.top - self.step * self.rows
        return self.left, bottom, right, self.top

    @cached_property
    def x(self) -> Floats:
        return self.left + self.step * (np.arange(self.columns) + 0.5)

    @cached_property
    def y(self) -> Floats:
        return self.top - self.step * (np.arange(self.rows) + 0.5)

    def to_lonlat(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        lon, lat = transformer(self.crs, LONLAT).transform(x, y)
        return lon, lat

    def to_xy(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        x, y = transformer(LONLAT, self.crs).transform(lon, lat)
        return x, y

    def from_corner_km(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """East and north of the map's top left corner."""
        crs = parse_crs(self.crs)
        east_km = north_km = crs.axis_info[0].unit_conversion_factor / 1000
        if crs.is_geographic:
            middle = math.radians((self.bounds.south + self.bounds.north) / 2)
            east_km, north_km = KM_PER_DEGREE * math.cos(middle), KM_PER_DEGREE
        return (x - self.left) * east_km, (y - self.top) * north_km

    def centres_lonlat(self, cells: slice) -> tuple[Floats, Floats]:
        """For a run of cells, counted row by row from the north-west corner."""
        row, column = np.divmod(np.arange(cells.start, cells.stop), self.columns)
        return self.to_lonlat(self.x[column], self.y[row])

    def cell_at(self, lon: Floats, lat: Floats) -> Integers:
        """The number of the cell that holds each point, or -1."""
        x, y = self.to_xy(lon, lat)
        column, row = np.floor((x - self.left) / self.step), np.floor((self.top - y) / self.step)
        inside = (column >= 0) & (column < self.columns) & (row >= 0) & (row < self.rows)
        cells = np.full(inside.shape, -1)
        cells[inside] = row[inside] * self.columns + column[inside]
        return cells


def grid_covering(bounds: Bounds, spacing_km: float, crs_name: str) -> Grid:
    crs = parse_crs(crs_name)
    metres_per_unit = crs.axis_info[0].unit_conversion_factor
    step = spacing_km / KM_PER_DEGREE if crs.is_geographic else 1000 * spacing_km / metres_per_unit
    edges = transformer(LONLAT, crs_name).transform_bounds(*bounds)
    if not np.isfinite(edges).all():
        raise InputError(
            f"the map does not fit in {crs_name}. Choose another crs, or smaller bounds.",
            place="grid.crs",
        )
    left, bottom = (math.floor(edge / step) for edge in edges[:2])
    right, top = (math.ceil(edge / step) for edge in edges[2:])
    rows, columns = top - bottom, right - left
    if rows * columns > MAX_CELLS:
        coarser_km = 1.06 * spacing_km * math.sqrt(rows * columns / MAX_CELLS)
        raise InputError(
            f"the grid would have {rows * columns:,} cells, past the limit of {MAX_CELLS:,}. "
            f"Use a spacing of {coarser_km:.2g} km or more, or smaller bounds.",
            place="grid.spacing_km",
        )
    return Grid(crs_name, left * step, top * step, step, rows, columns, bounds)
