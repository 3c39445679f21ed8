"""Random-vibration theory: expected peaks from Fourier amplitudes and a duration.

Everything works on batches: frequency is the last axis, and any axes may come before it.
"""

import math
from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.motion.imt import Imt

DAMPING = 0.05
PeakFactor: TypeAlias = Literal["vanmarcke", "boore-joyner"]

# Both integrands are smooth and flat at either end, so the midpoint rule converges very fast.
_LEVEL_STEP = 0.2
_LEVELS = np.arange(_LEVEL_STEP / 2, 6.6, _LEVEL_STEP)


def squared_gains(imts: Sequence[Imt], freqs_hz: Floats) -> Floats:
    """|H|² from ground acceleration to each measure's response, shaped (measure, frequency)."""
    gains = np.ones((len(imts), freqs_hz.size))
    for gain, imt in zip(gains, imts, strict=True):
        if imt.kind == "PGV":
            gain /= (2 * np.pi * freqs_hz) ** 2
        elif imt.kind == "SA":
            tuning = freqs_hz * imt.period_s
            gain /= (1 - tuning**2) ** 2 + (2 * DAMPING * tuning) ** 2
    return gains


def moment_weights(freqs_hz: Floats, orders: Sequence[int]) -> Floats:
    """Weights, shaped (order, frequency), whose product with |FAS|² is a spectral moment."""
    widths_hz = np.gradient(freqs_hz)
    widths_hz[[0, -1]] /= 2
    return np.array([2 * (2 * np.pi * freqs_hz) ** order * widths_hz for order in orders])


def vanmarcke_peak(m0: Floats, m1: Floats, m2: Floats, duration_s: Floats) -> Floats:
    """The expected peak, with the clumping of Vanmarcke (1975)."""
    bandwidth = np.maximum(1 - m1**2 / (m0 * m2), 1e-12) ** 0.6
    crossings = np.maximum(duration_s * np.sqrt(m2 / m0) / np.pi, 1.33)
    unclumped = -np.expm1(-math.sqrt(math.pi / 2) * bandwidth[..., None] * _LEVELS)
    no_passage = np.exp(-crossings[..., None] * unclumped / np.expm1(_LEVELS**2 / 2))
    below = -np.expm1(-(_LEVELS**2) / 2) * no_passage
    peak_factor: Floats = _LEVEL_STEP * (1 - below).sum(axis=-1)
    return peak_factor * np.sqrt(m0 / duration_s)


def boore_joyner_peak(
    m0: Floats, m2: Floats, m4: Floats, duration_s: Floats, period_s: Floats
) -> Floats:
    """The expected peak of Boore and Joyner (1984). A period of 0 means the ground itself."""
    regularity = m2 / np.sqrt(m0 * m4)
    extrema = np.maximum(duration_s * np.sqrt(m4 / m2) / np.pi, 2)
    ln_below = extrema[..., None] * np.log1p(-regularity[..., None] * np.exp(-(_LEVELS**2) / 2))
    peak_factor: Floats = -_LEVEL_STEP * np.expm1(ln_below).sum(axis=-1)
    ringing_s = period_s / (2 * np.pi * DAMPING) / (1 + (period_s / duration_s) ** 3 / 3)
    return peak_factor * np.sqrt(m0 / (duration_s + ringing_s))


def boore_joyner_weights(imts: Sequence[Imt], freqs_hz: Floats) -> Floats:
    """Shaped (3, frequency, measure): `power @ weights` gives the moments of order 0, 2 and 4."""
    return moment_weights(freqs_hz, (0, 2, 4))[:, :, None] * squared_gains(imts, freqs_hz).T
