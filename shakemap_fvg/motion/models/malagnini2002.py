"""Malagnini et al. (2002), north-eastern Italy: eq. 3-9 and Table 3, by random vibration."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from shakemap_fvg.base.arrays import LN10, Floats
from shakemap_fvg.motion import rvt, spectrum
from shakemap_fvg.motion.earthquake import Earthquake
from shakemap_fvg.motion.imt import PGA, PGV, Imt
from shakemap_fvg.motion.model import Model, Motion, Sites
from shakemap_fvg.motion.models.lanzano2019 import ln_site_term

ATTENUATION = spectrum.Attenuation(
    q0=260,
    q_exponent=0.55,
    spreading=spectrum.Spreading((40, 50, 60, 100), (-0.95, -1.2, -1.8, -1.2, -0.5)),
    spreading_to_1_hz=spectrum.Spreading((50, 60, 80, 100), (-1.0, -1.6, -1.2, -1.3, -0.5)),
)
STRESS_BAR = 600.0
KAPPA0_S = 0.045
DURATION_S_PER_KM = 0.075
SIGMA_LOG10 = 0.2  # not in the paper: Slejko and Bragato (2008)

# The spreading law jumps at 1 Hz, which falls midway between two of these.
_FREQS_HZ = 10 ** (np.arange(-1.7, 2, 0.005) + 0.0025)
# Motion depends on distance alone, so it is tabulated once, hinges included, and interpolated.
_RHYPO_KM = np.union1d(np.geomspace(1, 3000, 250), [40, 50, 60, 80, 100])


@lru_cache(maxsize=256)
def _ln_rock_peaks_cgs(mw: float, imt: Imt) -> Floats:
    corner_hz = spectrum.corner_frequency_hz(mw, STRESS_BAR)
    source = (2 * np.pi * _FREQS_HZ) ** 2 / (1 + (_FREQS_HZ / corner_hz) ** 2)
    source *= spectrum.source_constant() * spectrum.moment_dyne_cm(mw)
    loss = np.exp(ATTENUATION.ln_factor(_RHYPO_KM, _FREQS_HZ) - np.pi * KAPPA0_S * _FREQS_HZ)
    m0, m2, m4 = ((source * loss) ** 2 @ rvt.boore_joyner_weights([imt], _FREQS_HZ))[..., 0]
    duration_s = 1 / corner_hz + DURATION_S_PER_KM * _RHYPO_KM
    return np.log(rvt.boore_joyner_peak(m0, m2, m4, duration_s, np.array(imt.period_s)))


@dataclass(frozen=True, kw_only=True)
class Malagnini2002(Model):
    @property
    def peaks(self) -> tuple[Imt, ...]:
        return PGA, PGV

    @property
    def period_range_s(self) -> tuple[float, float]:
        return 0.01, 4.0  # the paper's data begin at 0.25 Hz

    def _predict(self, quake: Earthquake, sites: Sites, imts: Sequence[Imt]) -> list[Motion]:
        ln_rhypo = np.log(np.maximum(sites.distances_km["rhypo"], _RHYPO_KM[0]))
        return [
            Motion(
                np.interp(ln_rhypo, np.log(_RHYPO_KM), _ln_rock_peaks_cgs(quake.mw, imt)),
                LN10 * SIGMA_LOG10,
            ).scaled(ln_site_term(imt, sites.vs30) - imt.ln_cgs_per_unit)
            for imt in imts
        ]


MODELS = (
    Malagnini2002(
        name="mal02",
        citation="Malagnini et al. (2002)",
        distance="rhypo",
        component="random horizontal",
        magnitude_range=(1.0, 6.5),
        distance_range_km=(20, 200),
        assumptions=("borrowed_site_term", "mal02_sigma"),
        peak_factor="boore-joyner",
        ln_site_term=ln_site_term,
    ),
)
