"""ShakeMap's station files: *_dat.xml and stationlist.json."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

from shakemap_fvg.base.errors import InputError, located
from shakemap_fvg.base.text import fold
from shakemap_fvg.intensity.scale import MCS
from shakemap_fvg.motion.imt import Imt
from shakemap_fvg.readers.markup import member, members, number, read_xml
from shakemap_fvg.readers.numbers import number_or_zero, parse_number
from shakemap_fvg.readers.observations.measures import (
    LARGEST_LN_SIGMA,
    largest,
    measure_named,
    unit_factor,
    units_of,
)
from shakemap_fvg.readers.observations.report import (
    FEWEST_RESPONSES,
    Report,
    drop_dbmi_codes,
    parse_intensity,
)

MMI_NETWORKS = ("DYFI", "CIIM", "MMI")
_NOT_A_MEAN = re.compile(r"greater|larger|max|rotd\D*(100|0)\b|vector|quadratic")
_VERTICAL = re.compile("(z|up|ud|vert|vertical|^[uv]|^dwn|^down)$")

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
    identifier = f"{network}.{code}".strip(".")
    report = Report(identifier, lon, lat, path.name, code=identifier)
    # A recording station's "intensity" is worked out from its peaks, so it is no observation.
    if (
        network.upper() in (*MMI_NETWORKS, "INTENSITY")
        or fields.get("station_type") == "macroseismic"
    ):
        report.name = str(fields.get("name") or code)
        report.is_other_scale = network.upper() in MMI_NETWORKS
        _take_intensity(fields, report)
    else:
        _take_peaks(list(channels), report)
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
    if 0 < _positive(fields.get("nresp")) < FEWEST_RESPONSES:
        report.left_out.append((MCS, "few_responses"))
        return
    report.values[MCS] = mcs
    if 0 < (sigma := _positive(fields.get("intensity_stddev"))) < 12:
        report.mcs_sigma = sigma


def _positive(value: object) -> float:
    """Zero for anything else."""
    return max(number_or_zero(value), 0)


def _amplitude(peak: Fields, imt: Imt) -> float | str:
    """The value in g or cm/s, or the reason that there is none."""
    unit = str(peak.get("units") or next(iter(units_of(imt)))).lower().replace(" ", "")
    logarithmic = re.fullmatch(r"ln\((.*)\)", unit)
    if _is_flagged(peak.get("flag")):
        return "flagged"
    if peak.get("is_deep"):
        return "deep"
    if (factor := unit_factor(logarithmic[1] if logarithmic else unit, imt)) is None:
        return "unit"
    try:
        value = parse_number(str(peak.get("value")).strip())
        value = factor * (math.exp(value) if logarithmic else value)
    except (ValueError, OverflowError):
        return "not_a_value"
    return value if 0 < value < largest(imt) else "not_a_value"


def _is_vertical(channel: Fields, others: Iterable[Fields]) -> bool:
    """Of three orthogonal channels, number 3 is the vertical unless its sensor has a Z."""

    def code(fields: Fields) -> str:
        return fold(str(fields.get("name") or "").rstrip(". ").rpartition(".")[2])

    orientation = str(channel.get("orientation") or "").upper()
    if orientation in ("Z", "V") or _VERTICAL.search(code(channel)):
        return True
    is_third = orientation != "H" and re.fullmatch("([a-z]{2})?3", code(channel))
    return bool(is_third) and code(channel)[:-1] + "z" not in map(code, others)


def _take_peaks(channels: Sequence[tuple[Fields, list[Any]]], report: Report) -> None:
    found: dict[Imt, list[tuple[float, float]]] = {}
    for channel, peaks in channels:
        if _NOT_A_MEAN.search(str(channel.get("name")).lower()):
            report.left_out.append(("", "component"))
            continue
        if _is_vertical(channel, (other for other, _ in channels)):
            report.left_out.append(("", "vertical"))
            continue
        for peak in peaks:
            if (imt := measure_named(str(peak.get("name")))) is None:
                report.left_out.append((str(peak.get("name"))[:20], "measure"))
            elif isinstance(value := _amplitude(peak, imt), str):
                report.left_out.append((str(imt), value))
            else:
                ln_sigma = min(_positive(peak.get("ln_sigma")), LARGEST_LN_SIGMA)
                found.setdefault(imt, []).append((math.log(value), ln_sigma))
    for imt, pairs in found.items():
        # A station's channels are taken to err together, so their σ is not reduced by the mean.
        ln_value, report.ln_sigmas[imt] = map(fmean, zip(*pairs, strict=True))
        report.values[imt] = math.exp(ln_value)
