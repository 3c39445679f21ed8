"""Any earthquake or rupture in another program's format."""

from pathlib import Path
from typing import Any

from shakemap_fvg.base.errors import InputError, located
from shakemap_fvg.readers.formats import refuse_known_format
from shakemap_fvg.readers.markup import MAX_MARKUP_MB, member, members, read_json, read_xml
from shakemap_fvg.readers.ruptures import catalogues, fsp, nrml, shakemap, subfault_polygons
from shakemap_fvg.readers.ruptures.fault_layers import read_fault
from shakemap_fvg.readers.ruptures.imported import Imported
from shakemap_fvg.readers.ruptures.shakemap_faults import looks_like_fault_text
from shakemap_fvg.readers.tables.layer_files import is_layer
from shakemap_fvg.readers.text import read_text

_XML_READERS = {"nrml": nrml.read_rupture, "quakeml": catalogues.read_quakeml}


def source_format(path: Path) -> str | None:
    """By content, since people rename files. None for anything else, such as a TOML scenario."""
    if path.is_dir():
        return "folder"
    if is_layer(path) and not path.suffix.lower().endswith("json"):
        return "layer"
    if path.suffix.lower() in (".xlsx", ".xls", ".ods"):
        return None
    text = read_text(path, MAX_MARKUP_MB).lstrip()
    if text.startswith(("<", "{")):
        return "xml" if text[0] == "<" else "json"
    if "eventid" in text[:2000].lower() and "latitude" in text[:2000].lower():
        return "fdsn"
    if fsp.looks_like_fsp(text):
        return "fsp"
    return "fault" if looks_like_fault_text(text) else None


def read_source(path: Path, fault: str | None = None) -> Imported:
    """`fault` picks one from a layer of several."""
    with located(path):
        kind = source_format(path)
        document = read_json(path) if kind == "json" else None
        if kind == "layer" or (kind == "json" and _is_drawn(document)):
            return read_fault(path, fault)
        if kind != "folder":
            refuse_known_format(path, tables=kind is None, unless=b"<earthquake")
        if fault is not None:
            raise InputError(
                f"this is no layer of faults, so '{fault}' cannot be picked. Leave it out."
            )
        if imported := _read_event(path, kind, document):
            return imported
        raise InputError(
            "this is no earthquake or rupture. Give a ShakeMap event, an OpenQuake rupture, "
            "QuakeML, FDSN text, an .fsp file or a fault from a GIS."
        )


def is_fault_layer(path: Path) -> bool:
    with located(path):
        kind = source_format(path)
        return kind == "layer" or (kind == "json" and _is_drawn(read_json(path)))


def _read_event(path: Path, kind: str | None, document: Any) -> Imported | None:
    match kind:
        case "folder":
            return shakemap.read_event_folder(path)
        case "xml":
            root = read_xml(path)
            if root.tag in _XML_READERS:
                return _XML_READERS[root.tag](root, path)
            if root.tag == "earthquake" or root.find("earthquake") is not None:
                return shakemap.read_event(path, shakemap.rupture_beside(path))
        case "json" if catalogues.is_geojson_event(_features(document)):
            return catalogues.read_geojson_event(_features(document), path)
        case "json" if subfault_polygons.is_subfault_collection(_features(document)):
            return subfault_polygons.read_subfaults(document, _features(document), path)
        case "json" | "fault":
            return shakemap.read_event(shakemap.event_beside(path), path)
        case "fdsn":
            return catalogues.read_fdsn_text(path)
        case "fsp":
            return fsp.read_fsp(path)
    return None


def _features(document: Any) -> list[Any]:
    return members(document, "features") or [document]


def _is_drawn(document: Any) -> bool:
    """Whether GeoJSON is a GIS layer: it has lines, outlines with no depth, or named features."""
    features = _features(document)
    geometries = [member(feature, "geometry") or feature for feature in features]
    if any("Line" in str(member(geometry, "type")) for geometry in geometries):
        return True
    if member(document, "metadata") or "Polygon" not in str(member(geometries[0], "type")):
        return False
    point = members(geometries[0], "coordinates")
    while point and isinstance(point[0], list):
        point = point[0]
    names = {
        str(member(f, "properties", key))
        for f in features
        for key in ("name", "sourcename", "SourceName")
    }
    return len(point) == 2 or len(names - {"None"}) > 1
