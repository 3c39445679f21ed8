"""Bindi et al. (2011), ITA10: the model that INGV runs for Italy."""

import numpy as np

from shakemap_fvg.motion.earthquake import Earthquake
from shakemap_fvg.motion.empirical import EmpiricalModel, faulting_term, from_log10
from shakemap_fvg.motion.imt import Imt
from shakemap_fvg.motion.model import Motion, Sites
from shakemap_fvg.source.mechanism import mechanism

HINGE_MW, REFERENCE_MW = 6.75, 5.0


def _equation(model: EmpiricalModel, imt: Imt, quake: Earthquake, sites: Sites) -> Motion:
    c, vs30 = model.coefficients(imt), sites.vs30
    r_km = np.sqrt(sites.distances_km[model.distance] ** 2 + c["h"] ** 2)
    below_hinge = min(quake.mw - HINGE_MW, 0)
    source = c["e1"] + c["b1"] * below_hinge + c["b2"] * below_hinge**2
    faulting = faulting_term(
        mechanism(quake.rake), normal=c["f1"], reverse=c["f2"], strike_slip=c["f3"], unknown=0
    )
    path = (c["c1"] + c["c2"] * (quake.mw - REFERENCE_MW)) * np.log10(r_km) - c["c3"] * (r_km - 1)
    site = np.select([vs30 >= 800, vs30 >= 360, vs30 >= 180], [c["sA"], c["sB"], c["sC"]], c["sD"])
    if sites.is_class_e is not None:
        site = np.where(sites.is_class_e, c["sE"], site)
    motion = from_log10(source + faulting + path + site, c["SigmaTot"], c["SigmaB"], c["SigmaW"])
    return motion.scaled(-imt.ln_cgs_per_unit)


MODELS = (
    EmpiricalModel(
        name="ita10",
        citation="Bindi et al. (2011)",
        distance="rjb",
        component="geometric mean",
        magnitude_range=(4.0, 6.9),
        distance_range_km=(0, 200),
        without_rake="no_mechanism_term",
        equation=_equation,
    ),
)
