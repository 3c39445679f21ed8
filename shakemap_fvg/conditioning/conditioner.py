"""Observations brought to bear on any measure, at any sites."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from shakemap_fvg.base.arrays import Floats, Integers, Mask
from shakemap_fvg.conditioning.kriging import Data, Kriging
from shakemap_fvg.intensity.scale import MCS, Measure
from shakemap_fvg.motion.correlation import between_measures
from shakemap_fvg.motion.imt import Imt
from shakemap_fvg.motion.model import Motion
from shakemap_fvg.motion.scatter import tau_and_phi


@dataclass(frozen=True, eq=False)
class Conditioner:
    """`data` has a row for each value observed; `places` and `measures` say where and of what."""

    data: Data
    places: Integers
    measures: Sequence[Measure]
    is_used: Mask
    _solved: dict[Imt, tuple[Kriging, Integers]] = field(default_factory=dict)

    @cached_property
    def _rows_by_place(self) -> dict[int, list[int]]:
        rows: dict[int, list[int]] = {}
        for row in np.flatnonzero(self.is_used).tolist():
            rows.setdefault(int(self.places[row]), []).append(row)
        return rows

    def kriging(self, target: Imt) -> tuple[Kriging, Integers]:
        """From each place, the one value that says most about the target; and which rows."""
        if target not in self._solved:
            worth: dict[Measure, float] = {
                imt: between_measures(imt, target) + (imt == target) for imt in self.data.imts
            }
            worth[MCS] = -1
            best = [
                max(r, key=lambda row: worth[self.measures[row]])
                for r in self._rows_by_place.values()
            ]
            rows = np.array(best, int)
            self._solved[target] = Kriging(self.data.take(rows), target), rows
        return self._solved[target]

    def applied(self, motions: Mapping[Imt, Motion], position_km: Floats) -> dict[Imt, Motion]:
        conditioned = {}
        for imt, prior in motions.items():
            shift, sigma = self.kriging(imt)[0].at(position_km, *tau_and_phi(imt, prior))
            conditioned[imt] = Motion(prior.ln_median + shift, sigma)
        return conditioned

    def without_own(self, imt: Imt, prior: Motion, position_km: Floats) -> Motion:
        """The motion at every observing place, conditioned on all the other places."""
        (kriging, rows), (tau, phi) = self.kriging(imt), tau_and_phi(imt, prior)
        shift, _ = kriging.at(position_km, tau, phi)
        own = self.places[rows]
        shift[own] = kriging.left_out(tau[own], phi[own])
        return prior.scaled(shift)
