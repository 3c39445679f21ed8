"""USGS ShakeMap's inputs: event.xml, with rupture.json or a _fault.txt."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.errors import InputError, located, suggest
from shakemap_fvg.base.notes import assumption
from shakemap_fvg.readers.markup import member, members, number, read_json, read_xml
from shakemap_fvg.readers.ruptures.imported import Imported
from shakemap_fvg.readers.text import read_text
from shakemap_fvg.region import geography

MECHANISM_RAKES = {"RS": 90.0, "NM": -90.0, "SS": 0.0, "ALL": None}
NEAR_DEG = 0.5


def _beside(path: Path, pattern: str) -> list[Path]:
    found = (p for p in path.parent.iterdir() if re.fullmatch(pattern, p.name.lower()))
    return sorted(p for p in found if p.is_file() and not p.name.startswith("."))


def event_beside(path: Path) -> Path | None:
    return next(iter(_beside(path, r"event\.xml")), None)


def rupture_beside(path: Path) -> Path | None:
    """As in ShakeMap, rupture.json comes before a fault file."""
    if path.name.lower() != "event.xml":
        return None
    found = _beside(path, r"rupture\.json") or _beside(path, r"(.*_)?fault\.txt")
    if len(found) > 1:
        names = " and ".join(p.name for p in found)
        raise InputError(f"{names} both give a rupture. Keep one, or name it.", path.parent)
    return next(iter(found), None)


def read_event_folder(folder: Path) -> Imported:
    for home in (folder, folder / "current"):
        if home.is_dir() and (event := event_beside(home / "event.xml")):
            return read_event(event, rupture_beside(event))
    raise InputError("this folder has no event.xml. Give a ShakeMap event folder, or a file.")


def read_event(event: Path | None, rupture: Path | None) -> Imported:
    imported = Imported([path for path in (event, rupture) if path])
    is_json = rupture and read_text(rupture).lstrip().startswith("{")
    document = read_json(rupture) if rupture and is_json else None
    metadata = member(document, "metadata")
    if event:
        root = read_xml(event)
        element = next(root.iter("earthquake"), None)
        if element is None:
            raise InputError("there is no <earthquake> in it. Give ShakeMap's event file.", event)
        with located(event):
            _read_origin(element.attrib, imported)
        if event.name.lower() == "event.xml":
            imported.observations = _beside(event, r".*_dat\.(xml|json)|stationlist\.(xml|json)")
    with located(rupture):
        if isinstance(metadata, dict):
            if not event and {"lon", "lat", "depth", "mag"} <= set(metadata):
                _read_origin(metadata, imported)
            elif "rake" not in imported.values:
                _read_mechanism(metadata, imported)
        if rupture and is_json:
            _read_geometries(document, imported)
        elif rupture:
            _read_fault_text(rupture, imported)
    return imported


def _read_origin(fields: dict[str, Any], imported: Imported) -> None:
    with imported.reading_magnitude():
        imported.values["mw"] = number(fields.get("mag"), "mag", "the magnitude there")
    imported.set_hypocentre(fields.get("lon"), fields.get("lat"), fields.get("depth"))
    _read_mechanism(fields, imported)
    is_scenario = str(fields.get("event_type")).upper() == "SCENARIO"
    imported.is_real = not (is_scenario or str(fields.get("id")).lower().endswith("_se"))
    imported.place = str(fields.get("locstring") or "").partition(" - - ")[0]
    day = "-".join(str(fields.get(part, "")).zfill(2) for part in ("year", "month", "day"))
    imported.time = str(fields.get("time") or (day if "year" in fields else ""))
    imported.notes.append(assumption("shakemap_as_mw"))


def _read_mechanism(fields: dict[str, Any], imported: Imported) -> None:
    mechanism = str(fields.get("mech") or fields.get("type") or "").strip().upper()
    if mechanism not in MECHANISM_RAKES and fields.get("mech"):
        problem = f"unknown mechanism '{mechanism:.20}'. {suggest(mechanism, MECHANISM_RAKES)}"
        raise InputError(problem, place="mech")
    rake = None if fields.get("rake") in (None, "") else number(fields["rake"], "rake")
    # ShakeMap writes a rake of 0 where it knows none, so beside a mechanism 0 says nothing.
    if not rake and mechanism in MECHANISM_RAKES:
        rake = MECHANISM_RAKES[mechanism]
    if rake is not None:
        imported.values["rake"] = rake


def _geometries(document: Any) -> list[Any]:
    features = members(document, "features") or [document]
    return [member(feature, "geometry") or feature for feature in features]


def is_rupture_json(path: Path) -> bool:
    return not any("Line" in str(member(g, "type")) for g in _geometries(read_json(path)))


def _read_geometries(document: Any, imported: Imported) -> None:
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


def _read_fault_text(path: Path, imported: Imported) -> None:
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
