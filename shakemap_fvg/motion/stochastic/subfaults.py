"""A rupture cut into subfaults, and how a rupture front crosses them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shakemap_fvg.base.arrays import Floats, Integers
from shakemap_fvg.base.errors import InputError
from shakemap_fvg.motion import spectrum
from shakemap_fvg.motion.stochastic.parameters import Parameters
from shakemap_fvg.source.rupture import Rupture

MAX_SUBFAULTS = 5000
_SCALING_FREQUENCIES = 2048


@dataclass(frozen=True, eq=False)
class Subfaults:
    """One row per subfault. Several planes follow each other along strike."""

    centres_km: Floats  # east, north, depth
    along_km: Floats  # the vector across one subfault along strike
    down_km: Floats  # and down dip
    shares: Floats  # shaped (subfault, along or down, start or end): fractions of the whole fault
    columns: int

    def __len__(self) -> int:
        return len(self.centres_km)

    @cached_property
    def areas_km2(self) -> Floats:
        areas_km2: Floats = np.linalg.norm(np.cross(self.along_km, self.down_km), axis=1)
        return areas_km2

    def nearest(self, depth_km: float) -> int:
        """The subfault that holds the hypocentre; on an edge, the one after it."""
        nudged_km = self.centres_km - 1e-6 * (self.along_km + self.down_km)
        return int(np.linalg.norm(nudged_km - (0, 0, depth_km), axis=1).argmin())

    def rings_about(self, start: int) -> Integers:
        """Chebyshev distance in subfaults, measured in each subfault's own plane."""
        offsets_km = self.centres_km - self.centres_km[start]
        down = np.sum(offsets_km * self.down_km, axis=1) / np.sum(self.down_km**2, axis=1)
        along_km = np.linalg.norm(offsets_km - down[:, None] * self.down_km, axis=1)
        along = along_km / np.linalg.norm(self.along_km, axis=1).mean()
        rings: Integers = np.maximum(along, np.abs(down)).round().astype(int)
        return rings

    def distances_km(self, east_km: Floats, north_km: Floats) -> Floats:
        """Shaped (site, subfault)."""
        x_km, y_km, depth_km = self.centres_km.T
        flat_km2 = (east_km[..., None] - x_km) ** 2 + (north_km[..., None] - y_km) ** 2
        distances_km: Floats = np.sqrt(np.maximum(flat_km2 + depth_km**2, 0.01))
        return distances_km


def cut_into_subfaults(rupture: Rupture, size_km: float) -> Subfaults:
    """Subfaults of at least `size_km`; a point source is one."""
    if not rupture.planes:
        centre_km, unit_km = np.array([[0, 0, rupture.depth_km]]), np.eye(3)
        return Subfaults(centre_km, unit_km[:1], unit_km[2:], np.array([[[0, 1], [0, 1.0]]]), 1)
    # The columns ignore the planes' edges, so it does not matter how finely a trace was drawn.
    ends_km = np.cumsum([0, *(plane.length_km for plane in rupture.planes)])
    columns = _count(ends_km[-1], size_km)
    middles_km = (np.arange(columns) + 0.5) * ends_km[-1] / columns
    homes = np.searchsorted(ends_km, middles_km) - 1
    rows_by_plane = np.array([_count(plane.width_km, size_km) for plane in rupture.planes])
    if (total := int(rows_by_plane[homes].sum())) > MAX_SUBFAULTS:
        raise InputError(
            f"{total:,} subfaults are past the limit of {MAX_SUBFAULTS:,}. Make them larger.",
            place="stochastic.subfault_km",
        )
    parts = []
    for home in np.unique(homes):
        plane, rows, own = rupture.planes[home], rows_by_plane[home], np.flatnonzero(homes == home)
        row, column = np.repeat(np.arange(rows), own.size)[:, None], np.tile(own, rows)[:, None]
        u, v = (middles_km[column] - ends_km[home]) / plane.length_km, (row + 0.5) / rows
        a, b, c, d = plane.corners_km
        top_km, bottom_km = a + u * (b - a), d + u * (c - d)
        sides = np.array([0, 1])
        parts.append(
            (
                top_km + v * (bottom_km - top_km),
                ((1 - v) * (b - a) + v * (c - d)) * ends_km[-1] / (columns * plane.length_km),
                (bottom_km - top_km) / rows,
                np.stack([(column + sides) / columns, (row + sides) / rows], axis=1),
            )
        )
    centres_km, along_km, down_km, shares = map(np.concatenate, zip(*parts, strict=True))
    return Subfaults(centres_km, along_km, down_km, shares, columns)


def _count(whole_km: float, size_km: float) -> int:
    return max(math.floor(whole_km / size_km + 1e-6), 1)


@dataclass(frozen=True, eq=False)
class Front:
    """One way for the rupture to spread: per subfault, its delay and dynamic corner frequency."""

    delays_s: Floats
    corners_hz: Floats
    scalings: Floats  # H, which keeps the radiated energy whatever the number of subfaults
    level: float  # C · M0 · √N

    @property
    def rise_times_s(self) -> Floats:
        return 1 / self.corners_hz

    def source_spectra(self, freqs_hz: Floats) -> Floats:
        """In cm/s at 1 km, per unit share of the moment; shaped (subfault, frequency)."""
        steepness = math.sqrt(self.corners_hz.size) / (self.scalings * self.corners_hz**2)
        rising = self.level * (2 * np.pi * freqs_hz) ** 2
        spectra: Floats = rising / (1 + steepness.astype(freqs_hz.dtype)[:, None] * freqs_hz**2)
        return spectra


def spread_from(start: int, subfaults: Subfaults, mw: float, parameters: Parameters) -> Front:
    count, rings = len(subfaults), subfaults.rings_about(start)
    pulsing_rings = max(math.floor(subfaults.columns * parameters.pulsing / 2), 1)
    active = np.convolve(np.bincount(rings), np.ones(pulsing_rings))[: rings.max() + 1]
    fc_hz = spectrum.corner_frequency_hz(mw, parameters.stress_bar, parameters.beta_km_s)
    corners_hz = fc_hz * np.cbrt(count / np.maximum(active, 1))

    freqs_hz = np.linspace(0, 0.5 / parameters.time_step_s, _SCALING_FREQUENCIES)
    shape = freqs_hz**2 * np.exp(-np.pi * parameters.kappa0_s * freqs_hz)
    energies = np.sum((shape / (1 + (freqs_hz / np.r_[fc_hz, corners_hz][:, None]) ** 2)) ** 2, 1)
    scalings = np.sqrt(count * energies[0] / energies[1:])

    from_start_km = np.linalg.norm(subfaults.centres_km - subfaults.centres_km[start], axis=1)
    constant = spectrum.source_constant(parameters.density_g_cm3, parameters.beta_km_s)
    return Front(
        from_start_km / (parameters.rupture_speed_ratio * parameters.beta_km_s),
        corners_hz[rings],
        scalings[rings],
        constant * spectrum.moment_dyne_cm(mw) * math.sqrt(count),
    )
