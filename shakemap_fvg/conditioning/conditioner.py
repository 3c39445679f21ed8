"""Observations brought to bear on any measure, at any sites."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from shakemap_fvg.base.arrays import Floats, Integers, Mask
from shakemap_fvg.conditioning.kriging import Data, Kriging
from shakemap_fvg.conditioning.stations import OwnGrounds
from shakemap_fvg.intensity.scale import MCS, Measure
from shakemap_fvg.motion.correlation import between_measures
from shakemap_fvg.motion.imt import Imt
from shakemap_fvg.motion.model import Motion
from shakemap_fvg.motion.scatter import Scatter


@dataclass(frozen=True, eq=False)
class Conditioner:
    """`data` has a row for each value observed; `places` and `measures` say where and of what."""

    data: Data
    places: Integers
    measures: Sequence[Measure]
    is_used: Mask
    scatter: Scatter
    mw: float
    grounds: OwnGrounds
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
            kriging = Kriging(self.data.take(rows), target, self.scatter.spatial(target))
            self._solved[target] = kriging, rows
        return self._solved[target]

    def applied(
        self, motions: Mapping[Imt, Motion], position_km: Floats, *, are_points: bool
    ) -> dict[Imt, Motion]:
        """A point can stand on a station's own ground; a map's cell is too large to."""
        conditioned = {}
        for imt, prior in motions.items():
            kriging, rows = self.kriging(imt)
            own_terms = self.grounds.ln_terms(imt)[self.places[rows]] if are_points else None
            tau, phi = self.scatter.of_real_event(imt, prior, self.mw)
            shift, sigma = kriging.at(position_km, tau, phi, own_terms)
            conditioned[imt] = Motion(prior.ln_median + shift, sigma)
        return conditioned

    def without_own(self, imt: Imt, prior: Motion, position_km: Floats) -> Motion:
        """The motion at every observing place, conditioned on all the other places."""
        kriging, rows = self.kriging(imt)
        tau, phi = self.scatter.of_real_event(imt, prior, self.mw)
        shift, explained = kriging.from_others(position_km, tau, phi, self.places[rows])
        unknown = 1 - self.scatter.ground_share * self.grounds.known_shares
        sigma = np.sqrt(np.maximum(tau**2 + phi**2 * unknown - explained, 0))
        return Motion(prior.ln_median + shift + self.grounds.ln_terms(imt), sigma)

    def event_term(self, imt: Imt, prior: Motion) -> float:
        """In ln units."""
        tau, _ = self.scatter.of_real_event(imt, prior, self.mw)
        return self.kriging(imt)[0].event_term * float(tau.mean())
