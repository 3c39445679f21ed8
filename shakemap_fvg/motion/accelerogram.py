"""Accelerograms, and what engineers measure on them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from shakemap_fvg.base.arrays import G_CM_S2, Complexes, Floats, Mask
from shakemap_fvg.motion.rvt import DAMPING

# An oscillator still rings when the record ends, and an FFT would wrap that round to the start.
# Working at a complex frequency damps what wraps by e to this power, and changes nothing else.
_WRAP_DAMPING = 6.0
_COARSEST_STEP_S = 0.02
FOURIER_BAND = 0.1


@dataclass(frozen=True)
class TimeAxis:
    step_s: float
    count: int
    pad_s: float  # of quiet at each end

    @cached_property
    def times_s(self) -> Floats:
        return np.arange(self.count) * self.step_s

    @cached_property
    def freqs_hz(self) -> Floats:
        return np.fft.rfftfreq(self.count, self.step_s)

    @cached_property
    def _fade(self) -> tuple[Floats, Floats, Complexes]:
        """A taper over the pads, its slope, and the spectrum of integration."""
        from_end = np.minimum(self.times_s, self.times_s[::-1]) / self.pad_s
        taper = np.sin(np.pi / 2 * np.minimum(from_end / 0.8, 1)) ** 2
        integral = np.r_[0, 1 / (2j * np.pi * self.freqs_hz[1:])]
        slope = np.gradient(taper, self.step_s)
        return taper.astype(np.float32), slope.astype(np.float32), integral.astype(np.complex64)

    def record(self, spectrum: Complexes) -> "Record":
        """The accelerogram with this real FFT, made to start and end at rest.

        A filter with no delay leaves faint long-period tails in the pads. They are faded out of
        the velocity, so the acceleration integrates back to zero.
        """
        taper, slope, integral = self._fade
        acceleration, velocity = fft.irfft([spectrum, spectrum * integral], self.count)
        return Record(self, taper * acceleration + slope * velocity, taper * velocity)


@dataclass(frozen=True, eq=False)
class Record:
    axis: TimeAxis
    acceleration_cms2: Floats
    velocity_cms: Floats

    @cached_property
    def _energy(self) -> Floats:
        energy: Floats = np.cumsum(self.acceleration_cms2**2, dtype=float) * self.axis.step_s
        return energy

    @property
    def arias_m_s(self) -> float:
        return float(np.pi / (2 * G_CM_S2) * self._energy[-1] / 100)

    def duration_s(self, first: float = 0.05, last: float = 0.95) -> float:
        """The time in which Arias intensity grows between these shares."""
        begin, end = np.searchsorted(self._energy, np.array([first, last]) * self._energy[-1])
        return float((end - begin) * self.axis.step_s)


@dataclass(frozen=True, eq=False)
class Analyser:
    """Spectra of the records on one time axis."""

    axis: TimeAxis
    periods_s: Sequence[float]
    fourier_hz: Sequence[float] = ()
    samples_per_cycle: float = 25  # slow oscillators are sampled more thinly, down to this

    @cached_property
    def _growth(self) -> Floats:
        growth: Floats = np.exp(np.arange(self.axis.count) * _WRAP_DAMPING / self.axis.count)
        return growth.astype(np.float32)

    @cached_property
    def _oscillators(self) -> list[tuple[Mask, int, Complexes]]:
        """Groups of periods, each with how many samples it may skip, and its gains."""
        axis, periods_s = self.axis, np.array(self.periods_s, np.float32)
        s = (_WRAP_DAMPING / (axis.count * axis.step_s) + 2j * np.pi * axis.freqs_hz).astype("c8")
        longest_step_s = np.minimum(periods_s / self.samples_per_cycle, _COARSEST_STEP_S)
        allowed = [every for every in (2, 4) if axis.count % (2 * every) == 0]
        skips = 2 ** np.searchsorted(np.array(allowed) * axis.step_s, longest_step_s + 1e-6)
        groups = []
        for every in np.unique(skips).tolist():
            natural = 2 * np.pi / periods_s[skips == every, None]
            band = s[: axis.count // every // 2 + 1]
            gains = natural**2 / every / (band**2 + 2 * DAMPING * natural * band + natural**2)
            groups.append((skips == every, every, gains))
        return groups

    def response_cms2(self, record: Record) -> Floats:
        """Pseudo-acceleration at 5 % damping, from rest."""
        damped = fft.rfft(record.acceleration_cms2 / self._growth)
        peaks = np.empty(len(self.periods_s))
        for which, every, gains in self._oscillators:
            responses = fft.irfft(damped[: gains.shape[1]] * gains, self.axis.count // every)
            responses *= self._growth[::every]
            peaks[which] = np.abs(responses, out=responses).max(axis=1)
        return peaks

    def fourier_cms(self, spectrum: Complexes) -> Floats:
        """The rms amplitude within ±10 % of each frequency; a bin counts by the part within."""
        # Summed from the top, where the terms are smallest, so that they are not rounded away.
        above = np.r_[np.cumsum(np.abs(spectrum[::-1]) ** 2, dtype=float)[::-1], 0]
        edges_hz = np.outer([1 - FOURIER_BAND, 1 + FOURIER_BAND], self.fourier_hz)
        first, last = bins = edges_hz / self.axis.freqs_hz[1] + 0.5
        from_first, from_last = np.interp(bins, np.arange(above.size), above)
        amplitudes: Floats = np.sqrt((from_first - from_last) / (last - first))
        return amplitudes * self.axis.step_s
