"""Earthquakes and ruptures in other programs' formats."""

from pathlib import Path

from shakemap_fvg.base.errors import InputError, located
from shakemap_fvg.readers.markup import MAX_MARKUP_MB, read_xml
from shakemap_fvg.readers.ruptures import catalogues, nrml, shakemap
from shakemap_fvg.readers.ruptures.imported import Imported
from shakemap_fvg.readers.ruptures.traces import read_traces
from shakemap_fvg.readers.tables.layers import is_layer
from shakemap_fvg.readers.text import read_text

_XML_READERS = {"nrml": nrml.read_rupture, "quakeml": catalogues.read_quakeml}


def source_format(path: Path) -> str | None:
    """By content, since people rename files. None for anything else, such as a TOML scenario."""
    if path.is_dir():
        return "folder"
    if is_layer(path) and not path.suffix.lower().endswith("json"):
        return "layer"
    text = read_text(path, MAX_MARKUP_MB).lstrip()
    if text.startswith(("<", "{")):
        return "xml" if text[0] == "<" else "json"
    if "eventid" in text[:2000].lower() and "latitude" in text[:2000].lower():
        return "fdsn"
    return "fault" if shakemap.looks_like_fault_text(text) else None


def read_source(path: Path) -> Imported:
    with located(path):
        match source_format(path):
            case "folder":
                return shakemap.read_event_folder(path)
            case "xml":
                root = read_xml(path)
                if root.tag in _XML_READERS:
                    return _XML_READERS[root.tag](root, path)
                if root.tag == "earthquake" or root.find("earthquake") is not None:
                    return shakemap.read_event(path, shakemap.rupture_beside(path))
            case "json" if not shakemap.is_rupture_json(path):
                return read_traces(path)
            case "json" | "fault":
                return shakemap.read_event(shakemap.event_beside(path), path)
            case "layer":
                return read_traces(path)
            case "fdsn":
                return catalogues.read_fdsn_text(path)
        raise InputError(
            "this is no earthquake or rupture. Give a ShakeMap event, an OpenQuake rupture, "
            "QuakeML, FDSN text or a fault trace."
        )
