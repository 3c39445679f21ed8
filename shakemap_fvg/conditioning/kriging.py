"""A multivariate normal on the residuals (Worden et al., 2018; Engler et al., 2022).

Each datum is a sum of the residuals of some measures, plus noise: a recorded peak is one measure,
and an intensity is those of its relation. The between-event term enters as the part of the
covariance that does not fade with distance. That is the same as estimating it first and then
conditioning the within-event field, and it keeps the term's own uncertainty.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from shakemap_fvg.base.arrays import Floats, Integers, Mask, blocks
from shakemap_fvg.base.parallel import in_threads
from shakemap_fvg.motion.correlation import SpatialCorrelation, between_measures
from shakemap_fvg.motion.imt import Imt

NUGGET_LN2 = 1e-6  # lets two stations share a place
SAME_PLACE_KM = 0.01
PAIRS_PER_BLOCK = 400_000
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

    def at(
        self, position_km: Floats, tau: Floats, phi: Floats, own_terms: Floats | None
    ) -> tuple[Floats, Floats]:
        """The residual's mean and σ, a block of sites at a time.

        With each datum's `own_terms`, a site at a datum's very place stands on its ground.
        """
        count = len(position_km)
        size = max(PAIRS_PER_BLOCK // max(len(self.data.residuals), 1), 1)
        precision = np.float32 if count > size else np.float64
        between, within = self._links
        # Whitened, the two are sums of squares with no cancellation, so single precision will do.
        white_event = self._whitening @ between
        white_residuals = self._whitening @ self.data.residuals
        to_white: Floats = (self._whitening * within).T.astype(precision)
        projections: Floats = np.column_stack([white_residuals, white_event]).astype(precision)

        def local_terms(sites: slice) -> Floats:
            km = self.data.distances_km(position_km[sites].astype(precision))
            fading = self.spatial.between(km)
            term, own_share = np.zeros(len(km)), np.full(len(km), self.spatial.own_share)
            if own_terms is not None and (on := (km < SAME_PLACE_KM).any(axis=1)).any():
                here = km[on] < SAME_PLACE_KM
                parts = here / here.sum(axis=1, keepdims=True)  # several there are averaged
                fading[on] += parts * self.data.own_shares
                term[on], own_share[on] = parts @ own_terms, parts**2 @ self.data.own_shares
            white = np.empty_like(fading)
            # `to_white` is triangular, so each band of columns skips the zeros below it.
            for band in blocks(len(to_white), _BAND_COLUMNS):
                np.matmul(fading[:, : band.stop], to_white[: band.stop, band], out=white[:, band])
            squares = np.einsum("ij,ij->i", white, white)
            return np.column_stack([white @ projections, squares, term, own_share])

        parts = in_threads(local_terms, blocks(count, size))
        local_mean, shared, local, term, own_share = np.concatenate([np.empty((0, 5)), *parts]).T
        explained = tau**2 * (white_event @ white_event) + 2 * tau * phi * shared + phi**2 * local
        variance = tau**2 + phi**2 * (sum(self.spatial.shares) + own_share) - explained
        return tau * self.event_term + phi * local_mean + term, np.sqrt(np.maximum(variance, 0))

    def from_others(
        self, position_km: Floats, tau: Floats, phi: Floats, own_sites: Integers
    ) -> tuple[Floats, Floats]:
        """The mean and the explained variance, without the datum that a site itself gave.

        `own_sites` has the site of each datum. Nothing is solved again.
        """
        between, within = self._links
        fading = self.spatial.between(self.data.distances_km(position_km))
        white = (tau[:, None] * between + phi[:, None] * fading * within) @ self._whitening.T
        means, explained = white @ (self._whitening @ self.data.residuals), np.sum(white**2, axis=1)
        own_weights = np.einsum("ij,ji->i", white[own_sites], self._whitening)
        precisions = np.sum(self._whitening**2, axis=0)
        means[own_sites] -= own_weights * self._weights / precisions
        explained[own_sites] -= own_weights**2 / precisions
        return means, explained
