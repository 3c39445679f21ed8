"""How real motion scatters about a model's median: between events, and from place to place."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.resources import fitted
from shakemap_fvg.motion.correlation import SpatialCorrelation, jayaram_baker
from shakemap_fvg.motion.earthquake import Earthquake
from shakemap_fvg.motion.imt import Imt
from shakemap_fvg.motion.model import Motion, Sites
from shakemap_fvg.motion.models.lanzano2019 import ITA18

CorrelationName: TypeAlias = Literal["fitted", "jb09"]
SMALL_AND_LARGE_MW = (4.5, 5.5)  # a catalogue's magnitude is often no Mw below the first


def tau_and_phi(imt: Imt, motion: Motion) -> tuple[Floats, Floats]:
    """Per site. A model with only a total σ has it split as ita18's is."""
    tau, phi = motion.tau_ln, motion.phi_ln
    if np.isnan(tau).any():
        anywhere = Sites({"rjb": np.zeros(1)}, np.full(1, 800.0))
        like = ITA18.predict(Earthquake(6), anywhere, [imt])[imt]
        tau, phi = (motion.sigma_ln * part / like.sigma_ln for part in (like.tau_ln, like.phi_ln))
    return np.broadcast_to(tau, motion.ln_median.shape), np.broadcast_to(
        phi, motion.ln_median.shape
    )


@dataclass(frozen=True)
class Scatter:
    """The defaults are as published: the model's own τ and φ, and Jayaram and Baker (2009)."""

    correlation: SpatialCorrelation | None = None
    ground_share: float = 0.0  # of the within-event variance: what comes again at a station
    # Multiples of the model's, for SMALL_AND_LARGE_MW. That of τ holds the magnitude's error.
    tau_factors: tuple[float, ...] = (1.0, 1.0)
    phi_factors: tuple[float, ...] = (1.0, 1.0)

    def spatial(self, imt: Imt) -> SpatialCorrelation:
        return self.correlation or jayaram_baker(imt)

    def factors(self, mw: float) -> tuple[float, float]:
        """On τ and on φ, for a real earthquake with this catalogue magnitude."""
        on_tau, on_phi = (
            float(np.interp(mw, SMALL_AND_LARGE_MW, factors))
            for factors in (self.tau_factors, self.phi_factors)
        )
        return on_tau, on_phi

    def of_real_event(self, imt: Imt, motion: Motion, mw: float) -> tuple[Floats, Floats]:
        (tau, phi), (on_tau, on_phi) = tau_and_phi(imt, motion), self.factors(mw)
        return on_tau * tau, on_phi * phi


def scatter_named(name: CorrelationName) -> Scatter:
    if name == "jb09":
        return Scatter()
    values = fitted("residuals")
    shares, ranges_km, on_tau, on_phi = (
        tuple(values[key]) for key in ("shares", "ranges_km", "tau_factors", "phi_factors")
    )
    return Scatter(SpatialCorrelation(shares, ranges_km), values["ground_share"], on_tau, on_phi)
