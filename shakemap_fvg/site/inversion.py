"""The Fourier spectrum that reproduces a response spectrum, by inverse random vibration."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shakemap_fvg.base.arrays import Floats, interpolation_matrix
from shakemap_fvg.motion import rvt
from shakemap_fvg.motion.imt import Imt

POINTS_PER_DECADE = 80
AIMED_MISFIT = 0.005
MAX_ITERATIONS = 100


@dataclass(frozen=True, eq=False)
class Oscillators:
    """A set of measures on a frequency axis: turns power spectra into expected peaks."""

    imts: Sequence[Imt]
    freqs_hz: Floats
    peak_factor: rvt.PeakFactor = "vanmarcke"

    @cached_property
    def _weights(self) -> Floats:
        gains = rvt.squared_gains(self.imts, self.freqs_hz)
        orders = (0, 1, 2) if self.peak_factor == "vanmarcke" else (0, 2, 4)
        return rvt.moment_weights(self.freqs_hz, orders)[:, :, None] * gains.T

    def peaks(self, power: Floats, durations_s: Floats) -> Floats:
        """From |FAS|² shaped (motion, frequency) to peaks shaped (motion, measure)."""
        m0, middle, highest = power @ self._weights
        if self.peak_factor == "vanmarcke":
            return rvt.vanmarcke_peak(m0, middle, highest, durations_s[:, None])
        periods_s = np.array([imt.period_s for imt in self.imts])
        return rvt.boore_joyner_peak(m0, middle, highest, durations_s[:, None], periods_s)


def frequency_axis_hz(periods_s: Floats) -> Floats:
    low_hz, high_hz = 0.5 / periods_s.max(), 2 / periods_s.min()
    return np.geomspace(low_hz, high_hz, int(POINTS_PER_DECADE * np.log10(high_hz / low_hz)))


def compatible_power(
    oscillators: Oscillators, spectra_g: Floats, durations_s: Floats
) -> tuple[Floats, Floats]:
    """|FAS|² in (g·s)² for each row of `spectra_g`, and its largest relative misfit.

    The periods must rise. Each motion stops on its own, so its batch does not affect it.
    """
    freqs_hz, periods_s = oscillators.freqs_hz, np.array([i.period_s for i in oscillators.imts])
    to_freqs = interpolation_matrix(-np.log(freqs_hz), np.log(periods_s))
    # Below the longest period the spectrum falls as a source does, with the square of frequency.
    ln_taper = 4 * np.minimum(np.log(freqs_hz * periods_s[-1]), 0)
    ln_power = _first_guess(periods_s, spectra_g, durations_s) @ to_freqs + ln_taper

    best_ln_power, best_misfit = ln_power.copy(), np.full(len(spectra_g), np.inf)
    active = np.arange(len(spectra_g))
    for _ in range(MAX_ITERATIONS):
        ratio = spectra_g[active] / oscillators.peaks(np.exp(ln_power), durations_s[active])
        misfit = np.abs(1 / ratio - 1).max(axis=1)
        better = misfit < best_misfit[active]
        best_ln_power[active[better]] = ln_power[better]
        best_misfit[active[better]] = misfit[better]
        ln_power = (ln_power + 2 * np.log(ratio) @ to_freqs)[misfit > AIMED_MISFIT]
        active = active[misfit > AIMED_MISFIT]
        if not active.size:
            break
    return np.exp(best_ln_power), best_misfit


def _first_guess(periods_s: Floats, spectra_g: Floats, durations_s: Floats) -> Floats:
    """ln |FAS|² at the oscillators' own frequencies (Gasparini and Vanmarcke, 1976).

    An oscillator's variance is the power below its frequency plus what resonates with it.
    """
    typical_peak_factor = 2.5
    energy = durations_s[:, None] * (spectra_g / typical_peak_factor) ** 2 / 2
    power = np.empty_like(spectra_g)
    below, previous_hz = np.zeros(len(spectra_g)), 0.0
    for index in reversed(range(periods_s.size)):
        freq_hz = 1 / periods_s[index]
        resonant = np.maximum(energy[:, index] - below, 0.01 * energy[:, index])
        power[:, index] = resonant / (freq_hz * (np.pi / (4 * rvt.DAMPING) - 1))
        below += power[:, index] * (freq_hz - previous_hz)
        previous_hz = freq_hz
    return np.log(power)
