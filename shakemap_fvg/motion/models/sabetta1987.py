"""PGA of Sabetta and Pugliese (1987), and its refit to Mw by Romeo et al. (1996, eq. 6, 7)."""

import numpy as np

from shakemap_fvg.motion.earthquake import Earthquake
from shakemap_fvg.motion.empirical import EmpiricalModel, from_log10
from shakemap_fvg.motion.imt import Imt
from shakemap_fvg.motion.model import Motion, Sites
from shakemap_fvg.motion.models.sabetta1996 import is_shallow_soil


def _equation(model: EmpiricalModel, imt: Imt, quake: Earthquake, sites: Sites) -> Motion:
    c = model.coefficients(imt)
    magnitude = quake.magnitude("M") if model.name == "sp87" else quake.mw
    r_km = np.hypot(sites.distances_km[model.distance], c["h"])
    log_g = c["a"] + c["b"] * magnitude - np.log10(r_km) + c["e"] * is_shallow_soil(sites.vs30)
    return from_log10(log_g, c["sigma"])


# All three rest on the same 95 records, whose range is stated in M.
MODELS = tuple(
    EmpiricalModel(
        name=name,
        citation=citation,
        distance=distance,
        component="larger",
        magnitude_type="M",
        magnitude_range=(4.6, 6.8),
        distance_range_km=(0, 200),
        assumptions=("soil_depth_from_vs30",),
        equation=_equation,
    )
    for name, citation, distance in (
        ("sp87", "Sabetta and Pugliese (1987)", "rjb"),
        ("rtc96", "Romeo et al. (1996)", "rjb"),
        ("rtc96-repi", "Romeo et al. (1996)", "repi"),
    )
)
