"""How the moment is shared among the subfaults."""

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.motion.stochastic.parameters import Slip, SlipGrid
from shakemap_fvg.motion.stochastic.subfaults import Subfaults

K2_CELLS = 64


def moment_shares(slip: Slip, subfaults: Subfaults, random: np.random.Generator) -> Floats:
    """They add up to 1."""
    moments = subfaults.areas_km2 * _relative_slip(slip, subfaults, random)
    shares: Floats = moments / moments.sum()
    return shares


def _relative_slip(slip: Slip, subfaults: Subfaults, random: np.random.Generator) -> Floats:
    if slip == "random":
        return random.uniform(size=len(subfaults))
    if slip == "k2":
        return _mean_over(subfaults, k_squared_field(random))
    if isinstance(slip, SlipGrid):
        return _mean_over(subfaults, np.array(slip.weights))
    weights = np.ones(len(subfaults))
    for patch in () if isinstance(slip, str) else slip:
        along, down = (
            _overlaps(subfaults.shares[:, axis], np.array(ends))[:, 0]
            for axis, ends in enumerate((patch.along_strike, patch.down_dip))
        )
        weights += along * down * (patch.weight - weights)
    return weights


def k_squared_field(random: np.random.Generator) -> Floats:
    """Slip whose spectrum falls as k⁻² above the fault's own size (Herrero and Bernard, 1994).

    The phases are random. The field is lifted until its lowest point is zero.
    """
    cycles = np.fft.fftfreq(2 * K2_CELLS, 1 / K2_CELLS)  # twice the fault, so it does not repeat
    amplitudes = 1 / np.sqrt(1 + (cycles[:, None] ** 2 + cycles**2) ** 2)
    phases = np.angle(np.fft.fft2(random.standard_normal(amplitudes.shape)))
    field: Floats = np.fft.ifft2(amplitudes * np.exp(1j * phases)).real[:K2_CELLS, :K2_CELLS]
    return field - float(field.min())


def _overlaps(spans: Floats, edges: Floats) -> Floats:
    """The fraction of each span in each interval between the edges."""
    covered: Floats = np.diff(np.clip(edges, spans[:, :1], spans[:, 1:]), axis=1) / np.diff(spans)
    return covered


def _mean_over(subfaults: Subfaults, field: Floats) -> Floats:
    down, along = (
        _overlaps(subfaults.shares[:, axis], np.linspace(0, 1, cells + 1))
        for axis, cells in zip((1, 0), field.shape, strict=True)
    )
    means: Floats = np.sum((down @ field) * along, axis=1)
    return means
