"""Observations brought to bear on any measure, at any sites."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from shakemap_fvg.base.arrays import Floats, Integers, Mask, blocks
from shakemap_fvg.base.parallel import in_threads
from shakemap_fvg.conditioning.kriging import Data, Kriging, OwnPlaces
from shakemap_fvg.conditioning.stations import OwnGrounds
from shakemap_fvg.intensity.scale import MCS, Measure
from shakemap_fvg.motion.correlation import between_measures
from shakemap_fvg.motion.imt import Imt
from shakemap_fvg.motion.model import Motion
from shakemap_fvg.motion.scatter import Scatter

PAIRS_PER_BLOCK = 400_000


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
        solved = {imt: self.kriging(imt) for imt in motions}
        terms = {imt: self.grounds.ln_terms(imt)[self.places[solved[imt][1]]] for imt in motions}
        scatters = {
            i: self.scatter.of_real_event(i, prior, self.mw) for i, prior in motions.items()
        }
        # Every measure has a datum from each place, so all share the distances.
        data = next(iter(solved.values()))[0].data
        size = max(PAIRS_PER_BLOCK // max(len(data.residuals), 1), 1)
        precision = np.float32 if len(position_km) > size else np.float64

        def in_block(sites: slice) -> Floats:
            km = data.distances_km(position_km[sites].astype(precision))
            own = OwnPlaces.within(km if are_points else km[:0])
            fading = lru_cache(maxsize=1)(lambda spatial: spatial.between(km))
            return np.array(
                [
                    one.at(fading(one.spatial), own, terms[imt], *(s[sites] for s in scatters[imt]))
                    for imt, (one, _) in solved.items()
                ]
            )

        parts = in_threads(in_block, blocks(len(position_km), size))
        found = np.concatenate([np.empty((len(motions), 2, 0)), *parts], axis=2)
        return {
            imt: Motion(prior.ln_median + shift, sigma)
            for (imt, prior), (shift, sigma) in zip(motions.items(), found, strict=True)
        }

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
