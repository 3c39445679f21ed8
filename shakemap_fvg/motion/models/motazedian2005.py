"""Motazedian and Atkinson (2005): the stochastic finite fault as a ground-motion model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.errors import InputError
from shakemap_fvg.base.notes import Note, assumption
from shakemap_fvg.motion.earthquake import Earthquake
from shakemap_fvg.motion.imt import PGA, PGV, Imt
from shakemap_fvg.motion.model import Model, Motion, Sites
from shakemap_fvg.motion.models.lanzano2019 import ITA18, ln_site_term
from shakemap_fvg.motion.stochastic.expected import expected_peaks_cgs
from shakemap_fvg.motion.stochastic.fault import Fault
from shakemap_fvg.motion.stochastic.mesh import Mesh, mesh_around

SLIP_DRAWS = 200
# A random hypocentre is averaged over these places, as fractions along strike and down dip.
_HYPOCENTRES = [(along, down) for along in (1 / 8, 3 / 8, 5 / 8, 7 / 8) for down in (1 / 4, 3 / 4)]


def ln_rock_peaks_cgs(
    fault: Fault, position_km: Floats, own_kappa0_s: Floats | None, imts: Sequence[Imt]
) -> Floats:
    """Shaped (site, measure); the average over whatever the fault leaves to chance."""
    east_km, north_km = position_km.T
    sites = east_km, north_km, fault.parameters.kappa_s(np.hypot(east_km, north_km), own_kappa0_s)
    is_averaged = not fault.is_one_draw
    draws = SLIP_DRAWS if is_averaged and fault.parameters.slip in ("random", "k2") else 1
    squared_shares = np.mean([fault.moment_shares(draw) ** 2 for draw in range(draws)], axis=0)
    starts = [fault.start(0)]
    if is_averaged and fault.parameters.hypocentre == "random":
        centres = fault.subfaults.shares.mean(axis=2)
        starts = [int(np.linalg.norm(centres - place, axis=1).argmin()) for place in _HYPOCENTRES]
    peaks = [expected_peaks_cgs(fault, fault.front(s), squared_shares, sites, imts) for s in starts]
    ln_peaks: Floats = np.log(peaks).mean(axis=0)
    return ln_peaks


@lru_cache(maxsize=4)
def _on_mesh(fault: Fault, imts: tuple[Imt, ...]) -> tuple[Mesh, Floats]:
    mesh = mesh_around(fault.subfaults)
    return mesh, ln_rock_peaks_cgs(fault, mesh.nodes_km, None, imts)


@dataclass(frozen=True, kw_only=True)
class StochasticModel(Model):
    fault: Fault | None = None

    @property
    def peaks(self) -> tuple[Imt, ...]:
        return PGA, PGV

    @property
    def period_range_s(self) -> tuple[float, float] | None:
        return ITA18.period_range_s

    def _predict(self, quake: Earthquake, sites: Sites, imts: Sequence[Imt]) -> list[Motion]:
        if self.fault is None or sites.position_km is None:
            raise InputError(
                "model stochastic needs a whole rupture, not distances alone. Use it with `run`, "
                "`compare` or `simulate`."
            )
        if sites.is_dense:
            mesh, fields = _on_mesh(self.fault, tuple(imts))
            ln_rock = mesh.interpolate(fields, sites.position_km)
        else:
            ln_rock = list(ln_rock_peaks_cgs(self.fault, sites.position_km, sites.kappa0_s, imts).T)
        rock_vs30 = self.fault.parameters.reference_vs30
        scatter = ITA18.predict(quake, sites.take(slice(0)), imts)
        return [
            replace(scatter[imt], ln_median=ln_cgs - imt.ln_cgs_per_unit).scaled(
                ln_site_term(imt, sites.vs30, rock_vs30)
            )
            for imt, ln_cgs in zip(imts, ln_rock, strict=True)
        ]

    def source_notes(self, quake: Earthquake) -> list[Note]:
        notes = super().source_notes(quake)
        if self.fault:
            given = self.fault.parameters
            notes += self.fault.notes()
            notes += [assumption("stochastic_borrowed", vs30=given.reference_vs30)]
            notes += [assumption("stochastic_mesh")]
            if given.slip in ("random", "k2") or given.hypocentre == "random":
                notes.append(assumption("stochastic_averaged"))
        return notes


# The magnitudes are those that Santulin et al. simulate; the distances, those of Malagnini's path.
MODELS = (
    StochasticModel(
        name="stochastic",
        citation="Motazedian and Atkinson (2005), Boore (2009)",
        distance="rrup",
        component="random horizontal",
        magnitude_range=(4.6, 6.7),
        distance_range_km=(0, 200),
        peak_factor="boore-joyner",
        ln_site_term=ln_site_term,
    ),
)
