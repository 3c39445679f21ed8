"""Bindi et al. (2014): Europe and the Middle East."""

import numpy as np

from shakemap_fvg.motion.earthquake import Earthquake
from shakemap_fvg.motion.empirical import EmpiricalModel, faulting_term, from_log10
from shakemap_fvg.motion.imt import Imt
from shakemap_fvg.motion.model import ROCK_VS30, Motion, Sites
from shakemap_fvg.source.mechanism import mechanism

HINGE_MW, REFERENCE_MW = 6.75, 5.5


def _equation(model: EmpiricalModel, imt: Imt, quake: Earthquake, sites: Sites) -> Motion:
    c, excess = model.coefficients(imt), quake.mw - HINGE_MW
    r_km = np.sqrt(sites.distances_km[model.distance] ** 2 + c["h"] ** 2)
    source = c["e1"] + (c["b1"] * excess + c["b2"] * excess**2 if excess < 0 else c["b3"] * excess)
    faulting = faulting_term(
        mechanism(quake.rake), normal=c["sofN"], reverse=c["sofR"], strike_slip=c["sofS"], unknown=0
    )
    path = (c["c1"] + c["c2"] * (quake.mw - REFERENCE_MW)) * np.log10(r_km) - c["c3"] * (r_km - 1)
    site = c["gamma"] * np.log10(sites.vs30 / ROCK_VS30)
    motion = from_log10(source + faulting + path + site, c["sigma"], c["tau"], c["phi"])
    return motion.scaled(-imt.ln_cgs_per_unit)


MODELS = tuple(
    EmpiricalModel(
        name=name,
        citation="Bindi et al. (2014)",
        distance=distance,
        component="geometric mean",
        magnitude_range=(4.0, 7.6),
        distance_range_km=(0, 300),
        without_rake="no_mechanism_term",
        equation=_equation,
    )
    for name, distance in (("bindi14", "rjb"), ("bindi14-rhypo", "rhypo"))
)
