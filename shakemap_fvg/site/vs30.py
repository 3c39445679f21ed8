"""Vs30, the travel-time average of shear velocity in the top 30 m, from proxies."""

import numpy as np

from shakemap_fvg.base.arrays import Floats

PLAUSIBLE_VS30 = (50.0, 4000.0)

# The values of the geology-based map of Italy (Michelini et al., 2008).
EC8_CLASS_VS30 = {"A": 1000.0, "B": 600.0, "C": 230.0, "D": 150.0, "E": 250.0}

# Allen and Wald (2009), active crust, for slopes on a 30″ grid.
_LN_SLOPES = np.log([3e-4, 3.5e-3, 0.01, 0.018, 0.05, 0.10, 0.14])
_LN_VS30 = np.log([180, 240, 300, 360, 490, 620, 760])
_HIGHEST_VS30 = 900
_METRES_PER_DEGREE = 111_195


def vs30_from_slope(slope: Floats) -> Floats:
    """In m/s, from the slope in m/m.

    >>> vs30_from_slope(np.array([0, 0.01, 1])).round()
    array([180., 300., 900.])
    """
    ln_slope = np.log(np.maximum(slope, 1e-9))
    last_gradient = (_LN_VS30[-1] - _LN_VS30[-2]) / (_LN_SLOPES[-1] - _LN_SLOPES[-2])
    beyond_table = last_gradient * np.maximum(ln_slope - _LN_SLOPES[-1], 0)
    ln_vs30: Floats = np.interp(ln_slope, _LN_SLOPES, _LN_VS30) + beyond_table
    return np.minimum(np.exp(ln_vs30), _HIGHEST_VS30)


def terrain_slope(elevation_m: Floats, row_lats: Floats, cell_deg: float) -> Floats:
    """The gradient's size in m/m, by central differences on a geographic grid."""
    southward, eastward = np.gradient(elevation_m, cell_deg * _METRES_PER_DEGREE)
    slope: Floats = np.hypot(southward, eastward / np.cos(np.radians(row_lats))[:, None])
    return slope
