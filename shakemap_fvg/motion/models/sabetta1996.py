"""Sabetta and Pugliese (1996), as published, without the hazard map's adjustments."""

import math

import numpy as np

from shakemap_fvg.base.arrays import Floats, Mask
from shakemap_fvg.motion.earthquake import Earthquake
from shakemap_fvg.motion.empirical import EmpiricalModel, from_log10
from shakemap_fvg.motion.imt import Imt
from shakemap_fvg.motion.model import ROCK_VS30, Motion, Sites

DEEP_SOIL_BELOW_VS30 = 400


def is_shallow_soil(vs30: Floats) -> Mask:
    """The papers mean soil up to 20 m thick; Vs30 stands in for that."""
    return (vs30 >= DEEP_SOIL_BELOW_VS30) & (vs30 < ROCK_VS30)


def _equation(model: EmpiricalModel, imt: Imt, quake: Earthquake, sites: Sites) -> Motion:
    c = model.coefficients(imt)
    r_km = np.hypot(sites.distances_km[model.distance], c["h"])
    site = c["e1"] * is_shallow_soil(sites.vs30) + c["e2"] * (sites.vs30 < DEEP_SOIL_BELOW_VS30)
    log_median = c["a"] + c["b"] * quake.magnitude("M") + c["c"] * np.log10(r_km) + site
    motion = from_log10(log_median, c["sigma"])
    if imt.kind != "SA":
        return motion
    # The spectral rows are pseudo-velocity in cm/s.
    return motion.scaled(math.log(2 * math.pi / imt.period_s) - imt.ln_cgs_per_unit)


MODELS = (
    EmpiricalModel(
        name="sp96",
        citation="Sabetta and Pugliese (1996)",
        distance="repi",
        component="larger",
        magnitude_type="M",
        magnitude_range=(4.6, 6.8),
        distance_range_km=(0, 100),
        assumptions=("soil_depth_from_vs30",),
        equation=_equation,
    ),
)
