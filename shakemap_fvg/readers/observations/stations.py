"""ShakeMap's station files: *_dat.xml and stationlist.json."""

import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from shakemap_fvg.base.arrays import G_CM_S2
from shakemap_fvg.base.errors import InputError, located
from shakemap_fvg.base.text import fold
from shakemap_fvg.intensity.scale import MCS
from shakemap_fvg.motion.imt import PGA, PGV, Imt, parse_imt, sa
from shakemap_fvg.readers.markup import member, members, number, read_xml
from shakemap_fvg.readers.numbers import parse_number
from shakemap_fvg.readers.observations.report import Report, drop_dbmi_codes, parse_intensity

MMI_NETWORKS = ("DYFI", "CIIM", "MMI")
# Into g, or for velocity into cm/s.
ACCELERATION_UNITS = {
    "%g": 0.01,
    "pctg": 0.01,
    "g": 1.0,
    "cm/s2": 1 / G_CM_S2,
    "m/s2": 100 / G_CM_S2,
}
VELOCITY_UNITS = {"cm/s": 1.0, "cms": 1.0, "m/s": 100.0}
_VERTICAL = re.compile("(z|up|^[uv]|^[a-z]{2}3)$")
LARGEST_G, LARGEST_CM_S = 20, 1000

Fields = Mapping[str, Any]


def read_station_xml(path: Path) -> list[Report]:
    root, reports = read_xml(path), []
    for index, station in enumerate(root.iter("station"), start=1):
        channels = (
            (channel.attrib, [{**peak.attrib, "name": peak.tag} for peak in channel])
            for channel in station.iter("comp")
        )
        with located(path, f"station {index}"):
            reports.append(_report(station.attrib, channels, path))
    references = (element.get("reference", "") for element in root.iter("stationlist"))
    drop_dbmi_codes(reports, is_dbmi=any("DBMI" in text.upper() for text in references))
    return reports


def is_station_list(document: Any) -> bool:
    properties = (member(feature, "properties") for feature in members(document, "features"))
    return any(isinstance(p, dict) and {"channels", "station_type"} & set(p) for p in properties)


def read_station_json(document: Any, path: Path) -> list[Report]:
    reports = []
    for index, feature in enumerate(members(document, "features"), start=1):
        fields = member(feature, "properties")
        lon, lat, *_ = *members(feature, "geometry", "coordinates"), None, None
        channels = (
            (channel, [peak for peak in members(channel, "amplitudes") if isinstance(peak, dict)])
            for channel in members(fields, "channels")
            if isinstance(channel, dict)
        )
        fields = {**(fields if isinstance(fields, dict) else {}), "lon": lon, "lat": lat}
        with located(path, f"station {index}"):
            reports.append(_report(fields, channels, path))
    drop_dbmi_codes(reports)
    return reports


def _report(fields: Fields, channels: Iterable[tuple[Fields, list[Any]]], path: Path) -> Report:
    network = str(fields.get("netid") or fields.get("network") or "").strip()
    code = str(fields.get("code") or fields.get("name") or "").strip().removeprefix(f"{network}.")
    try:
        lon, lat = (number(fields.get(key), key, "degrees") for key in ("lon", "lat"))
    except InputError as error:
        raise InputError(f"{error.place}: {error.problem}") from None
    if abs(lon) > 360 or abs(lat) > 90:
        raise InputError(f"lon {lon:g}, lat {lat:g} are not degrees. Mend them.")
    report = Report(f"{network}.{code}".strip("."), lon, lat, path.name)
    # A recording station's "intensity" is worked out from its peaks, so it is no observation.
    if (
        network.upper() in (*MMI_NETWORKS, "INTENSITY")
        or fields.get("station_type") == "macroseismic"
    ):
        report.name = str(fields.get("name") or code)
        report.is_other_scale = network.upper() in MMI_NETWORKS
        _take_intensity(fields, report)
    else:
        _take_peaks(channels, report)
    if not (report.values or report.left_out):
        report.left_out.append(("", "empty"))
    return report


def _is_flagged(flag: object) -> bool:
    return str(flag or "").strip() not in ("", "0")


def _take_intensity(fields: Fields, report: Report) -> None:
    try:
        mcs = parse_intensity(str(fields.get("intensity")))
    except ValueError:
        report.left_out.append((MCS, "not_a_value"))
        return
    if mcs is None or _is_flagged(fields.get("intensity_flag")):
        report.left_out.append((MCS, "code" if mcs is None else "flagged"))
        return
    report.values[MCS] = mcs
    with suppress(ValueError):
        if 0 < (sigma := parse_number(str(fields.get("intensity_stddev")))) < 12:
            report.mcs_sigma = sigma


def measure_named(name: str) -> Imt | None:
    if tenths := re.fullmatch("psa([0-9]{2,3})", name):
        return sa(int(tenths[1]) / 10) if int(tenths[1]) else None
    with suppress(InputError):
        return {"acc": PGA, "vel": PGV}.get(name) or parse_imt(name.replace("psa", "sa"))
    return None


def _amplitude(peak: Fields, imt: Imt) -> float | str:
    """The value in g or cm/s, or the reason that there is none."""
    units, largest = (
        (VELOCITY_UNITS, LARGEST_CM_S) if imt == PGV else (ACCELERATION_UNITS, LARGEST_G)
    )
    unit = str(peak.get("units") or next(iter(units))).lower().replace(" ", "")
    logarithmic = re.fullmatch(r"ln\((.*)\)", unit)
    if _is_flagged(peak.get("flag")):
        return "flagged"
    if (factor := units.get(logarithmic[1] if logarithmic else unit)) is None:
        return "unit"
    try:
        value = parse_number(str(peak.get("value")).strip())
        value = factor * (math.exp(value) if logarithmic else value)
    except (ValueError, OverflowError):
        return "not_a_value"
    return value if 0 < value < largest else "not_a_value"


def _take_peaks(channels: Iterable[tuple[Fields, list[Any]]], report: Report) -> None:
    ln_values: dict[Imt, list[float]] = {}
    for channel, peaks in channels:
        name, orientation = (str(channel.get(key) or "").upper() for key in ("name", "orientation"))
        if orientation in ("Z", "V") or _VERTICAL.search(
            fold(name.rstrip(". ").rpartition(".")[2])
        ):
            report.left_out.append(("", "vertical"))
            continue
        for peak in peaks:
            if (imt := measure_named(str(peak.get("name")).lower())) is None:
                report.left_out.append((str(peak.get("name"))[:20], "measure"))
            elif isinstance(value := _amplitude(peak, imt), str):
                report.left_out.append((str(imt), value))
            else:
                ln_values.setdefault(imt, []).append(math.log(value))
    for imt, values in ln_values.items():
        report.values[imt] = math.exp(math.fsum(values) / len(values))
