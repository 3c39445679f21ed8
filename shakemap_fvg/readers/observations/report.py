"""What one station or place observed, and what had to be left out."""

import math
import re
from dataclasses import dataclass, field

from shakemap_fvg.base.language import FROM_ROMAN
from shakemap_fvg.intensity.scale import MCS, USUAL_REPORT_SIGMA, Measure
from shakemap_fvg.readers.numbers import parse_number
from shakemap_fvg.site.profile import Profile

MAX_PLACES = 5000
FEWEST_RESPONSES = 3  # behind an intensity from questionnaires, as in ShakeMap
# In DBMI the first four stand for "not felt", "felt", "damage" and "heavy damage". The rest are
# its only other values off the half degree, so they are taken for codes too.
DBMI_CODES = (1.0, 3.9, 6.4, 8.6, 1.8, 5.1, 5.6)
_LETTER_CODES = ("F", "SF", "HF", "NF", "D", "SD", "HD", "NC", "NR", "EE", "RS")


@dataclass(eq=False)
class Report:
    """`values` are geometric means in g or cm/s, and degrees. Reasons are keys of `left_out.*`."""

    name: str
    lon: float
    lat: float
    file: str
    values: dict[Measure, float] = field(default_factory=dict)
    left_out: list[tuple[str, str]] = field(default_factory=list)  # measure and reason
    code: str = ""  # its agency's identifier, where the name is not one
    ln_sigmas: dict[Measure, float] = field(default_factory=dict)  # of peaks that are not exact
    mcs_sigma: float = USUAL_REPORT_SIGMA
    is_other_scale: bool = False
    vs30: float = math.nan
    is_class_e: bool = False
    kappa0_s: float = math.nan
    profile: Profile | None = None


def parse_intensity(text: str) -> float | None:
    """None for a code that is no measurement.

    >>> [parse_intensity(text) for text in ("7", "7,5", "VII-VIII", "7 – 8", "viii°", "HD")]
    [7.0, 7.5, 7.5, 7.5, 8.0, None]
    """
    text = re.sub(r"MCS|[°*\s]", "", text.upper())
    if text in _LETTER_CODES:
        return None
    parts = re.split("[-–—−/÷]", text)
    degrees = [FROM_ROMAN.get(part) or parse_number(part) for part in parts]
    is_pair = len(degrees) == 2 and abs(degrees[1] - degrees[0]) == 1
    if not (len(degrees) == 1 or is_pair) or not 1 <= min(degrees) <= max(degrees) <= 12:
        raise ValueError(text)
    return math.fsum(degrees) / len(degrees)


def drop_dbmi_codes(reports: list[Report], *, is_dbmi: bool = False) -> None:
    """They are codes in a file that says it is DBMI's, or whose other values are half degrees."""
    felt = [report for report in reports if MCS in report.values and not report.is_other_scale]
    others = (report.values[MCS] for report in felt if report.values[MCS] not in DBMI_CODES)
    if is_dbmi or all(value % 0.5 == 0 for value in others):
        for report in felt:
            if report.values[MCS] in DBMI_CODES:
                del report.values[MCS]
                report.left_out.append((MCS, "code"))
