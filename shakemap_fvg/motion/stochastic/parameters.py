"""The physics of a stochastic simulation, and the named regional choices."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from shakemap_fvg.base.arrays import Floats, broken_line
from shakemap_fvg.motion import spectrum
from shakemap_fvg.motion.model import ROCK_VS30
from shakemap_fvg.motion.models import malagnini2002

Amplification: TypeAlias = tuple[tuple[float, float], ...]  # (Hz, factor), linear between

# Boore and Joyner (1997)
GENERIC_ROCK: Amplification = (
    (0.01, 1.00), (0.09, 1.10), (0.16, 1.18), (0.51, 1.42), (0.80, 1.58), (1.25, 1.74),
    (2.26, 2.06), (3.17, 2.25), (6.05, 2.58), (16.6, 3.13), (61.2, 4.00),
)  # fmt: skip
# Each with the Vs30 that it stands for.
AMPLIFICATIONS: dict[str, tuple[Amplification, float]] = {
    "generic-rock": (GENERIC_ROCK, 620.0),
    "none": (((1.0, 1.0),), ROCK_VS30),
}
LOW_CUT_HZ = 0.05


@dataclass(frozen=True)
class Asperity:
    """A patch, in fractions of the length and width, that slips `weight` times the rest."""

    along_strike: tuple[float, float]
    down_dip: tuple[float, float]
    weight: float


@dataclass(frozen=True)
class SlipGrid:
    """Relative slip; rows run down dip from the top edge, and columns along strike."""

    weights: tuple[tuple[float, ...], ...]


Slip: TypeAlias = Literal["uniform", "random", "k2"] | tuple[Asperity, ...] | SlipGrid


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """The defaults are the choice "santulin"."""

    stress_bar: float = 60.0
    kappa0_s: float = 0.037
    kappa_slopes_s_km: tuple[float, ...] = (0.0,)
    kappa_hinges_km: tuple[float, ...] = ()
    amplification: Amplification = GENERIC_ROCK
    reference_vs30: float = AMPLIFICATIONS["generic-rock"][1]
    attenuation: spectrum.Attenuation = replace(malagnini2002.ATTENUATION, spreading_to_1_hz=None)  # noqa: RUF009
    duration_s_per_km: float = 0.05
    density_g_cm3: float = spectrum.DENSITY_G_CM3
    beta_km_s: float = spectrum.SHEAR_VELOCITY_KM_S
    rupture_speed_ratio: float = 0.8
    pulsing: float = 0.5
    subfault_km: float = 2.0
    time_step_s: float = 0.005
    slip: Slip = "uniform"
    hypocentre: Literal["fixed", "random"] = "fixed"
    seed: int = 1

    def kappa_s(self, repi_km: Floats, own_kappa0_s: Floats | None = None) -> Floats:
        """κ0 + k(Repi). NaN in `own_kappa0_s` stands for the regional κ0.

        >>> REGIONS["gentili-east"].kappa_s(np.array([50.0, 190.0]))
        array([0.041 , 0.0632])
        """
        kappa_s = self.kappa0_s + broken_line(repi_km, self.kappa_slopes_s_km, self.kappa_hinges_km)
        if own_kappa0_s is not None:
            kappa_s += np.nan_to_num(own_kappa0_s - self.kappa0_s)
        return kappa_s

    def site_factor(self, freqs_hz: Floats, kappa_s: Floats) -> Floats:
        """What all subfaults share: amplification, κ and the low cut; shaped (site, frequency)."""
        amplified = np.interp(freqs_hz, *np.transpose(self.amplification))
        passed = amplified / (1 + (LOW_CUT_HZ / freqs_hz) ** 16)
        factor: Floats = passed * np.exp(-np.pi * kappa_s[..., None] * freqs_hz)
        return factor


def _gentili(*slopes_s_km: float) -> Parameters:
    """Their κ(R) was measured after removing this Q, so the two only go together."""
    return Parameters(
        attenuation=replace(Parameters().attenuation, q0=251, q_exponent=0.7),
        kappa_slopes_s_km=slopes_s_km,
        kappa_hinges_km=(90.0,)[: len(slopes_s_km) - 1],
    )


REGIONS = {
    "santulin": Parameters(),
    "malagnini": Parameters(
        stress_bar=malagnini2002.STRESS_BAR,
        kappa0_s=malagnini2002.KAPPA0_S,
        amplification=AMPLIFICATIONS["none"][0],
        reference_vs30=AMPLIFICATIONS["none"][1],
        attenuation=malagnini2002.ATTENUATION,
        duration_s_per_km=malagnini2002.DURATION_S_PER_KM,
    ),
    "gentili-linear": _gentili(1.4e-4),
    "gentili-two-slope": _gentili(1.0e-4, 1.7e-4),
    "gentili-east": _gentili(0.8e-4, 1.9e-4),
    "gentili-west": _gentili(0.8e-4),
}
