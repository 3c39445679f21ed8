"""Placemarks of KML and KMZ, and waypoints of GPX. No link in them is followed."""

from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import geopandas as gpd
import shapely

from shakemap_fvg.base.errors import InputError, located
from shakemap_fvg.base.grid import LONLAT
from shakemap_fvg.base.notes import Note, warning
from shakemap_fvg.readers.markup import number, read_xml

MAX_FIELDS = 500


def read_marks(path: Path, data: bytes | None = None) -> tuple[Any, list[Note]]:
    """A GeoDataFrame of the marks in all its folders."""
    root = read_xml(path, data)
    if root.tag not in ("kml", "gpx"):
        raise InputError("this is not KML or GPX inside. Export it again.", path)
    tag, read = ("Placemark", _placemark) if root.tag == "kml" else ("wpt", _waypoint)
    rows = []
    for count, mark in enumerate(root.iter(tag), start=1):
        try:
            with located(path, f"feature {count}"):
                rows.append(read(mark))
        except (ValueError, shapely.errors.ShapelyError) as error:
            if isinstance(error, InputError):
                raise
            problem = "its shape has too few points. Draw it again, or delete it."
            raise InputError(problem, path, f"feature {count}") from None
    unread = [
        t
        for t in ("NetworkLink", "GroundOverlay", "trk", "rte")
        if root.find(f".//{t}") is not None
    ]
    if not rows:
        holds = f", only <{unread[0]}>" if unread else ""
        raise InputError(
            f"it has no placemarks or waypoints{holds}. Save the places themselves.", path
        )
    if len({key for row in rows for key in row}) > MAX_FIELDS:
        raise InputError(f"it is past the limit of {MAX_FIELDS} fields. Export fewer.", path)
    notes = [warning("marks_unread", file=path.name, kinds=", ".join(unread))] if unread else []
    return gpd.GeoDataFrame(rows, crs=LONLAT), notes


def _texts(mark: Element, *tags: str) -> dict[str, Any]:
    return {tag: text for tag in tags if (text := (mark.findtext(tag) or "").strip())}


def _waypoint(mark: Element) -> dict[str, Any]:
    try:
        point = shapely.Point(*(number(mark.get(key), key, "degrees") for key in ("lon", "lat")))
    except InputError as error:
        raise InputError(f"{error.place}: {error.problem}") from None
    return _texts(mark, "name", "desc", "cmt", "type") | {"geometry": point}


def _placemark(mark: Element) -> dict[str, Any]:
    fields = {data.get("name", ""): data.findtext("value") for data in mark.iter("Data")}
    fields |= {data.get("name", ""): data.text for data in mark.iter("SimpleData")}
    own = _texts(mark, "name", "description")
    fields = own | {key: text for key, text in fields.items() if key and key.lower() not in own}
    points = [shapely.Point(_points(shape)[0]) for shape in mark.iter("Point")]
    lines = [shapely.LineString(_points(shape)) for shape in mark.iter("LineString")]
    areas = [
        shapely.Polygon(rings[0], rings[1:])
        for shape in mark.iter("Polygon")
        if (rings := [_points(ring) for ring in shape.iter("LinearRing")])
    ]
    # A point beside a line or an area only carries its label.
    kinds = (
        (areas, shapely.MultiPolygon),
        (lines, shapely.MultiLineString),
        (points, shapely.MultiPoint),
    )
    shapes = (parts[0] if len(parts) == 1 else join(parts) for parts, join in kinds if parts)
    return fields | {"geometry": next(shapes, None)}


def _points(shape: Element) -> list[tuple[float, float]]:
    """Longitude and latitude. The third number is a height for display."""
    text = (shape.findtext("coordinates") or "").replace(", ", ",")
    try:
        pairs = [[*point.split(","), None][:2] for point in text.split() or [""]]
        return [(number(lon, ""), number(lat, "")) for lon, lat in pairs]
    except InputError:
        raise InputError("its coordinates are not longitude,latitude. Mend them.") from None
