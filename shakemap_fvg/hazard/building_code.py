"""The elastic spectrum of the Italian building code (NTC 2008 and 2018, section 3.2)."""

import math
from dataclasses import dataclass

import numpy as np

from shakemap_fvg.base.arrays import Floats, Mask
from shakemap_fvg.source.frame import LocalFrame

MESH_DIAGONAL_KM = 8.0  # the nodes are 0.05° of latitude apart
# Ground types A to E: Ss = a − b F0 ag, between two limits, and Cc = c Tc*^d.
_GROUND = np.array(
    [
        (1.0, 0.0, 1.0, 1.0, 1.0, 0.0),
        (1.4, 0.4, 1.0, 1.2, 1.10, -0.20),
        (1.7, 0.6, 1.0, 1.5, 1.05, -0.33),
        (2.4, 1.5, 0.9, 1.8, 1.25, -0.50),
        (2.0, 1.1, 1.0, 1.6, 1.15, -0.40),
    ]
)
GROUND_TYPES = "ABCDE"


@dataclass(frozen=True, eq=False)
class CodeGrid:
    lon: Floats
    lat: Floats
    return_periods_years: Floats
    parameters: Floats  # (node, return period, then ag in g, F0 and Tc* in s)

    def at(self, lon: Floats, lat: Floats, years: float) -> Floats:
        """Shaped (place, parameter); NaN off the grid or beyond its return periods.

        As the code's Annex A has it: the four nodes round a place, weighted by the inverse of
        their distance; and between two return periods, linear in the logarithms.
        """
        found = np.full((lon.size, 3), np.nan)
        if not self.return_periods_years[0] <= years <= self.return_periods_years[-1]:
            return found
        ln_years = np.log(self.return_periods_years)
        shares = [np.interp(math.log(years), ln_years, one) for one in np.eye(ln_years.size)]
        for row, place in enumerate(zip(lon.tolist(), lat.tolist(), strict=True)):
            nodes, km = self._corners(*place)
            if len(nodes) > 1 or sum(km) < 0.1 < len(nodes):
                mean = np.average(self.parameters[nodes], axis=0, weights=1 / np.maximum(km, 1e-6))
                found[row] = np.exp(shares @ np.log(mean))
        return found

    def _corners(self, lon: float, lat: float) -> tuple[list[int], list[float]]:
        """The nearest node in each quarter of the grid, which is slightly turned from north."""
        near = np.flatnonzero((np.abs(self.lat - lat) < 0.1) & (np.abs(self.lon - lon) < 0.15))
        east_km, north_km = LocalFrame(lon, lat).to_km(self.lon[near], self.lat[near])
        order = np.hypot(east_km, north_km).argsort()
        near, offsets = near[order], (east_km + 1j * north_km)[order]
        steps = offsets[1:] - offsets[:1]
        turn = np.angle(steps[np.abs(steps).argmin()]) if steps.size else 0
        is_close = np.abs(offsets) < MESH_DIAGONAL_KM
        quarters = np.floor((np.angle(offsets[is_close]) - turn) / (np.pi / 2)) % 4
        _, first = np.unique(quarters, return_index=True)
        return near[first].tolist(), np.abs(offsets[first]).tolist()


def ground_types(vs30: Floats, is_class_e: Mask) -> Floats:
    """Numbered from 0 for A."""
    return np.select([is_class_e, vs30 >= 800, vs30 >= 360, vs30 >= 180], [4, 0, 1, 2], 3)


def elastic_spectra_g(parameters: Floats, ground: Floats, periods_s: Floats) -> Floats:
    """Horizontal, at 5 % damping, on flat ground; shaped (place, period)."""
    ag_g, f0, tc_star_s = parameters.T[..., None]
    a, b, lowest, highest, c, d = _GROUND[ground.astype(int)].T[..., None]
    tc_s = c * tc_star_s ** (1 + d)
    tb_s, td_s = tc_s / 3, 4 * ag_g + 1.6
    rising = 1 + (f0 - 1) * np.minimum(periods_s / tb_s, 1)
    falling = tc_s / np.maximum(periods_s, tc_s) * td_s / np.maximum(periods_s, td_s)
    spectra_g: Floats = ag_g * (a - b * f0 * ag_g).clip(lowest, highest) * rising * falling
    return spectra_g
