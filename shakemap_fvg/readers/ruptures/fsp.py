"""SRCMOD's finite-source files, which USGS writes too."""

import re
from pathlib import Path

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.errors import InputError
from shakemap_fvg.readers.markup import MAX_MARKUP_MB, number
from shakemap_fvg.readers.ruptures.geometry import DEEPEST_KM, frame_at, in_frame
from shakemap_fvg.readers.ruptures.imported import Imported
from shakemap_fvg.readers.ruptures.slip_models import (
    Segment,
    check_count,
    plane_axes,
    take_segments,
)
from shakemap_fvg.readers.text import read_text

_SETTING = re.compile(r"\b([A-Za-z]\w{0,11})\s*=\s*([-+]?\d*\.?\d+(?:[eE][-+]?\d+)?)")


def looks_like_fsp(text: str) -> bool:
    return text.startswith("%") and bool(re.search(r"(?i)FINITE-SOURCE|%\s*Mech\s*:", text[:5000]))


def read_fsp(path: Path) -> Imported:
    text = read_text(path, MAX_MARKUP_MB)
    check_count(len(re.findall(r"(?m)^ *[-+\d]", text)), text.count("SEGMENT #"))
    head, *parts = re.split(r"(?mi)^%\s*SEGMENT\s*#", text)
    whole = _settings(head)
    event = re.search(r"(?m)^%\s*Event\s*:(.*)", head)
    imported = Imported(
        [path], is_real=True, place=re.split(r"\s\s|\t|\[", event[1].strip())[0] if event else ""
    )
    imported.set_hypocentre(whole.get("lon"), whole.get("lat"), whole.get("dep"))
    with imported.reading_magnitude():
        imported.values["mw"] = number(whole.get("mw"), "Mw", "the magnitude")
    if abs(whole.get("rake", 999)) <= 360:  # 999 stands for unknown
        imported.values["rake"] = (whole["rake"] + 180) % 360 - 180

    frame = frame_at(np.array([[whole["lon"], whole["lat"]]]))
    are_centres = bool(re.search(r"(?i)given for\s+(the\s+)?cent", text))
    header = re.search(r"(?mi)^%\s*(LAT\s+LON\s.*SLIP.*)", text)
    names = header[1].upper().split() if header else []
    if not {"Z", "SLIP"} <= set(names):
        raise InputError("no line names the columns LAT, LON, Z and SLIP. Check the file.")
    segments = []
    for count, part in enumerate(parts or [head], start=1):
        values, place = whole | _settings(part), f"segment {count}"
        strike = number(values.get("strike", values.get("strk")), f"{place}, STRIKE")
        dip, dx, dz = (
            number(values.get(key.lower()), f"{place}, {key}") for key in ("DIP", "Dx", "Dz")
        )
        if not (1 <= dip <= 179 and min(dx, dz) >= 0.01 and max(dx, dz) <= DEEPEST_KM):
            raise InputError(
                "its dip or its subfaults' size is out of range. Mend it.", place=place
            )
        rows = _rows(part, [names.index(name) for name in ("LON", "LAT", "Z", "SLIP")], place)
        if "nsbfs" in (own := _settings(part)) and parts and own["nsbfs"] != len(rows):
            raise InputError(
                f"it has {len(rows)} of its {own['nsbfs']:g} subfaults. Fetch it again.",
                place=place,
            )
        axes = plane_axes(strike, dip)
        centres_km = in_frame(rows[:, :3], frame) + (0 if are_centres else dz / 2) * axes[1]
        segments.append(Segment(axes, centres_km, np.array([dx, dz]), rows[:, 3]))
    if not parts and (expected := whole.get("nx", 0) * whole.get("nz", 0)) > len(rows):
        raise InputError(f"it has {len(rows)} of its {expected:g} subfaults. Fetch it again.")
    take_segments(segments, frame, imported)
    return imported


def _settings(text: str) -> dict[str, float]:
    """The first of each name: LEN, for one, comes again as a time."""
    pairs = _SETTING.findall("\n".join(re.findall(r"(?m)^(?![-+\d ]*\d\.\d).{0,300}", text)))
    return {key.lower(): float(value) for key, value in reversed(pairs)}


def _rows(text: str, positions: list[int], place: str) -> Floats:
    lines = [line.split() for line in text.split("\n")[1:] if line.strip()[:1] not in ("", "%")]
    if not lines or min(map(len, lines)) <= max(positions):
        raise InputError("its subfaults are missing or cut short. Fetch it again.", place=place)
    return np.array([[number(cells[at], place) for at in positions] for cells in lines])
