"""One earthquake from a catalogue service, as QuakeML or FDSN text."""

from pathlib import Path
from xml.etree.ElementTree import Element

from shakemap_fvg.base.errors import InputError
from shakemap_fvg.readers.markup import number
from shakemap_fvg.readers.places.locations import LAT, LON
from shakemap_fvg.readers.ruptures.imported import Imported
from shakemap_fvg.readers.tables.table import Column, read_table

_DEPTH = Column("depth_km", ("depth",), meaning="the depth in kilometres")
_MAGNITUDE = Column("magnitude", ("mag",), meaning="the magnitude")
_SCALE, _TIME, _PLACE = Column("magtype"), Column("time"), Column("eventlocationname")
_ABSENT = "the event has none. Fetch it with one."


def _only_one(count: int) -> None:
    if count != 1:
        raise InputError(f"it holds {count} events. Ask the service for one, by its eventid.")


def read_fdsn_text(path: Path) -> Imported:
    table = read_table(path, (LON, LAT, _DEPTH, _MAGNITUDE, _SCALE, _TIME, _PLACE))
    _only_one(len(table))
    place, time, scale = (table.texts(column)[0] for column in (_PLACE, _TIME, _SCALE))
    imported = Imported([path], is_real=True, place=place, time=time)
    imported.set_hypocentre(*(table.numbers(c, required=True)[0] for c in (LON, LAT, _DEPTH)))
    with imported.reading_magnitude():
        imported.set_magnitude(float(table.numbers(_MAGNITUDE, required=True)[0]), scale)
    return imported


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def _by_preference(event: Element, tag: str) -> list[Element]:
    preferred = _text(event, f"preferred{tag[0].upper()}{tag[1:]}ID")
    return sorted(event.findall(tag), key=lambda found: found.get("publicID") != preferred)


def read_quakeml(root: Element, path: Path) -> Imported:
    events = root.findall("eventParameters/event")
    _only_one(len(events))
    event = events[0]
    origins, magnitudes = (_by_preference(event, tag) for tag in ("origin", "magnitude"))
    if not origins:
        raise InputError(_ABSENT, place="origin")
    origin = origins[0]
    place, time = _text(event, "description/text"), _text(origin, "time/value")
    imported = Imported([path], is_real=True, place=place, time=time)
    lon, lat, depth_m = (
        origin.findtext(f"{tag}/value") for tag in ("longitude", "latitude", "depth")
    )
    imported.set_hypocentre(lon, lat, depth_m, per_km=1000)

    with imported.reading_magnitude():
        if not magnitudes:
            raise InputError(_ABSENT, place="magnitude")
        # A measured Mw is better than the preferred magnitude converted to one.
        best = min(magnitudes, key=lambda found: not _text(found, "type").lower().startswith("mw"))
        value = number(best.findtext("mag/value"), "mag", "the magnitude")
        imported.set_magnitude(value, _text(best, "type"))
    for mechanism in _by_preference(event, "focalMechanism")[:1]:
        planes = mechanism.find("nodalPlanes")
        which = "2" if planes is not None and planes.get("preferredPlane") == "2" else "1"
        if rake := _text(mechanism, f"nodalPlanes/nodalPlane{which}/rake/value"):
            imported.values["rake"] = number(rake, "rake")
    return imported
