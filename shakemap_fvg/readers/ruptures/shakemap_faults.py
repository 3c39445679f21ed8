"""ShakeMap's ruptures: rupture.json and _fault.txt."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.errors import InputError
from shakemap_fvg.base.notes import assumption
from shakemap_fvg.readers.markup import member, members, number
from shakemap_fvg.readers.ruptures.imported import Imported
from shakemap_fvg.readers.text import read_text
from shakemap_fvg.region import geography

NEAR_DEG = 0.5


def _geometries(document: Any) -> list[Any]:
    features = members(document, "features") or [document]
    return [member(feature, "geometry") or feature for feature in features]


def read_geometries(document: Any, imported: Imported) -> None:
    for geometry in _geometries(document):
        kind, coordinates = member(geometry, "type"), members(geometry, "coordinates")
        if kind == "Point":
            if "lon" not in imported.values and len(coordinates) == 3:
                imported.set_hypocentre(*coordinates)
            continue
        polygons = [coordinates] if kind == "Polygon" else coordinates
        if kind not in ("Polygon", "MultiPolygon") or not polygons:
            problem = "no rupture in it. Give a MultiPolygon of lon, lat and depth, or a Point."
            raise InputError(problem, place="geometry")
        for polygon in polygons:
            imported.rings += map(_ring, polygon if isinstance(polygon, list) and polygon else [0])


def _ring(points: Any) -> Floats:
    if not (isinstance(points, list) and points):
        raise InputError("a polygon has no corners. Give each its ring.", place="coordinates")
    if not all(isinstance(point, list) and len(point) == 3 for point in points):
        raise InputError("every corner needs [lon, lat, depth in km].", place="coordinates")
    return np.array([[number(value, "coordinates") for value in point] for point in points])


def looks_like_fault_text(text: str) -> bool:
    lines = (line.strip() for line in text[:20_000].splitlines())
    first = next((line for line in lines if line and line[0] not in "#>"), "")
    return bool(re.fullmatch(r"[-+]?\d[-+\d.,;eE\s]*", first))


def read_fault_text(path: Path, imported: Imported) -> None:
    segments: list[list[list[float]]] = [[]]
    for line_number, line in enumerate(read_text(path).split("\n"), start=1):
        text = line.partition("#")[0].strip()
        if text.startswith(">") or (segments[-1][1:] and segments[-1][0] == segments[-1][-1]):
            segments.append([])
        if not text or text.startswith(">"):
            continue
        cells = [cell.strip(",") for cell in re.split(r"[;\s]+", text.strip(";"))]
        cells = cells[0].split(",") if len(cells) == 1 else cells
        if len(cells) != 3:
            raise InputError("give longitude, latitude and depth.", place=f"line {line_number}")
        segments[-1].append([number(cell, f"line {line_number}") for cell in cells])
    rings = [np.array(segment) for segment in segments if segment]
    if not rings:
        raise InputError("there are no corners in it. Give the rupture, or remove the file.")
    if _is_latitude_first(np.vstack(rings)[:, :2], imported.values):
        rings = [ring[:, [1, 0, 2]] for ring in rings]
        imported.notes.append(assumption("latitude_first", file=path.name))
    imported.rings = rings


def _is_latitude_first(points: Floats, origin: dict[str, float]) -> bool:
    """ShakeMap 3 wrote latitude first, and ShakeMap 4 longitude."""
    if "lon" not in origin:
        first, second = points[0]
        return bool(abs(second) > 90 or geography.EXTENT.contains(second, first))
    as_is, swapped = (
        np.abs(pairs - (origin["lon"], origin["lat"])).max(axis=1).min()
        for pairs in (points, points[:, ::-1])
    )
    return bool(as_is > NEAR_DEG and swapped < as_is)
