"""Faults drawn in a GIS: traces, top edges, and outlines such as DISS's individual sources."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from shakemap_fvg.base.arrays import Floats, Integers
from shakemap_fvg.base.errors import InputError, suggest
from shakemap_fvg.base.notes import assumption, name_some, warning
from shakemap_fvg.base.text import fold, one_line
from shakemap_fvg.readers.numbers import is_missing, parse_number
from shakemap_fvg.readers.ruptures.geometry import DEEPEST_KM, MAX_CORNERS
from shakemap_fvg.readers.ruptures.imported import Imported, Trace
from shakemap_fvg.readers.tables.layer_files import shapefile_parts
from shakemap_fvg.readers.tables.layers import read_layer
from shakemap_fvg.readers.tables.table import Column, Table
from shakemap_fvg.region.geography import UDINE
from shakemap_fvg.source.frame import LocalFrame

# About 30 m. A digitised line has far more vertices than the fault at depth has bends.
SIMPLIFY_DEG = 0.0003
MAX_FEATURES, MOST_LISTED = 20_000, 25
# The ends of one fault's pieces meet; under one name they may also step across a gap.
TOUCHING_KM, STEP_OVER_KM = 0.5, 5.0

NAME = Column(
    "sourcename", ("name", "nome", "fault", "fault name", "faglia", "nome faglia", "denominazione")
)
CODE = Column("idsource", ("fault id", "code", "codice", "id"))
RANGES = Column("strikemin")
ATTRIBUTES = {
    "mw": Column("mw", ("maxmag", "magnitude", "magnitudo", "mag", "mmax"), (), (2, 9.5), "Mw"),
    "strike": Column("strike", (), (), (0, 360), "degrees"),
    "dip": Column("dip", (), (), (1, 90), "degrees"),
    "rake": Column("rake", (), (), (-180, 360), "degrees"),
    "top_depth_km": Column("top_depth_km", ("mindepth", "top depth"), (), (0, 200), "kilometres"),
    "bottom_depth_km": Column(
        "bottom_depth_km", ("maxdepth", "bottom depth"), (), (0, DEEPEST_KM), "kilometres"
    ),
}


@dataclass(frozen=True, eq=False)
class FaultLayer:
    table: Table
    shapes: Any

    @property
    def names(self) -> list[str]:
        labels = zip(
            self.table.texts(NAME), self.table.texts(CODE), self.table.row_numbers, strict=True
        )
        return [name or code or str(number) for name, code, number in labels]

    def faults(self, rows: Integers) -> list[Integers]:
        """These features, with the connected lines together. An outline stands alone."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        names = np.array([fold(name) for name in self.table.texts(NAME)])[rows]
        is_line = shapely.get_dimensions(self.shapes[rows]) == 1
        frame = LocalFrame(*shapely.get_coordinates(self.shapes[rows[0]])[0].tolist())
        ends = np.where(is_line, shapely.boundary(self.shapes[rows]), None)
        ends = shapely.transform(ends, frame.to_km, interleaved=False)
        a, b = shapely.STRtree(ends).query(ends, "dwithin", STEP_OVER_KM)
        is_joined = (names[a] == names[b]) | shapely.dwithin(ends[a], ends[b], TOUCHING_KM)
        links = coo_array(
            (np.ones(is_joined.sum()), (a[is_joined], b[is_joined])), (rows.size,) * 2
        )
        count, labels = connected_components(links, directed=False)
        return [rows[labels == label] for label in range(count)]

    def listing(self, faults: list[Integers]) -> str:
        """Those nearest to Friuli first, since a national layer has hundreds."""
        firsts, names = np.array([fault[0] for fault in faults]), self.names
        km = np.hypot(*UDINE.to_km(*shapely.bounds(self.shapes[firsts]).T[:2]))
        repeats = Counter(names[row] for row in firsts)
        labels = [
            one_line(names[row], 40)
            + (f" (feature {self.table.row_numbers[row]})" if repeats[names[row]] > 1 else "")
            for row in firsts[np.argsort(km, kind="stable")]
        ]
        return name_some(labels, MOST_LISTED)

    def pick(self, wanted: str | None) -> Integers:
        """By name, code or number."""
        rows = np.arange(len(self.table))
        faults = self.faults(rows)
        if wanted is not None:
            key = fold(wanted) or wanted
            named = (
                rows[[(fold(text) or text) == key for text in self.table.texts(c)]]
                for c in (NAME, CODE)
            )
            numbered = [
                f
                for f in faults
                if key.removeprefix("feature") in {str(self.table.row_numbers[r]) for r in f}
            ]
            if (found := next((r for r in named if r.size), None)) is not None:
                faults = self.faults(found)
            elif not (faults := numbered):
                hint = suggest(wanted, self.names).partition("Choose from")[0]
                raise InputError(
                    f"it has no fault '{wanted}'. {hint}It has: {self.listing(self.faults(rows))}."
                )
        if len(faults) > 1:
            called = f" called {wanted}" if wanted else ""
            raise InputError(
                f"it holds {len(faults)} separate faults{called}. Pick one by its name or number, "
                f"with --fault NAME or fault under [rupture]: {self.listing(faults)}."
            )
        return faults[0]


