"""One member's random ground-motion residuals, correlated in space and between measures.

A field is a sum of plane waves whose wavenumbers are drawn from the spectrum of each exp(−3h/b),
with Gaussian amplitudes (Shinozuka and Jan, 1972). It has a value anywhere, so tiles and towns
agree without ever meeting, and over many members its correlation is that of the model.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shakemap_fvg.base.arrays import Floats, blocks
from shakemap_fvg.motion.correlation import SpatialCorrelation, between_measures
from shakemap_fvg.motion.imt import Imt
from shakemap_fvg.motion.scatter import Scatter

WAVES = 256
TYPICAL_RANGE_KM = 16.0  # where measures differ, waves are drawn for this and reweighted to each
OWN_GROUND_RANGE_KM = 0.01  # so short that no two places share any of it


@dataclass(frozen=True, eq=False)
class Residuals:
    """Standard normal: a field for each measure, and a last one for the intensity relation."""

    between: Floats
    wavenumbers: Floats  # (east or north, wave), in radians per km
    amplitudes: Floats  # (field, cosine or sine, wave)

    def at_points(self, x_km: Floats, y_km: Floats) -> Floats:
        """Shaped (field, point)."""
        fields = np.empty((len(self.amplitudes), x_km.size))
        for part in blocks(x_km.size, 4096):
            phases = self.wavenumbers.T @ np.array([x_km[part], y_km[part]])
            fields[:, part] = self.amplitudes[:, 0] @ np.cos(phases)
            fields[:, part] += self.amplitudes[:, 1] @ np.sin(phases)
        return fields

    def on_lattice(self, x_km: Floats, y_km: Floats) -> Floats:
        """Shaped (field, y, x). The waves factor into rows and columns, so it is one product."""
        across = np.outer(self.wavenumbers[0], x_km).astype(np.float32)
        down = np.outer(y_km, self.wavenumbers[1]).astype(np.float32)
        a, b = self.amplitudes.astype(np.float32).transpose(1, 0, 2)[:, :, None]
        cos, sin = np.cos(down), np.sin(down)
        rows = np.concatenate([a * cos + b * sin, b * cos - a * sin], axis=2)
        fields: Floats = rows @ np.vstack([np.cos(across), np.sin(across)])
        return fields


def draw_residuals(
    imts: Sequence[Imt], for_relation: Imt, scatter: Scatter, random: np.random.Generator
) -> Residuals:
    correlations = np.eye(len(imts) + 1)
    correlations[:-1, :-1] = [[between_measures(a, b) for b in imts] for a in imts]
    values, vectors = np.linalg.eigh(correlations)
    # The symmetric root is unique, so every machine mixes the same noise in the same way.
    mixing = (vectors * np.sqrt(np.where(values > 1e-9, values, 0))) @ vectors.T

    parts = np.array([_parts(scatter.spatial(imt)) for imt in (*imts, for_relation)])
    counts = map(len, np.array_split(range(WAVES), parts.shape[1]))
    drawn = [
        _waves(part[:, 0], part[:, 1], n, random)
        for part, n in zip(parts.swapaxes(0, 1), counts, strict=True)
    ]
    wavenumbers, weights = (np.concatenate(arrays, axis=-1) for arrays in zip(*drawn, strict=True))
    azimuths = random.uniform(0, 2 * np.pi, WAVES)
    noise = np.tensordot(mixing, random.standard_normal((len(mixing), 2, WAVES)), axes=1)
    return Residuals(
        mixing @ random.standard_normal(len(mixing)),
        wavenumbers * np.array([np.sin(azimuths), np.cos(azimuths)]),
        noise * np.sqrt(weights)[:, None],
    )


def _parts(correlation: SpatialCorrelation) -> list[tuple[float, float]]:
    """Each share with its range."""
    own = [(correlation.own_share, OWN_GROUND_RANGE_KM)] if correlation.own_share else []
    return [*zip(correlation.shares, correlation.ranges_km, strict=True), *own]


def _waves(
    shares: Floats, ranges_km: Floats, count: int, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """The wavenumbers of one part, and their variances shaped (field, wave)."""
    typical_km = np.array(TYPICAL_RANGE_KM if np.ptp(ranges_km) else ranges_km[0])
    quantiles = (np.arange(count) + random.random(count)) / count
    wavenumbers = 3 / typical_km * np.sqrt((1 - quantiles) ** -2 - 1)
    weights = _density(wavenumbers, ranges_km[:, None]) / _density(wavenumbers, typical_km)
    return wavenumbers, shares[:, None] * weights / weights.sum(axis=1, keepdims=True)


def _density(wavenumbers: Floats, range_km: Floats) -> Floats:
    density: Floats = range_km**2 / (1 + (wavenumbers * range_km / 3) ** 2) ** 1.5
    return density
