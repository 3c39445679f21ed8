"""A fault trace drawn in a GIS."""

from pathlib import Path

import shapely

from shakemap_fvg.readers.ruptures.imported import Imported, Trace
from shakemap_fvg.readers.tables.layers import read_layer

# About 30 m. A digitised line has far more vertices than the fault at depth has bends.
SIMPLIFY_DEG = 0.0003


def read_traces(path: Path) -> Imported:
    _, shapes = read_layer(path, (), ("LineString",))
    pieces = shapely.get_parts(shapes)
    lines = list(shapely.get_parts(shapely.line_merge(shapely.multilinestrings(pieces))))
    drawn = [shapely.get_coordinates(piece) for piece in pieces]
    heading = sum(points[-1] - points[0] for points in drawn)
    traces = []
    for line in lines or pieces:
        points = shapely.get_coordinates(line.simplify(SIMPLIFY_DEG))
        # Pieces are often drawn in either direction; all follow the direction of the majority.
        traces.append(Trace(points if (points[-1] - points[0]) @ heading >= 0 else points[::-1]))
    return Imported([path], traces=traces)
