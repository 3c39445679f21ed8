"""The terms of a stochastic Fourier spectrum (Boore, 1983): source, path and near-surface loss."""

import math
from dataclasses import dataclass

import numpy as np

from shakemap_fvg.base.arrays import Floats, broken_line

DENSITY_G_CM3 = 2.8
SHEAR_VELOCITY_KM_S = 3.5


def moment_dyne_cm(mw: float) -> float:
    return math.pow(10, 1.5 * mw + 16.05)


def corner_frequency_hz(
    mw: float, stress_bar: float, beta_km_s: float = SHEAR_VELOCITY_KM_S
) -> float:
    """Brune (1970)."""
    return 4.9e6 * beta_km_s * math.cbrt(stress_bar / moment_dyne_cm(mw))


def source_constant(
    density_g_cm3: float = DENSITY_G_CM3, beta_km_s: float = SHEAR_VELOCITY_KM_S
) -> float:
    """Radiation, partition and free surface; gives cm/s from dyne·cm, Hz and km."""
    return 0.55 * 0.707 * 2 * 1e-20 / (4 * math.pi * density_g_cm3 * beta_km_s**3)


@dataclass(frozen=True)
class Spreading:
    """Geometrical spreading: a power of distance that changes at each hinge, and is 1 at 1 km."""

    hinges_km: tuple[float, ...]
    exponents: tuple[float, ...]

    def ln_factor(self, distance_km: Floats) -> Floats:
        """
        >>> np.exp(Spreading((10,), (-1, -0.5)).ln_factor(np.array([5.0, 40.0])))
        array([0.2 , 0.05])
        """
        return broken_line(np.log(distance_km), self.exponents, [*map(math.log, self.hinges_km)])


@dataclass(frozen=True)
class Attenuation:
    """The crust between source and site, with Q = q0 f^q_exponent."""

    q0: float
    q_exponent: float
    spreading: Spreading
    spreading_to_1_hz: Spreading | None = None

    def ln_factor(
        self, distance_km: Floats, freqs_hz: Floats, beta_km_s: float = SHEAR_VELOCITY_KM_S
    ) -> Floats:
        """Shaped (distance, frequency)."""
        distance_km = distance_km[..., None]
        ln_spreading = self.spreading.ln_factor(distance_km)
        if self.spreading_to_1_hz:
            ln_low = self.spreading_to_1_hz.ln_factor(distance_km)
            ln_spreading = np.where(freqs_hz <= 1, ln_low, ln_spreading)
        loss_per_km: Floats = np.pi * freqs_hz ** (1 - self.q_exponent) / (beta_km_s * self.q0)
        return ln_spreading - loss_per_km * distance_km
