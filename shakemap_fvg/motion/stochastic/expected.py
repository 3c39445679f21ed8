"""Expected peaks on rock by random vibration: the time series' physics, with no noise."""

from collections.abc import Sequence

import numpy as np

from shakemap_fvg.base.arrays import Floats, blocks, interpolation_matrix
from shakemap_fvg.base.parallel import in_threads
from shakemap_fvg.motion import rvt
from shakemap_fvg.motion.imt import Imt
from shakemap_fvg.motion.stochastic.fault import Fault, window
from shakemap_fvg.motion.stochastic.subfaults import Front

# Source and path are smooth, so subfaults are summed at few frequencies; oscillators need many.
# One spreading law jumps at 1 Hz, so there is a node on either side of it.
_NODES_HZ = np.r_[np.geomspace(0.02, 1, 20), np.geomspace(1.0001, 100, 22)]
_FREQS_HZ = np.geomspace(0.02, 100, 340)
_TO_FREQS = interpolation_matrix(np.log(_FREQS_HZ), np.log(_NODES_HZ))
_WINDOW_STEPS = 2048
_WINDOW_POWER = window(np.arange(_WINDOW_STEPS) / _WINDOW_STEPS) ** 2
_RELEASED = (np.cumsum(_WINDOW_POWER) / _WINDOW_POWER.sum()).astype(np.float32)
_SELF_OVERLAP = np.mean(_WINDOW_POWER**2) / np.mean(_WINDOW_POWER) ** 2

ENVELOPE_SAMPLES = 48
PAIRS_PER_BLOCK = 12_000


def expected_peaks_cgs(
    fault: Fault,
    front: Front,
    squared_shares: Floats,
    sites: tuple[Floats, Floats, Floats],
    imts: Sequence[Imt],
) -> Floats:
    """For sites as (east_km, north_km, kappa_s); shaped (site, measure)."""
    east_km, north_km, kappa_s = sites
    weights = rvt.boore_joyner_weights(imts, _FREQS_HZ)
    periods_s = np.array([imt.period_s for imt in imts])
    energy_weights = rvt.moment_weights(_NODES_HZ, (0,))[0]

    def peaks_of(block: slice) -> Floats:
        distances_km = fault.subfaults.distances_km(east_km[block], north_km[block])
        powers = fault.spectra(front, distances_km, _NODES_HZ) ** 2
        summed = np.maximum(squared_shares.astype(np.float32) @ powers, 1e-37)
        site = fault.parameters.site_factor(_FREQS_HZ, kappa_s[block])
        m0, m2, m4 = (np.exp(np.log(summed) @ _TO_FREQS) * site**2) @ weights

        heard = fault.parameters.site_factor(_NODES_HZ, kappa_s[block]) ** 2 * energy_weights
        energies = (powers @ heard.astype(np.float32)[:, :, None])[..., 0] * squared_shares
        arrivals_s, durations_s = fault.timing_s(front, distances_km)
        lasting_s = _duration_s(arrivals_s, durations_s, front.rise_times_s, energies)
        return rvt.boore_joyner_peak(m0, m2, m4, lasting_s[:, None], periods_s)

    size = max(PAIRS_PER_BLOCK // max(len(fault.subfaults), 30), 1)
    parts = in_threads(peaks_of, blocks(east_km.size, size))
    return np.concatenate([np.empty((0, len(imts))), *parts])


def _duration_s(
    arrivals_s: Floats, durations_s: Floats, rises_s: Floats, energies: Floats
) -> Floats:
    """(∫E)²/∫E² of the summed energy envelope E(t): short where the arrivals pile up.

    Each window starts at a random moment within its rise time. On average that smears its
    overlap with the other windows, but not with itself.
    """
    arrivals_s = arrivals_s - arrivals_s.min(axis=1, keepdims=True)
    step_s = np.max(arrivals_s + rises_s + durations_s, axis=1, keepdims=True) / ENVELOPE_SAMPLES
    shares = energies / energies.sum(axis=1, keepdims=True)
    rate, offset, lag = (
        (_WINDOW_STEPS * seconds / durations_s).astype(np.float32)[:, :, None]
        for seconds in (step_s, arrivals_s, rises_s)
    )
    steps = rate * (np.arange(ENVELOPE_SAMPLES, dtype=np.float32) + 0.5) - offset
    if_earliest, if_latest = (
        _RELEASED.take(at.astype(np.intp), mode="clip") for at in (steps, steps - lag)
    )
    smeared = (if_earliest - if_latest) * (shares / rises_s).astype(np.float32)[:, :, None]
    with_others = np.sum(smeared.sum(axis=1) ** 2, axis=1) - np.einsum(
        "ijk,ijk->i", smeared, smeared
    )
    with_itself = _SELF_OVERLAP * np.sum(shares**2 / durations_s, axis=1)
    duration_s: Floats = 1 / (step_s[:, 0] * with_others + with_itself)
    return duration_s
