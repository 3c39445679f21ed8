"""A model's scatter, split into its between-event and within-event parts."""

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.motion.earthquake import Earthquake
from shakemap_fvg.motion.imt import Imt
from shakemap_fvg.motion.model import Motion, Sites
from shakemap_fvg.motion.models.lanzano2019 import ITA18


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
