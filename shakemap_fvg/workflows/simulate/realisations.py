"""A batch of realisations at one town: the unit of work that `simulate` hands to a core."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from shakemap_fvg.base.arrays import Complexes, Floats
from shakemap_fvg.motion.accelerogram import Analyser, Record
from shakemap_fvg.motion.imt import sa
from shakemap_fvg.motion.model import ROCK_VS30
from shakemap_fvg.motion.models.lanzano2019 import ln_site_term
from shakemap_fvg.motion.stochastic.fault import Fault
from shakemap_fvg.motion.stochastic.time_series import Synthesiser
from shakemap_fvg.site.profile import Profile
from shakemap_fvg.site.surface_record import surface_spectrum

PERIODS_S = (
    0.02, 0.03, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.75, 1.0, 1.25, 1.5, 2.0,
    2.5, 3.0, 4.0, 5.0,
)  # fmt: skip
FOURIER_HZ = (
    0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 7.0, 8.5, 10.0,
    12.0, 15.0, 20.0, 25.0, 30.0,
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Batch:
    fault: Fault
    position_km: tuple[float, float]
    kappa_s: float
    realisations: range
    profile: Profile | None = None
    periods_s: tuple[float, ...] = PERIODS_S
    records_kept: int = 0  # realisations from this one up are measured and dropped


@dataclass(frozen=True, eq=False)
class Realisation:
    """The measures of one accelerogram."""

    number: int
    ground: str
    pga_cms2: float
    pgv_cms: float
    arias_m_s: float
    duration_s: float
    response_cms2: Floats
    fourier_cms: Floats
    record: Record | None
    peak_strain: float = 0.0
    converged: bool = True


def realise(batch: Batch) -> list[Realisation]:
    fault, realisations = batch.fault, []
    numbers_by_start: dict[int, list[int]] = {}
    for number in batch.realisations:
        numbers_by_start.setdefault(fault.start(number), []).append(number)
    for start, numbers in numbers_by_start.items():
        synthesiser = Synthesiser(fault, start, *batch.position_km, batch.kappa_s)
        analyser = Analyser(synthesiser.axis, batch.periods_s, FOURIER_HZ)
        for number in numbers:
            realisations += _on_each_ground(batch, analyser, number, synthesiser.spectrum(number))
    return sorted(realisations, key=lambda realisation: realisation.number)


def _on_each_ground(
    batch: Batch, analyser: Analyser, number: int, rock: Complexes
) -> list[Realisation]:
    def measured(ground: str, spectrum: Complexes, record: Record) -> Realisation:
        return Realisation(
            number,
            ground,
            float(np.abs(record.acceleration_cms2).max()),
            float(np.abs(record.velocity_cms).max()),
            record.arias_m_s,
            record.duration_s(),
            analyser.response_cms2(record),
            analyser.fourier_cms(spectrum),
            record if number < batch.records_kept else None,
        )

    axis = analyser.axis
    on_rock = axis.record(rock)
    realisations = [measured("rock", rock, on_rock)]
    if batch.profile:
        ln_factors = _ln_to_bedrock(batch.fault.parameters.reference_vs30)
        ln_periods = -np.log(np.maximum(axis.freqs_hz, 0.01))
        bedrock = rock * np.exp(np.interp(ln_periods, np.log(PERIODS_S), ln_factors)).astype("f4")
        strong_s = on_rock.duration_s(0.05, 0.75)
        surface, strain, settled = surface_spectrum(batch.profile, bedrock, axis.freqs_hz, strong_s)
        on_soil = measured("surface", surface, axis.record(surface))
        realisations.append(replace(on_soil, peak_strain=strain, converged=settled))
    return realisations


@cache
def _ln_to_bedrock(reference_vs30: float) -> Floats:
    """Columns stand on 800 m/s, as they do in `run`, whatever rock the records are for."""
    return np.array([ln_site_term(sa(t), np.array(ROCK_VS30), reference_vs30) for t in PERIODS_S])
