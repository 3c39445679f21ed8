"""Vector layers from a GIS, as a table of attributes and geometries in longitude and latitude."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from shakemap_fvg.base.errors import InputError
from shakemap_fvg.base.grid import LONLAT
from shakemap_fvg.readers.tables.cells import cell_text, check_archive, check_row_count
from shakemap_fvg.readers.tables.table import Column, Table, column_positions
from shakemap_fvg.readers.text import check_size, read_text

# The first bytes are checked, so that a file cannot pose as a GDAL format that fetches others.
_SIGNATURES = {".gpkg": b"SQLite format 3", ".shp": b"\x00\x00\x27\x0a", ".zip": b"PK"}
_JSON_SUFFIXES = (".geojson", ".json")
LAYER_SUFFIXES = (*_SIGNATURES, *_JSON_SUFFIXES)


def is_layer(path: Path) -> bool:
    return path.suffix.lower() in LAYER_SUFFIXES


def read_layer(
    path: Path, columns: Sequence[Column], kinds: Sequence[str], crs: str | None = None
) -> tuple[Table, Any]:
    """The layer whose geometries are of the `kinds` ("Point", "LineString", "Polygon")."""
    frame = _read_frame(path, kinds)
    if crs:
        frame = frame.set_crs(crs, allow_override=True)
    headers = [str(name) for name in frame.columns if name != frame.geometry.name]
    cells = [
        [cell_text(value) for value in frame[name].astype(object).where(frame[name].notna(), None)]
        for name in headers
    ]
    positions = column_positions(path, headers, columns)
    table = Table(path, headers, cells, range(1, len(frame) + 1), positions, row_word="feature")

    found = frame.geometry.geom_type.fillna("nothing").str.removeprefix("Multi")
    if (wrong := ~found.isin(kinds) | frame.geometry.is_empty).any():
        index = int(np.argmax(wrong))
        problem = f"its geometry is no {' or '.join(kinds)}. Draw one, or delete the feature."
        raise table.error(index, None, problem)
    in_degrees = np.all(np.abs(frame.total_bounds) <= [180, 90, 180, 90])
    if not in_degrees and (frame.crs is None or frame.crs.is_geographic):
        raise InputError(
            "its coordinates are not degrees, and it names no projected coordinate system. "
            "Save it with its CRS (for a Shapefile, the .prj file), or state the CRS.",
            path,
        )
    geometries = (frame.to_crs(LONLAT) if frame.crs else frame).geometry.to_numpy()
    if not np.isfinite(shapely.bounds(geometries)).all():
        raise InputError("its coordinates do not fit its coordinate system. Check the CRS.", path)
    return table, shapely.force_2d(geometries)


def _source(path: Path) -> Path | bytes:
    suffix = path.suffix.lower()
    if suffix in _JSON_SUFFIXES:
        text = read_text(path).lstrip()
        if text.startswith("{"):
            return text.encode()
    else:
        check_size(path)
        check_archive(path)
        with path.open("rb") as file:
            if file.read(16).startswith(_SIGNATURES[suffix]):
                return path
    raise InputError(f"this is not a {suffix} file inside. Export it again from the GIS.", path)


def _read_frame(path: Path, kinds: Sequence[str]) -> Any:
    source = _source(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            layers = [(name, kind) for name, kind in pyogrio.list_layers(source) if kind]
            fitting = [name for name, kind in layers if any(k in kind for k in kinds)]
            if len(names := fitting or [name for name, _ in layers]) != 1:
                raise InputError(
                    f"it has {len(names)} layers that could be meant ({', '.join(names)}). Export "
                    "the right one to a file of its own.",
                    path,
                )
            layer = names[0] if isinstance(source, Path) else 0  # JSON in memory has no fixed name
            count = pyogrio.read_info(source, layer=layer, force_feature_count=True)["features"]
            check_row_count(count, path)
            frame = pyogrio.read_dataframe(source, layer=layer, on_invalid="fix")
    except (DataSourceError, DataLayerError, UnicodeError, shapely.errors.ShapelyError) as error:
        raise InputError(f"cannot be read ({error}). Export it again from the GIS.", path) from None
    if frame.empty:
        raise InputError("the layer has no features. Add at least one.", path)
    return frame
