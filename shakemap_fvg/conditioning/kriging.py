"""A multivariate normal on the residuals (Worden et al., 2018; Engler et al., 2022).

Each datum is a sum of the residuals of some measures, plus noise: a recorded peak is one measure,
and an intensity is those of its relation. The between-event term enters as the part of the
covariance that does not fade with distance. That is the same as estimating it first and then
conditioning the within-event field, and it keeps the term's own uncertainty.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shakemap_fvg.base.arrays import Floats, Integers, Mask, blocks
from shakemap_fvg.base.parallel import in_threads
from shakemap_fvg.motion.correlation import between_measures, spatial_range_km
from shakemap_fvg.motion.imt import Imt

NUGGET_LN2 = 1e-6  # lets two stations share a place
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

    def take(self, rows: Integers | Mask) -> "Data":
        arrays = self.position_km, self.residuals, self.between, self.within, self.noise_variance
        return Data(self.imts, *(values[rows] for values in arrays))

    @cached_property
    def correlations(self) -> Floats:
        return np.array([[between_measures(a, b) for b in self.imts] for a in self.imts])


@dataclass(frozen=True, eq=False)
class Kriging:
    """What the data say about one measure's residual anywhere."""

    data: Data
    target: Imt

    def _fading(self, position_km: Floats) -> Floats:
        """The spatial correlation, shaped (site, datum), in the precision of `position_km`."""
        scale = 3 / spatial_range_km(self.target)
        (x, y), (data_x, data_y) = (
            scale * km.T.astype(position_km.dtype) for km in (position_km, self.data.position_km)
        )
        fading: Floats = np.square(x[:, None] - data_x)
        fading += np.square(y[:, None] - data_y)
        # Stopping at e⁻²⁰ keeps clear of subnormal numbers, which are very slow.
        np.minimum(np.sqrt(fading, out=fading), 20, out=fading)
        return np.exp(np.negative(fading, out=fading), out=fading)

    @cached_property
    def _links(self) -> tuple[Floats, Floats]:
        """Each datum's covariance with a unit between-event and within-event residual."""
        to_target = [between_measures(imt, self.target) for imt in self.data.imts]
        return self.data.between @ to_target, self.data.within @ to_target

    @cached_property
    def _whitening(self) -> Floats:
        """The inverse of the Cholesky factor of the data's covariance."""
        data = self.data
        covariance = data.between @ data.correlations @ data.between.T
        covariance += (
            data.within @ data.correlations @ data.within.T * self._fading(data.position_km)
        )
        covariance += np.diag(data.noise_variance + NUGGET_LN2)
        return np.linalg.inv(np.linalg.cholesky(covariance))

    @cached_property
    def _weights(self) -> Floats:
        weights: Floats = self._whitening.T @ (self._whitening @ self.data.residuals)
        return weights

    @property
    def event_term(self) -> float:
        """In multiples of τ."""
        return float(self._links[0] @ self._weights)

    def at(self, position_km: Floats, tau: Floats, phi: Floats) -> tuple[Floats, Floats]:
        """The residual's mean and σ, a block of sites at a time."""
        count = len(position_km)
        size = max(PAIRS_PER_BLOCK // max(len(self.data.residuals), 1), 1)
        precision = np.float32 if count > size else np.float64
        between, within = self._links
        # Whitened, the two are sums of squares with no cancellation, so single precision will do.
        white_event, white_residuals = (
            self._whitening @ between,
            self._whitening @ self.data.residuals,
        )
        to_white: Floats = (self._whitening * within).T.astype(precision)
        projections: Floats = np.column_stack([white_residuals, white_event]).astype(precision)

        def local_terms(sites: slice) -> Floats:
            fading = self._fading(position_km[sites].astype(precision))
            white = np.empty_like(fading)
            # `to_white` is triangular, so each band of columns skips the zeros below it.
            for band in blocks(len(to_white), _BAND_COLUMNS):
                np.matmul(fading[:, : band.stop], to_white[: band.stop, band], out=white[:, band])
            return np.column_stack([white @ projections, np.einsum("ij,ij->i", white, white)])

        parts = in_threads(local_terms, blocks(count, size))
        local_mean, shared, local = np.concatenate([np.empty((0, 3)), *parts]).T
        explained = tau**2 * (white_event @ white_event) + 2 * tau * phi * shared + phi**2 * local
        mean = tau * self.event_term + phi * local_mean
        return mean, np.sqrt(np.maximum(tau**2 + phi**2 - explained, 0))

    def left_out(self, tau: Floats, phi: Floats) -> Floats:
        """The mean at each datum's own place from all the other data, without solving again."""
        between, within = self._links
        links = tau[:, None] * between + phi[:, None] * self._fading(self.data.position_km) * within
        inverse = self._whitening.T @ self._whitening
        own_share = np.sum(links * inverse, axis=1) * self._weights / np.diag(inverse)
        means: Floats = links @ self._weights - own_share
        return means
