"""Stress and κ0 from the excitation terms (Malagnini et al., 2002, eq. 6 to 9)."""

from dataclasses import dataclass

import numpy as np

from shakemap_fvg.base.arrays import LN10, Floats
from shakemap_fvg.motion import spectrum
from shakemap_fvg.motion.stochastic.fault import window

STRESSES_BAR = np.geomspace(1, 2000, 221)
KAPPAS_S = np.arange(0, 0.15001, 0.0005)
# The magnitudes' errors are most of the misfit, and do not average out. So this is no strict limit.
AS_GOOD = 1.1


@dataclass(frozen=True, eq=False)
class SourceFit:
    stress_bar: float
    kappa0_s: float
    bias: float  # the median residual, in log units
    misfits: Floats  # the mean absolute residual, shaped (stress, κ0)

    @property
    def as_good(self) -> float:
        """The misfit up to which another fit counts as equal to the best."""
        return float(max(AS_GOOD * self.misfits.min(), self.misfits.min() + 0.001))


def log_excitation_cm(
    mw: Floats,
    frequency_hz: Floats,
    stress_bar: float,
    kappa0_s: float,
    attenuation: spectrum.Attenuation,
    reference_km: float,
) -> Floats:
    """The Fourier amplitude of velocity at the reference distance, from a Brune source."""
    unit_moment, unit_corner_hz = (
        spectrum.moment_dyne_cm(0),
        spectrum.corner_frequency_hz(0, stress_bar),
    )
    source = 2 * np.pi * frequency_hz / (1 + (frequency_hz * 10 ** (mw / 2) / unit_corner_hz) ** 2)
    (ln_path,) = attenuation.ln_factor(np.array([reference_km]), frequency_hz)
    ln_loss = ln_path - np.pi * kappa0_s * frequency_hz
    log_cm: Floats = (
        np.log10(spectrum.source_constant() * unit_moment * source) + 1.5 * mw + ln_loss / LN10
    )
    return log_cm


def fit_source(
    mw: Floats,
    frequency_hz: Floats,
    log_cm: Floats,
    attenuation: spectrum.Attenuation,
    reference_km: float,
) -> SourceFit:
    """One stress for all events, in the L1 norm. Each array has a value per event and frequency."""
    loss = np.pi * frequency_hz / LN10
    misfits = np.empty((STRESSES_BAR.size, KAPPAS_S.size))
    for row, stress_bar in zip(misfits, STRESSES_BAR.tolist(), strict=True):
        left = log_cm - log_excitation_cm(
            mw, frequency_hz, stress_bar, 0, attenuation, reference_km
        )
        row[:] = _mean_distances(-left / loss, loss, KAPPAS_S)
    stress, kappa = np.unravel_index(misfits.argmin(), misfits.shape)
    best = float(STRESSES_BAR[stress]), float(KAPPAS_S[kappa])
    residuals = log_cm - log_excitation_cm(mw, frequency_hz, *best, attenuation, reference_km)
    return SourceFit(*best, float(np.median(residuals)), misfits)


def _mean_distances(values: Floats, weights: Floats, points: Floats) -> Floats:
    """The mean of weight × |value − point| for each point, from running sums.

    >>> _mean_distances(np.array([0.0, 2]), np.array([1.0, 3]), np.array([0.0, 1, 3]))
    array([3., 2., 3.])
    """
    bins = np.searchsorted(points, values)
    weight, moment = (
        np.bincount(bins, w, points.size + 1).cumsum() for w in (weights, weights * values)
    )
    sums: Floats = points * (2 * weight[:-1] - weight[-1]) + moment[-1] - 2 * moment[:-1]
    return sums / values.size


def window_s_per_km(slope_s_km: float) -> float:
    """The path duration that makes the simulations' 5 to 75 % of the energy grow at this slope."""
    shares = np.linspace(0, 1, 1001)
    energy = np.cumsum(window(shares) ** 2)
    return slope_s_km / float(np.ptp(np.interp([0.05, 0.75], energy / energy[-1], shares)))
