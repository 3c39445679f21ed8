"""Bragato and Slejko (2005), eastern Alps, from Slejko and Bragato (2008, eq. 2 and 3)."""

import numpy as np

from shakemap_fvg.base.errors import InputError
from shakemap_fvg.motion.earthquake import Earthquake
from shakemap_fvg.motion.empirical import EmpiricalModel, from_log10
from shakemap_fvg.motion.imt import Imt
from shakemap_fvg.motion.model import Motion, Sites
from shakemap_fvg.motion.models.lanzano2019 import ln_site_term


def _equation(model: EmpiricalModel, imt: Imt, quake: Earthquake, sites: Sites) -> Motion:
    c, ml = model.coefficients(imt), quake.magnitude("ML")
    decay = c["d"] + c["e"] * ml**3
    if decay >= 0:
        raise InputError(
            f"at ML {ml:.2f} the PGA of {model.name} no longer decays with distance; its data end "
            f"at ML {model.magnitude_range[1]}. Choose another model, such as ita18."
        )
    r_km = np.hypot(sites.distances_km[model.distance], c["h"])
    log_g = c["a"] + (c["b"] + c["c"] * ml) * ml + decay * np.log10(r_km)
    motion = from_log10(log_g, c["sigma_from_ml4" if ml >= 4 else "sigma"])
    return motion.scaled(ln_site_term(imt, sites.vs30))


MODELS = tuple(
    EmpiricalModel(
        name=name,
        citation="Bragato and Slejko (2005)",
        distance=distance,
        component="larger",
        magnitude_type="ML",
        magnitude_range=(2.5, 6.3),
        distance_range_km=(0, 130),
        assumptions=("borrowed_site_term", "component_not_stated"),
        equation=_equation,
    )
    for name, distance in (("bs05", "rjb"), ("bs05-repi", "repi"))
)
