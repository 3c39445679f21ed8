"""κ = κ0(station) + a term of distance (Gentili and Franceschina, 2011, 5.2 and 7.3)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import stdtrit

from shakemap_fvg.base.arrays import Floats, Integers

BIN_KM = 10.0
ZERO_WEIGHT, SMOOTHING_WEIGHT = 80.0, 120.0  # w1 and w2
# What a slope needs: a span of distance, a spread of it at each station, and a small error.
NARROWEST_SPAN_KM, LEAST_SPREAD_KM, LARGEST_SLOPE_ERROR_S_KM = 30.0, 5.0, 1e-4


@dataclass(frozen=True, eq=False)
class Solution:
    """Each value with the half-width of its 95 % confidence interval; NaN if nothing is spare."""

    kappa0_s: Floats
    kappa0_95_s: Floats
    distance: Floats  # the slope in s/km, or the value of each bin in s
    distance_95: Floats
    sigma_s: float


def _solved(
    of_stations: Integers, of_distance: Floats, data: Floats, constraints: Floats
) -> Solution:
    count = int(of_stations.max()) + 1
    ones = sparse.csr_array((np.ones(data.size), (np.arange(data.size), of_stations)))
    design = sparse.hstack([ones, sparse.csr_array(of_distance)], "csr")
    of_data = (design.T @ design).toarray()
    normal = of_data.copy()
    normal[count:, count:] += constraints.T @ constraints
    inverse = np.linalg.inv(normal)
    values = inverse @ (design.T @ data)
    spare = data.size - np.sum(inverse * of_data)
    sigma_s = math.sqrt(np.sum((data - design @ values) ** 2) / spare) if spare > 0.5 else math.nan
    errors = stdtrit(max(spare, 0.5), 0.975) * sigma_s * np.sqrt(inverse.diagonal())
    return Solution(values[:count], errors[:count], values[count:], errors[count:], sigma_s)


def linear(stations: Integers, repi_km: Floats, kappa_s: Floats) -> Solution:
    """Eq. 5. Stations are numbered from 0.

    >>> found = linear(np.array([0, 0, 1]), np.array([0, 100, 50.0]), np.array([0.02, 0.03, 0.045]))
    >>> found.kappa0_s.round(6), found.distance.round(6)
    (array([0.02, 0.04]), array([0.0001]))
    """
    return _solved(stations, repi_km[:, None], kappa_s, np.zeros((0, 1)))


def with_slope(stations: Integers, repi_km: Floats, kappa_s: Floats, slope_s_km: float) -> Solution:
    """As the paper treats its accelerographs, whose distances are too few to give a slope."""
    none = np.zeros((kappa_s.size, 0))
    return _solved(stations, none, kappa_s - slope_s_km * repi_km, none[:0])


def non_parametric(
    stations: Integers, repi_km: Floats, kappa_s: Floats, smoothing: float
) -> Solution:
    """Eq. 6, in bins: zero in the first (eq. 8), and smooth (eq. 9)."""
    bins = (repi_km // BIN_KM).astype(int)
    each = np.eye(bins.max() + 1)
    constraints = np.vstack([ZERO_WEIGHT * each[:1], -smoothing / 2 * np.diff(each, 2, axis=0)])
    return _solved(stations, each[bins], kappa_s, constraints)


def why_no_slope(stations: Integers, repi_km: Floats, kappa_s: Floats) -> str | None:
    """The key of the reason, if the data cannot tell distance from station."""
    counts = np.bincount(stations)
    off_km = repi_km - (np.bincount(stations, repi_km) / counts)[stations]
    if np.ptp(repi_km) < NARROWEST_SPAN_KM:
        return "span"
    if off_km @ off_km < LEAST_SPREAD_KM**2 * max(repi_km.size - counts.size, 1):
        return "spread"
    is_tight = linear(stations, repi_km, kappa_s).distance_95[0] < 2 * LARGEST_SLOPE_ERROR_S_KM
    return None if is_tight else "scatter"


def sediment_quality(vs_m_s: Floats) -> Floats:
    """Model 3 of Campbell (2009), which the paper uses below 2,000 m/s."""
    return np.where(vs_m_s > 366, 0.00382 * vs_m_s**1.333, 10.0)


def layer_kappa_s(thickness_m: Floats, vs_m_s: Floats, quality: Floats) -> Floats:
    """Eq. 11: κ0 is their sum.

    >>> layer_kappa_s(np.array([50.0]), np.array([250.0]), np.array([10.0]))
    array([0.02])
    """
    return thickness_m / (quality * vs_m_s)
