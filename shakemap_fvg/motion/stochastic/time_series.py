"""Accelerograms at one site: windowed noise from every subfault, shaped and summed."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import fft

from shakemap_fvg.base.arrays import Complexes, Floats, Integers, blocks
from shakemap_fvg.motion import spectrum
from shakemap_fvg.motion.accelerogram import TimeAxis
from shakemap_fvg.motion.stochastic.fault import NOISE_STREAM, Fault, window
from shakemap_fvg.motion.stochastic.subfaults import Front

SHORTEST_PAD_S = 5.0
# The subfaults' spectra are so alike that a few shapes span them all. Mixing the noise into those
# shapes first needs a few FFTs instead of one per subfault. This is the rms error allowed.
SHAPE_TOLERANCE = 5e-4
_SHAPE_FREQUENCIES = 32
_BLOCK_VALUES = 100_000  # few enough to stay in the processor's cache


def pad_s(mw: float, stress_bar: float) -> float:
    """The quiet before the S onset and after the motion: the source's longest period."""
    return max(SHORTEST_PAD_S, 1 / spectrum.corner_frequency_hz(mw, stress_bar))


@dataclass(frozen=True, eq=False)
class Synthesiser:
    """All that the realisations at one site share, as long as they start on the same subfault."""

    fault: Fault
    start: int
    east_km: float
    north_km: float
    kappa_s: float
    tolerance: float = SHAPE_TOLERANCE

    @cached_property
    def _front(self) -> Front:
        return self.fault.front(self.start)

    @cached_property
    def _distances_km(self) -> Floats:
        return self.fault.subfaults.distances_km(np.array(self.east_km), np.array(self.north_km))

    @cached_property
    def _timing_s(self) -> tuple[Floats, Floats]:
        return self.fault.timing_s(self._front, self._distances_km)

    @cached_property
    def axis(self) -> TimeAxis:
        """The motion between two quiet pads."""
        parameters, (arrivals_s, durations_s) = self.fault.parameters, self._timing_s
        quiet_s = pad_s(self.fault.rupture.mw, parameters.stress_bar)
        motion_s = np.max(arrivals_s + self._front.rise_times_s + durations_s) - arrivals_s.min()
        eighth = math.ceil((motion_s + 2 * quiet_s) / parameters.time_step_s / 8)
        count = 8 * fft.next_fast_len(eighth, real=True)
        return TimeAxis(parameters.time_step_s, count, quiet_s)

    @cached_property
    def _windows(self) -> tuple[Floats, Integers]:
        """All the subfaults' windows end to end, and where each begins."""
        counts = np.maximum(np.round(self._timing_s[1] / self.axis.step_s).astype(int), 2)
        edges = np.r_[0, np.cumsum(counts)]
        ramps = [np.arange(1, count + 1, dtype=np.float32) / count for count in counts.tolist()]
        return window(np.concatenate(ramps)), edges

    @cached_property
    def _scratch(self) -> Floats:
        """A row per subfault. It is reused, since fresh memory costs more than the FFTs."""
        between_pads = self.axis.count - 2 * int(self.axis.pad_s / self.axis.step_s)
        return np.empty((len(self._distances_km), between_pads + 4), np.float32)

    @cached_property
    def _shapes(self) -> tuple[Floats, Floats]:
        """Weights (shape, subfault) and spectra (shape, frequency) whose product is the model."""
        freqs_hz = self.axis.freqs_hz[1:]
        spectra = partial(self.fault.spectra, self._front, self._distances_km)
        picked = np.geomspace(1, freqs_hz.size, _SHAPE_FREQUENCIES).astype(int) - 1
        sample = spectra(freqs_hz[picked]).astype(float)
        sample /= np.maximum(np.linalg.norm(sample, axis=0), 1e-300)
        vectors, strengths, _ = np.linalg.svd(sample, full_matrices=False)
        left_over = np.cumsum(strengths[::-1] ** 2)[::-1] / np.sum(strengths**2)
        weights = vectors[:, left_over >= self.tolerance**2].T.astype(np.float32)
        shapes = np.zeros((len(weights), freqs_hz.size + 1), np.float32)
        site = self.fault.parameters.site_factor(freqs_hz, np.array(self.kappa_s))
        for band in blocks(freqs_hz.size, max(_BLOCK_VALUES // len(sample), 1)):
            shapes[:, 1:][:, band] = weights @ spectra(freqs_hz[band])
        shapes[:, 1:] *= site / self.axis.step_s
        return weights, shapes

    def spectrum(self, realisation: int) -> Complexes:
        """The real FFT of one accelerogram in cm/s², on `axis`."""
        # The noise is keyed by the place, so that neither order nor workers can change it.
        place = (round(1000 * km) % 2**32 for km in (self.east_km, self.north_km))
        random = self.fault.random(NOISE_STREAM, realisation, *place)
        (windows, edges), (arrivals_s, _), axis = self._windows, self._timing_s, self.axis
        noise = _gaussian(random, windows.size)
        noise *= windows
        # By Parseval, a unit sum of squares is a unit mean-square spectrum.
        gains = self.fault.moment_shares(realisation) / np.sqrt(
            np.add.reduceat(noise**2, edges[:-1])
        )

        starts_s = arrivals_s + random.uniform(size=arrivals_s.size) * self._front.rise_times_s
        firsts = np.round((starts_s - arrivals_s.min()) / axis.step_s).astype(int)
        lasts = firsts + np.diff(edges)
        placed = self._scratch
        placed.fill(0)
        spans = np.column_stack([firsts, lasts, edges[:-1], edges[1:]]).tolist()
        for row, (first, last, begin, end) in zip(placed, spans, strict=True):
            row[first:last] = noise[begin:end]

        weights, shapes = self._shapes
        mixed = np.zeros((len(weights), axis.count), np.float32)
        lead = round(axis.pad_s / axis.step_s)
        mixed[:, lead : lead + placed.shape[1]] = (weights * gains.astype(np.float32)) @ placed
        summed: Complexes = np.sum(fft.rfft(mixed) * shapes, axis=0)
        return summed


def _gaussian(random: np.random.Generator, count: int) -> Floats:
    """Box and Muller (1958) on whole arrays, which takes half the time of `standard_normal`."""
    pairs = (count + 1) // 2
    bits = random.bit_generator.random_raw(pairs).view(np.uint32).reshape(2, pairs)
    bits >>= 8
    radius, angle = values = bits.view(np.int32).astype(np.float32)
    values += 1
    values *= 2.0**-24  # uniform in (0, 1]
    length = np.sqrt(-2 * np.log(radius))
    angle *= 2 * math.pi
    np.cos(angle, out=radius)
    np.sin(angle, out=angle)
    values *= length
    gaussian: Floats = values.ravel()[:count]
    return gaussian
