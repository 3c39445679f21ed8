"""A rupture ready to radiate. Time series and random vibration both start from here."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.notes import Note, assumption, warning
from shakemap_fvg.motion.stochastic.parameters import REGIONS, Parameters
from shakemap_fvg.motion.stochastic.slip import moment_shares
from shakemap_fvg.motion.stochastic.subfaults import (
    Front,
    Subfaults,
    cut_into_subfaults,
    spread_from,
)
from shakemap_fvg.source.rupture import Rupture
from shakemap_fvg.source.scaling import rupture_size_km

# Saragoni and Hart (1974): it peaks at ε of its duration and has fallen to η at the end.
_EPSILON = _ETA = 0.2
_RISE = -_EPSILON * math.log(_ETA) / (1 + _EPSILON * (math.log(_EPSILON) - 1))

SLIP_STREAM, HYPOCENTRE_STREAM, NOISE_STREAM = range(3)


def window(share: Floats) -> Floats:
    """The noise's envelope at shares of its duration.

    >>> window(np.array([-1, 0.2, 1, 2])).round(4).tolist()
    [0.0, 1.0, 0.2, 0.0]
    """
    scaled = np.maximum(share, 1e-12) / _EPSILON
    envelope: Floats = np.exp(_RISE * (1 + np.log(scaled) - scaled)) * (share <= 1)
    return envelope


@dataclass(frozen=True, eq=False)
class Fault:
    rupture: Rupture
    parameters: Parameters
    is_one_draw: bool = False  # a map of one random slip and hypocentre, not of their average

    @cached_property
    def subfaults(self) -> Subfaults:
        return cut_into_subfaults(self.rupture, self.parameters.subfault_km)

    def random(self, *key: int) -> np.random.Generator:
        """A stream that depends on the seed and the key alone, not on what was drawn before."""
        return np.random.default_rng(np.random.SeedSequence(self.parameters.seed, spawn_key=key))

    def moment_shares(self, realisation: int) -> Floats:
        random = self.random(SLIP_STREAM, realisation)
        return moment_shares(self.parameters.slip, self.subfaults, random)

    def start(self, realisation: int) -> int:
        """The subfault that breaks first."""
        if self.parameters.hypocentre == "random":
            return int(self.random(HYPOCENTRE_STREAM, realisation).integers(len(self.subfaults)))
        return self.subfaults.nearest(self.rupture.depth_km)

    def notes(self) -> list[Note]:
        given, path, default = self.parameters, self.parameters.attenuation, Parameters()
        values = {"stress_bar": given.stress_bar, "kappa0_s": given.kappa0_s, "q0": path.q0}
        values |= {"q_exponent": path.q_exponent, "vs30": given.reference_vs30}
        notes = [assumption("stochastic", count=len(self.subfaults), **values)]
        calibrated = ("stress_bar", "kappa0_s", "amplification", "attenuation")
        if all(getattr(given, key) == getattr(default, key) for key in calibrated):
            notes.append(assumption("stochastic_calibration"))
        length_km, _ = rupture_size_km(self.rupture.mw, self.rupture.rake)
        if not self.rupture.planes and self.rupture.depth_km < length_km:
            notes.append(warning("stochastic_point", length_km=length_km))
        if any(given.kappa_slopes_s_km):
            theirs = REGIONS["gentili-linear"].attenuation
            matches = (path.q0, path.q_exponent) == (theirs.q0, theirs.q_exponent)
            notes += [
                assumption("kappa_keeps_spreading") if matches else warning("kappa_with_other_q")
            ]
        return notes

    def front(self, start: int) -> Front:
        return spread_from(start, self.subfaults, self.rupture.mw, self.parameters)

    def timing_s(self, front: Front, distances_km: Floats) -> tuple[Floats, Floats]:
        """When each subfault's S wave arrives, and how long it lasts."""
        return (
            front.delays_s + distances_km / self.parameters.beta_km_s,
            front.rise_times_s + self.parameters.duration_s_per_km * distances_km,
        )

    def spectra(self, front: Front, distances_km: Floats, freqs_hz: Floats) -> Floats:
        """Source times path, per unit share of the moment; shaped (…, subfault, frequency)."""
        distances_km, freqs_hz = distances_km.astype(np.float32), freqs_hz.astype(np.float32)
        path, beta_km_s = self.parameters.attenuation, self.parameters.beta_km_s
        spectra = np.exp(path.ln_factor(distances_km, freqs_hz, beta_km_s))
        spectra *= front.source_spectra(freqs_hz)
        return spectra
