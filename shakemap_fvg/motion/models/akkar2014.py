"""Akkar, Sandıkkaya and Bommer (2014): Europe and the Middle East, with nonlinear soil."""

import math

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.motion.earthquake import Earthquake
from shakemap_fvg.motion.empirical import Coefficients, EmpiricalModel, faulting_term
from shakemap_fvg.motion.imt import PGA, Imt
from shakemap_fvg.motion.model import Motion, Sites
from shakemap_fvg.source.mechanism import mechanism


def _ln_reference_motion(c: Coefficients, quake: Earthquake, distance_km: Floats) -> Floats:
    excess = quake.mw - c["c1"]
    source = c["a1"] + c["a2" if excess <= 0 else "a7"] * excess + c["a3"] * (8.5 - quake.mw) ** 2
    style = mechanism(quake.rake, strike_slip_within_deg=45)
    faulting = faulting_term(style, normal=c["a8"], reverse=c["a9"], strike_slip=0, unknown=None)
    path: Floats = (c["a4"] + c["a5"] * excess) * np.log(distance_km**2 + c["a6"] ** 2) / 2
    return source + faulting + path


def _equation(model: EmpiricalModel, imt: Imt, quake: Earthquake, sites: Sites) -> Motion:
    c, distance_km = model.coefficients(imt), sites.distances_km[model.distance]
    pga_g = np.exp(_ln_reference_motion(model.coefficients(PGA), quake, distance_km))
    v = np.minimum(sites.vs30, c["Vcon"]) / c["Vref"]
    softness = np.minimum(v, 1) ** c["n"]
    nonlinear = c["b2"] * np.log((pga_g + c["c"] * softness) / ((pga_g + c["c"]) * softness))
    ln_median = _ln_reference_motion(c, quake, distance_km) + c["b1"] * np.log(v) + nonlinear
    tau, phi = c["tau"], c["sigma"]  # the published column "sigma" is within-event
    return Motion(ln_median, math.hypot(tau, phi), tau, phi)


MODELS = tuple(
    EmpiricalModel(
        name=name,
        citation="Akkar, Sandıkkaya and Bommer (2014)",
        distance=distance,
        component="geometric mean",
        magnitude_range=(4.0, 7.6),
        distance_range_km=(0, 200),
        without_rake="mean_mechanism",
        equation=_equation,
    )
    for name, distance in (("asb14", "rjb"), ("asb14-repi", "repi"), ("asb14-rhypo", "rhypo"))
)
