"""The names and units under which agencies give peaks."""

import re
from contextlib import suppress

from shakemap_fvg.base.arrays import G_CM_S2
from shakemap_fvg.base.errors import InputError
from shakemap_fvg.base.text import fold
from shakemap_fvg.motion.imt import PGA, PGV, Imt, parse_imt, sa

# Into g, or for velocity into cm/s. The first of each is ShakeMap's default.
_ACCELERATION = {"%g": 0.01, "g": 1.0, "mg": 0.001, "cm/s2": 1 / G_CM_S2, "m/s2": 100 / G_CM_S2}
_ACCELERATION |= {"mm/s2": 0.1 / G_CM_S2, "gal": 1 / G_CM_S2}
_VELOCITY = {"cm/s": 1.0, "m/s": 100.0, "mm/s": 0.1}
LARGEST_G, LARGEST_CM_S = 20, 1000
LARGEST_LN_SIGMA = 10


def units_of(imt: Imt) -> dict[str, float]:
    return _VELOCITY if imt == PGV else _ACCELERATION


def largest(imt: Imt) -> float:
    return LARGEST_CM_S if imt == PGV else LARGEST_G


def unit_factor(unit: str, imt: Imt) -> float | None:
    """
    >>> [unit_factor(unit, PGA) for unit in ("pctg", "m/s**2", "m/s/s", "cm/s")]
    [0.01, 0.10197162129779283, 0.10197162129779283, None]
    """

    def spelling(text: str) -> str:
        text = fold(re.sub("%|percent", "pct", text.lower())).replace("sec", "s")
        return re.sub("ss$", "s2", text).replace("gals", "gal")

    return {spelling(name): factor for name, factor in units_of(imt).items()}.get(spelling(unit))


def measure_named(name: str) -> Imt | None:
    """
    >>> {str(measure_named(name)) for name in ("psa03", "psa0p3", "SA(0.3)", "sa_0.30")}
    {'SA(0.3)'}
    """
    name = name.lower().replace("_", "")
    if tenths := re.fullmatch("psa([0-9]{2,3})|sa(0[0-9])", name):
        return sa(count / 10) if (count := int(tenths[1] or tenths[2])) else None
    name = re.sub("(?<=[0-9])p(?=[0-9])", ".", name).replace("psa", "sa")
    with suppress(InputError):
        return {"acc": PGA, "vel": PGV}.get(name) or parse_imt(name)
    return None
