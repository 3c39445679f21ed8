"""Lanzano et al. (2019), ITA18: shallow crustal earthquakes in Italy."""

import math
from functools import partial

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.motion.earthquake import Earthquake
from shakemap_fvg.motion.empirical import EmpiricalModel, coefficients_at, faulting_term, from_log10
from shakemap_fvg.motion.imt import Imt
from shakemap_fvg.motion.model import ROCK_VS30, Motion, Sites
from shakemap_fvg.source.mechanism import mechanism


def ln_site_term(
    imt: Imt, vs30: Floats, reference_vs30: float = ROCK_VS30, name: str = "ita18"
) -> Floats:
    """Amplification over the reference ground. Models with no site term borrow this one."""
    k = coefficients_at(name, imt)["k"]
    return k * np.log(np.minimum(vs30, 1500) / min(reference_vs30, 1500))


def _equation(model: EmpiricalModel, imt: Imt, quake: Earthquake, sites: Sites) -> Motion:
    c, mw = model.coefficients(imt), quake.mw
    r_km = np.sqrt(sites.distances_km[model.distance] ** 2 + c["h"] ** 2)
    source = c["a"] + c["b1" if mw <= c["Mh"] else "b2"] * (mw - c["Mh"])
    faulting = faulting_term(
        mechanism(quake.rake), strike_slip=c["f1"], reverse=c["f2"], normal=0, unknown=None
    )
    path = (c["c1"] * (mw - c["Mref"]) + c["c2"]) * np.log10(r_km) + c["c3"] * r_km
    phi = math.hypot(c["phi_S2S"], c["phi_0"])
    motion = from_log10(source + faulting + path, math.hypot(c["tau"], phi), c["tau"], phi)
    return motion.scaled(ln_site_term(imt, sites.vs30, name=model.name) - imt.ln_cgs_per_unit)


ITA18, ITA18_RRUP = MODELS = tuple(
    EmpiricalModel(
        name=name,
        citation="Lanzano et al. (2019)",
        distance=distance,
        component="RotD50",
        magnitude_range=(3.5, 8.0),
        distance_range_km=(0, 200),
        without_rake="mean_mechanism",
        equation=_equation,
        ln_site_term=partial(ln_site_term, name=name),
    )
    for name, distance in (("ita18", "rjb"), ("ita18-rrup", "rrup"))
)
