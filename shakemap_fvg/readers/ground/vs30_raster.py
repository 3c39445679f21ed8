"""A raster of Vs30 in any coordinate system, read only where it is needed."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.errors import RasterioError
from rasterio.windows import Window

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.errors import InputError
from shakemap_fvg.base.grid import LONLAT, Bounds, transformer
from shakemap_fvg.base.notes import Note, assumption, warning
from shakemap_fvg.site.vs30 import PLAUSIBLE_VS30

WINDOW_PIXELS = 1024
# Self-contained formats only: a VRT or a service description could point anywhere.
DRIVERS = ("GTiff", "netCDF", "AAIGrid", "GMT", "GSBG", "GS7BG", "GSAG", "HFA", "EHdr")


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.Env(),
            rasterio.DatasetReader(str(path), driver=list(DRIVERS)) as raster,
        ):
            yield raster
    except RasterioError as error:
        raise InputError(
            f"cannot be read as a raster ({error}). Give a GeoTIFF, a GMT or netCDF grid, a "
            "polygon layer or a CSV table.",
            path,
        ) from None


@dataclass(frozen=True)
class RasterVs30:
    path: Path
    crs: str
    nodata: float | None
    bounds: Bounds
    notes: tuple[Note, ...]

    def sample(self, lon: Floats, lat: Floats) -> Floats:
        """The pixel under each point; NaN in holes and outside."""
        if self.bounds.east > 180:  # GMT grids often run from 0 to 360
            lon = np.where(lon < self.bounds.west, lon + 360, lon)
        x, y = transformer(LONLAT, self.crs).transform(lon, lat)
        vs30 = np.full(lon.shape, np.nan)
        with _opened(self.path) as raster, np.errstate(invalid="ignore"):
            a, b, c, d, e, f = tuple(~raster.transform)[:6]
            column, row = np.floor(a * x + b * y + c), np.floor(d * x + e * y + f)
            inside = (column >= 0) & (column < raster.width) & (row >= 0) & (row < raster.height)
            tiles = row // WINDOW_PIXELS * raster.width + column // WINDOW_PIXELS
            for tile in np.unique(tiles[inside]):
                here = inside & (tiles == tile)
                vs30[here] = self._pixels(raster, row[here].astype(int), column[here].astype(int))
        self._check(vs30, lon, lat)
        return vs30

    def _pixels(self, raster: Any, row: Any, column: Any) -> Floats:
        top, left = row.min(), column.min()
        window = Window(left, top, column.max() - left + 1, row.max() - top + 1)
        stored = raster.read(1, window=window, masked=True)[row - top, column - left]
        values: Floats = stored.astype(float).filled(np.nan)
        if self.nodata is not None:
            values[np.isclose(values, self.nodata, rtol=1e-6)] = np.nan
        values *= raster.scales[0]
        values += raster.offsets[0]
        values[values <= 0] = np.nan
        return values

    def _check(self, vs30: Floats, lon: Floats, lat: Floats) -> None:
        low, high = PLAUSIBLE_VS30
        if (wrong := (vs30 < low) | (vs30 > high)).any():
            at = wrong.argmax()
            raise InputError(
                f"{vs30[at]:g} is no Vs30. Give m/s, {low:g} to {high:g}; if the value marks "
                f'missing data, write vs30 = {{ file = "…", nodata = {vs30[at]:g} }}.',
                self.path,
                f"lon {lon[at]:.3f}, lat {lat[at]:.3f}",
            )


def _unmarked_filler(raster: Any) -> float | None:
    """An odd value in all four corners most likely stands for no data."""
    corners = {
        float(raster.read(1, window=Window(column, row, 1, 1), masked=True).filled(0)[0, 0])
        for row in (0, raster.height - 1)
        for column in (0, raster.width - 1)
    }
    value = corners.pop()
    return value if not corners and value > 0 and value % 10 else None


def open_vs30_raster(path: Path, crs: str | None, nodata: float | None) -> RasterVs30:
    with _opened(path) as raster:
        if raster.count != 1 or raster.transform.is_identity:
            problem = "this is not one georeferenced band. Export the Vs30 alone, as a GeoTIFF."
            raise InputError(problem, path)
        crs = crs or (raster.crs.to_wkt() if raster.crs else None)
        (left, right), (bottom, top) = sorted(raster.bounds[::2]), sorted(raster.bounds[1::2])
        filler = _unmarked_filler(raster) if nodata is None else None
    notes = [] if crs else [assumption("raster_in_degrees", file=path.name)]
    notes += [warning("vs30_filler", file=path.name, value=filler)] if filler else []
    if not crs and not (left > -181 and right < 361 and bottom > -91 and top < 91):
        raise InputError(
            "it names no coordinate system, and its coordinates are not degrees. Write "
            'vs30 = { file = "…", crs = "EPSG:…" }.',
            path,
        )
    crs = crs or LONLAT
    bounds = Bounds(*transformer(crs, LONLAT).transform_bounds(left, bottom, right, top))
    return RasterVs30(path, crs, nodata, bounds, tuple(notes))
