"""A multivariate normal on the residuals (Worden et al., 2018; Engler et al., 2022).

Each datum is a sum of the residuals of some measures, plus noise: a recorded peak is one measure,
and an intensity is those of its relation. The between-event term enters as the part of the
covariance that does not fade with distance. That is the same as estimating it first and then
conditioning the within-event field, and it keeps the term's own uncertainty.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shakemap_fvg.base.arrays import Floats, Integers, Mask, blocks
from shakemap_fvg.motion.correlation import SpatialCorrelation, between_measures
from shakemap_fvg.motion.imt import Imt

NUGGET_LN2 = 1e-6  # lets two stations share a place
SAME_PLACE_KM = 0.01
_BAND_COLUMNS = 64


@dataclass(frozen=True, eq=False)
class Data:
    """One row per datum. `between` and `within` hold its τ and φ from each of `imts`."""

    imts: Sequence[Imt]
    position_km: Floats
    residuals: Floats
    between: Floats
    within: Floats
    noise_variance: Floats
    own_shares: Floats  # of φ²: what belongs to the datum's place alone, and is not known

    def take(self, rows: Integers | Mask) -> "Data":
        return Data(self.imts, *(getattr(self, field.name)[rows] for field in fields(self)[1:]))

    @cached_property
    def correlations(self) -> Floats:
        return np.array([[between_measures(a, b) for b in self.imts] for a in self.imts])

    def distances_km(self, position_km: Floats) -> Floats:
        """Shaped (site, datum), in the precision of `position_km`."""
        (x, y), (data_x, data_y) = position_km.T, self.position_km.T.astype(position_km.dtype)
        km: Floats = np.square(x[:, None] - data_x)
        km += np.square(y[:, None] - data_y)
        return np.sqrt(km, out=km)

    def covariance(self, spatial: SpatialCorrelation) -> Floats:
        in_space = spatial.between(self.distances_km(self.position_km)) + np.diag(self.own_shares)
        covariance: Floats = self.between @ self.correlations @ self.between.T
        covariance += self.within @ self.correlations @ self.within.T * in_space
        covariance += np.diag(self.noise_variance + NUGGET_LN2)
        return covariance


class OwnPlaces(NamedTuple):
    """The sites that stand on the ground of a datum; several data there are averaged."""

    sites: Integers
    parts: Floats  # (one of those sites, datum)

    @staticmethod
    def within(km: Floats) -> "OwnPlaces":
        sites = np.flatnonzero((km < SAME_PLACE_KM).any(axis=1))
        here = km[sites] < SAME_PLACE_KM
        return OwnPlaces(sites, here / here.sum(axis=1, keepdims=True))


@dataclass(frozen=True, eq=False)
class Kriging:
    """What the data say about one measure's residual anywhere."""

    data: Data
    target: Imt
    spatial: SpatialCorrelation

    @cached_property
    def _links(self) -> tuple[Floats, Floats]:
        """Each datum's covariance with a unit between-event and within-event residual."""
        to_target = [between_measures(imt, self.target) for imt in self.data.imts]
        return self.data.between @ to_target, self.data.within @ to_target

    @cached_property
    def _whitening(self) -> Floats:
        """The inverse of the Cholesky factor of the data's covariance."""
        return np.linalg.inv(np.linalg.cholesky(self.data.covariance(self.spatial)))

    @cached_property
    def _weights(self) -> Floats:
        weights: Floats = self._whitening.T @ (self._whitening @ self.data.residuals)
        return weights

    @property
    def event_term(self) -> float:
        """In multiples of τ."""
        return float(self._links[0] @ self._weights)

    @cached_property
    def _white_event(self) -> Floats:
        return self._whitening @ self._links[0]

    @cached_property
    def _to_white(self) -> dict[type, tuple[Floats, Floats]]:
        """By precision. Whitened sums of squares have no cancellation, so single will do."""
        to_white = (self._whitening * self._links[1]).T
        projections = np.column_stack([self._whitening @ self.data.residuals, self._white_event])
        return {p: (to_white.astype(p), projections.astype(p)) for p in (np.float32, np.float64)}

    def at(
        self, fading: Floats, own: OwnPlaces, own_terms: Floats, tau: Floats, phi: Floats
    ) -> tuple[Floats, Floats]:
        """The residual's mean and σ at sites with this spatial correlation to the data."""
        term, own_share = np.zeros(len(fading)), np.full(len(fading), self.spatial.own_share)
        if own.sites.size:
            fading = fading.copy()
            fading[own.sites] += own.parts * self.data.own_shares
            term[own.sites] = own.parts @ own_terms
            own_share[own.sites] = own.parts**2 @ self.data.own_shares
        (to_white, projections), white = self._to_white[fading.dtype.type], np.empty_like(fading)
        # `to_white` is triangular, so each band of columns skips the zeros below it.
        for band in blocks(len(to_white), _BAND_COLUMNS):
            np.matmul(fading[:, : band.stop], to_white[: band.stop, band], out=white[:, band])
        (local_mean, shared), local = (white @ projections).T, np.einsum("ij,ij->i", white, white)
        explained = tau**2 * np.sum(self._white_event**2) + 2 * tau * phi * shared + phi**2 * local
        variance = tau**2 + phi**2 * (sum(self.spatial.shares) + own_share) - explained
        return tau * self.event_term + phi * local_mean + term, np.sqrt(np.maximum(variance, 0))

    def _whitened(self, position_km: Floats, tau: Floats, phi: Floats) -> Floats:
        """Each site's covariance with the whitened data."""
        between, within = self._links
        fading = self.spatial.between(self.data.distances_km(position_km))
        return (tau[:, None] * between + phi[:, None] * fading * within) @ self._whitening.T

    def explained(self, position_km: Floats, tau: Floats, phi: Floats) -> Floats:
        """What the data take off the covariance between these sites."""
        white = self._whitened(position_km, tau, phi)
        return white @ white.T

    def from_others(
        self, position_km: Floats, tau: Floats, phi: Floats, own_sites: Integers
    ) -> tuple[Floats, Floats]:
        """The mean and the explained variance, without the datum that a site itself gave.

        `own_sites` has the site of each datum. Nothing is solved again.
        """
        white = self._whitened(position_km, tau, phi)
        means, explained = white @ (self._whitening @ self.data.residuals), np.sum(white**2, axis=1)
        own_weights = np.einsum("ij,ji->i", white[own_sites], self._whitening)
        precisions = np.sum(self._whitening**2, axis=0)
        means[own_sites] -= own_weights * self._weights / precisions
        explained[own_sites] -= own_weights**2 / precisions
        return means, explained
