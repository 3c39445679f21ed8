"""An accelerogram carried through a soil column."""

import numpy as np

from shakemap_fvg.base.arrays import G_CM_S2, Complexes, Floats
from shakemap_fvg.site.equivalent_linear import EFFECTIVE_STRAIN_RATIO, strain_compatible
from shakemap_fvg.site.profile import Profile

_BAND_EDGES_HZ = np.geomspace(0.1, 50, 161)


def surface_spectrum(
    profile: Profile, spectrum_cms2: Complexes, freqs_hz: Floats, duration_s: float
) -> tuple[Complexes, float, bool]:
    """From the real FFT on a rock outcrop to that at the surface; the peak strain; convergence.

    The strains come from this record's own power in narrow bands, by random vibration.
    """
    step_s = 0.5 / freqs_hz[-1]
    power = np.abs(spectrum_cms2.astype(complex) * step_s / G_CM_S2) ** 2
    below = np.interp(_BAND_EDGES_HZ, freqs_hz + freqs_hz[1] / 2, np.cumsum(power) * freqs_hz[1])
    band_power = np.diff(below) / np.diff(_BAND_EDGES_HZ)
    centres_hz = np.sqrt(_BAND_EDGES_HZ[1:] * _BAND_EDGES_HZ[:-1])
    column, settled = strain_compatible(
        profile, centres_hz, band_power[None], np.array([duration_s])
    )
    transfer, _ = column.transfer(freqs_hz[1:])
    surface = (spectrum_cms2 * np.r_[1, transfer[0]]).astype(spectrum_cms2.dtype)
    return surface, float(column.strains.max() / EFFECTIVE_STRAIN_RATIO), bool(settled[0])
