"""Ambraseys, Simpson and Bommer (1996), as published, without the hazard map's adjustments."""

import numpy as np

from shakemap_fvg.motion.earthquake import Earthquake
from shakemap_fvg.motion.empirical import EmpiricalModel, from_log10
from shakemap_fvg.motion.imt import Imt
from shakemap_fvg.motion.model import Motion, Sites


def _equation(model: EmpiricalModel, imt: Imt, quake: Earthquake, sites: Sites) -> Motion:
    c = model.coefficients(imt)
    r_km = np.hypot(sites.distances_km[model.distance], c["h"])
    site = np.select([sites.vs30 <= 360, sites.vs30 <= 750], [c["cs"], c["ca"]], 0)
    log_g = c["c1"] + c["c2"] * quake.magnitude("Ms") + c["c4"] * np.log10(r_km) + site
    return from_log10(log_g, c["sigma"])


MODELS = (
    EmpiricalModel(
        name="amb96",
        citation="Ambraseys et al. (1996)",
        distance="rjb",
        component="larger",
        magnitude_type="Ms",
        magnitude_range=(4.0, 7.5),
        distance_range_km=(0, 200),
        equation=_equation,
    ),
)
