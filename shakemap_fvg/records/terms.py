"""log amplitude = excitation + site + path, at one frequency (Malagnini et al., 2002, eq. 1, 2)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from shakemap_fvg.base.arrays import Floats, Integers, Mask
from shakemap_fvg.records.least_absolute import GroupedSystem, broken_line_design, roughness

NODES_KM = (
    2, 3, 5, 7, 10, 15, 20, 30, 40, 50, 60, 70, 80, 90, 100, 120, 140, 160, 180, 200, 250, 300,
    400, 500, 700, 1000,
)  # fmt: skip
FEWEST_BESIDE_NODE = 4  # records on each side
# What a path term needs: a ratio of distances, and changes of log distance that neither the events
# nor the stations account for.
NARROWEST_RATIO, LEAST_OWN_SPREAD, LARGEST_SLOPE_ERROR = 2.0, 0.02, 0.2
MAD_TO_SIGMA = 1.4826


@dataclass(frozen=True, eq=False)
class Amplitudes:
    """One value per record in each array. Events and sites are numbered from 0, with no gap."""

    events: Integers
    sites: Integers
    rhypo_km: Floats
    log10: Floats
    is_reference_site: Mask  # one per site: the terms of these add up to zero


@dataclass(frozen=True, eq=False)
class Terms:
    """Each as values and their standard errors, shaped (2, term)."""

    excitation: Floats
    site: Floats
    path: Floats
    nodes_km: Floats
    residuals: Floats


def largest_network(events: Integers, sites: Integers) -> Mask:
    """The records of the largest set of events and sites that common records tie together."""
    first_site = int(events.max()) + 1
    size = first_site + int(sites.max()) + 1
    links = sparse.coo_array((np.ones(events.size), (events, sites + first_site)), (size, size))
    networks = connected_components(links, directed=False)[1][events]
    return np.asarray(networks == np.bincount(networks).argmax())


def nodes_for(rhypo_km: Floats, reference_km: float | None = None) -> Floats:
    """From the nearest record to the farthest, with a few records on each side of every node."""
    nodes, last = (
        [max(math.floor(rhypo_km.min()), min(rhypo_km.min(), 1))],
        math.ceil(rhypo_km.max()),
    )
    for km in NODES_KM:
        is_apart = min(km / nodes[-1], last / km) > 1.05
        is_clear = not reference_km or abs(math.log(km / reference_km)) > 0.05
        sides = (rhypo_km > nodes[-1]) & (rhypo_km <= km), rhypo_km > km
        if km == reference_km or (
            is_apart and is_clear and min(map(np.sum, sides)) >= FEWEST_BESIDE_NODE
        ):
            nodes.append(km)
    return np.unique([*nodes, last, reference_km or last]).astype(float)


def _site_design(amplitudes: Amplitudes) -> tuple[sparse.csr_array, sparse.csr_array]:
    """The design of all but one reference site, and the matrix that gives every site from those."""
    is_reference, count = amplitudes.is_reference_site, amplitudes.sites.size
    left_out = int(is_reference.argmax())
    whole = np.eye(is_reference.size)
    whole[left_out] = -is_reference.astype(float)
    to_sites = sparse.csr_array(np.delete(whole, left_out, axis=1))
    ones = sparse.csr_array((np.ones(count), (np.arange(count), amplitudes.sites)))
    return ones @ to_sites, to_sites


def resolves_path(amplitudes: Amplitudes) -> bool:
    of_sites, _ = _site_design(amplitudes)
    weights, none = np.ones(amplitudes.log10.size), np.zeros((0, of_sites.shape[1]))
    own = []
    for values in (np.log10(amplitudes.rhypo_km), amplitudes.log10):
        system = GroupedSystem(amplitudes.events, of_sites, values, none)
        own.append(system.residuals(*system.least_squares(weights, np.zeros(0))))
    spare = weights.size - amplitudes.events.max() - amplitudes.sites.max() - 2
    spread = math.sqrt(own[0] @ own[0] / max(spare, 1))
    ratio = amplitudes.rhypo_km.max() / amplitudes.rhypo_km.min()
    if ratio < NARROWEST_RATIO or spare < 5 or spread < LEAST_OWN_SPREAD:
        return False
    residuals = own[1] - own[0] * (own[0] @ own[1]) / (own[0] @ own[0])
    sigma = MAD_TO_SIGMA * np.median(np.abs(residuals)) * math.sqrt(weights.size / spare)
    return bool(sigma / (spread * math.sqrt(spare)) < LARGEST_SLOPE_ERROR)


def separate(amplitudes: Amplitudes, reference_km: float, smoothing: float | None) -> Terms:
    """The path is 1/r times a smooth broken line in r, which is left out if `smoothing` is None."""
    of_sites, to_sites = _site_design(amplitudes)
    data = amplitudes.log10 + np.log10(amplitudes.rhypo_km / reference_km)
    design, sites = of_sites, of_sites.shape[1]
    nodes_km: Floats = np.zeros(0)
    constraints = np.zeros((0, sites))
    if smoothing is not None:
        nodes_km = nodes_for(amplitudes.rhypo_km, reference_km)
        of_path = broken_line_design(amplitudes.rhypo_km, nodes_km)
        design = sparse.hstack([of_sites, of_path[:, nodes_km != reference_km]], "csr")
        rough = _weight(smoothing, data.size, nodes_km) * roughness(nodes_km)
        constraints = np.pad(rough[:, nodes_km != reference_km], ((0, 0), (sites, 0)))
    system = GroupedSystem(amplitudes.events, design, data, constraints)
    excitation, x = system.least_absolute()
    residuals = system.residuals(excitation, x)

    # As many residuals as there are terms are zero in the L1 norm, and say nothing of the scatter.
    spare = np.sort(np.abs(residuals))[excitation.size + x.size :]
    sigma = MAD_TO_SIGMA * float(np.median(spare)) if spare.size else math.nan
    of_events, covariance = system.standard_errors(sigma)
    path = np.zeros((2, nodes_km.size))
    path[:, nodes_km != reference_km] = x[sites:], np.sqrt(covariance.diagonal()[sites:])
    path[0] -= np.log10(nodes_km / reference_km)
    site_variances = to_sites.multiply(to_sites @ covariance[:sites, :sites]).sum(axis=1)
    site = np.array([to_sites @ x[:sites], np.sqrt(site_variances)])
    return Terms(np.array([excitation, of_events]), site, path, nodes_km, residuals)


def _weight(smoothing: float, count: int, nodes_km: Floats) -> float:
    """At 1 it flattens the kinks that chance makes: their pull grows as the root of the count."""
    return smoothing * math.sqrt(count / nodes_km.size)


def duration_curve(rhypo_km: Floats, duration_s: Floats, smoothing: float) -> tuple[Floats, Floats]:
    """Nodes, and the L1 estimate of the duration at each. With two nodes it is a straight line."""
    nodes_km = nodes_for(rhypo_km) if smoothing < math.inf else np.array([0, rhypo_km.max()])
    design = broken_line_design(rhypo_km, nodes_km)[:, 1:]
    constraints = _weight(min(smoothing, 1e6), rhypo_km.size, nodes_km) * roughness(nodes_km)[:, 1:]
    system = GroupedSystem(np.zeros(rhypo_km.size, int), design, duration_s, constraints)
    first_s, later_s = system.least_absolute()
    return nodes_km, first_s + np.r_[0, later_s]