def read_fault_layer(path: Path) -> FaultLayer:
    layer = read_layer(path, (NAME, CODE, RANGES, *ATTRIBUTES.values()), ("LineString", "Polygon"))
    if (
        len(layer.table) > MAX_FEATURES
        or shapely.get_num_coordinates(layer.shapes).sum() > 200 * MAX_CORNERS
    ):
        limits = f"{MAX_FEATURES:,} faults or {200 * MAX_CORNERS:,} vertices"
        raise InputError(f"it is past the limit of {limits}. Export the ones that you need.", path)
    if RANGES in layer.table and shapely.get_dimensions(layer.shapes).max() == 2:
        raise InputError(
            "these are DISS's composite sources: whole fault systems, and no single rupture. Give "
            "the individual sources (ISS), or a plane under [rupture].",
            path,
        )
    return FaultLayer(layer.table, layer.shapes)


def read_fault(path: Path, wanted: str | None) -> Imported:
    layer = read_fault_layer(path)
    return fault_in(layer, layer.pick(wanted))


def fault_in(layer: FaultLayer, rows: Integers) -> Imported:
    path, shapes = layer.table.path, layer.shapes[rows]
    imported = Imported([path], notes=[*layer.table.notes], side_files=shapefile_parts(path))
    imported.place = layer.table.texts(NAME)[rows[0]]
    for key, column in ATTRIBUTES.items():
        texts = {layer.table.texts(column)[row] for row in rows}
        with suppress(ValueError):
            (value,) = set(map(parse_number, texts))  # only what all the pieces agree on
            if column.limits[0] <= value <= column.limits[1]:
                imported.values[key] = value
        if key not in imported.values and not all(map(is_missing, texts)):
            header = layer.table.headers[layer.table.positions[column.name]]
            imported.notes.append(warning("attribute_unread", file=path.name, header=header))
    if imported.values:
        imported.notes.append(
            assumption("fault_attributes", file=path.name, keys=", ".join(imported.values))
        )
    if shapely.get_dimensions(shapes[0]) == 1:
        imported.traces = _lines(shapes)
        return imported
    for polygon in shapely.get_parts(shapes):
        if (points := _with_depths(polygon.exterior)).shape[1] == 3 and np.ptp(points[:, 2]):
            imported.rings.append(points)
        else:
            corners = shapely.get_coordinates(polygon.simplify(SIMPLIFY_DEG).exterior)[:-1]
            imported.traces.append(Trace(corners, is_outline=True))
    return imported


def _with_depths(shape: Any) -> Floats:
    """Z is a depth in km, or a height below zero in km or metres. Other heights are dropped."""
    points: Floats = shapely.get_coordinates(shape, include_z=True)
    z = np.nan_to_num(points[:, 2])
    if z.max() <= 0:
        z = -z / (1000 if z.min() < -DEEPEST_KM else 1)
    is_depth = z.any() and z.min() >= 0 and z.max() <= DEEPEST_KM
    return np.column_stack([points[:, :2], z]) if is_depth else points[:, :2]


def _lines(shapes: Any) -> list[Trace]:
    pieces = shapely.get_parts(shapes)
    lines = list(shapely.get_parts(shapely.line_merge(shapely.multilinestrings(pieces))))
    heading = sum(points[-1] - points[0] for points in map(shapely.get_coordinates, pieces))
    traces = []
    for line in lines or pieces:
        points = _with_depths(line.simplify(SIMPLIFY_DEG))
        # Pieces are often drawn in either direction; all follow the direction of the majority.
        traces.append(
            Trace(points if (points[-1] - points[0])[:2] @ heading >= 0 else points[::-1])
        )
    return traces
