"""Vector layers from a GIS, as a table of attributes and geometries in longitude and latitude."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj.exceptions import ProjError

from shakemap_fvg.base.errors import InputError
from shakemap_fvg.base.grid import LONLAT
from shakemap_fvg.base.notes import warning
from shakemap_fvg.readers.tables.cells import cell_text
from shakemap_fvg.readers.tables.layer_files import read_features
from shakemap_fvg.readers.tables.table import Column, Table, column_positions


@dataclass(frozen=True, eq=False)
class Layer:
    table: Table
    shapes: Any  # in degrees, with Z where the file has it
    crs: str  # as the file or the user states it
    drawn: Any  # the shapes in that system


def read_layer(
    path: Path,
    columns: Sequence[Column],
    kinds: Sequence[str],
    crs: str | None = None,
    *,
    may_lack_shapes: bool = False,
) -> Layer:
    """The layer whose geometries are of the `kinds` ("Point", "LineString", "Polygon")."""
    frame, notes = read_features(path, kinds)
    if crs:
        frame = frame.set_crs(crs, allow_override=True)
    found = frame.geometry.geom_type.where(~frame.geometry.is_empty).str.removeprefix("Multi")
    is_wanted = (found.isin(kinds) | (found.isna() & may_lack_shapes)).to_numpy()
    is_other = found.notna().to_numpy() & ~is_wanted
    if found.isin(kinds).any() and is_other.any():  # as in a KML of places and roads
        notes.append(
            warning(
                "features_unread", file=path.name, count=int(is_other.sum()), kinds=", ".join(kinds)
            )
        )
        frame, is_wanted = frame[~is_other], is_wanted[~is_other]

    headers = [str(name) for name in frame.columns if name != frame.geometry.name]
    cells = [
        [cell_text(value) for value in frame[name].astype(object).where(frame[name].notna(), None)]
        for name in headers
    ]
    positions = column_positions(path, headers, columns)
    table = Table(path, headers, cells, (frame.index + 1).tolist(), positions, "feature", notes)
    if not is_wanted.all() or not found.isin(kinds).any():
        problem = f"its geometry is no {' or '.join(kinds)}. Draw one, or delete the feature."
        raise table.error(int(np.argmin(is_wanted)), None, problem)
    stated = frame.crs.to_string() if frame.crs else LONLAT
    return Layer(table, _in_degrees(frame, path), stated, frame.geometry.to_numpy())


def _in_degrees(frame: Any, path: Path) -> Any:
    in_degrees = np.all(np.abs(frame.total_bounds) <= [180, 90, 180, 90])
    if not in_degrees and (frame.crs is None or frame.crs.is_geographic):
        raise InputError(
            "its coordinates are not degrees, and it names no projected coordinate system. "
            "Save it with its CRS (for a Shapefile, the .prj file), or state the CRS.",
            path,
        )
    problem = "its coordinates do not fit its coordinate system. Check the CRS."
    try:
        shapes = (frame.to_crs(LONLAT) if frame.crs else frame).geometry.to_numpy()
    except (ProjError, shapely.errors.ShapelyError):
        raise InputError(problem, path) from None
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise InputError(problem, path)
    return shapes
