"""Towns with a soil column: the model's rock spectrum, carried up to the surface."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from shakemap_fvg.analysis.forecast import Forecast
from shakemap_fvg.arrays import Floats, blocks
from shakemap_fvg.motion.imt import PGA, PGV, Imt, sa
from shakemap_fvg.motion.lanzano2019 import ITA18
from shakemap_fvg.motion.model import Motion, Sites
from shakemap_fvg.motion.spectrum import corner_frequency_hz
from shakemap_fvg.notes import Note, assumption
from shakemap_fvg.progress import Progress
from shakemap_fvg.site.equivalent_linear import (
    PGA_PERIOD_S,
    TRUSTED_MISFIT,
    ColumnResponse,
    respond,
)
from shakemap_fvg.site.profile import Profile

SPECTRUM_PERIODS_S = (
    0.01, 0.025, 0.04, 0.05, 0.07, 0.1, 0.125, 0.15, 0.175, 0.2, 0.225, 0.25, 0.3, 0.35, 0.4, 0.45,
    0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.2, 1.4, 1.6, 1.8, 2.0, 2.5, 3.0, 4.0, 5.0,
)  # fmt: skip
SIGMAS = np.array([0.0, -1.0, 1.0])  # the median, then the 16th and 84th percentiles
DURATION_STRESS_BAR = 60.0
DURATION_S_PER_KM = 0.05
TOWNS_PER_BATCH = 16


@dataclass(frozen=True, eq=False)
class Columns:
    """Spectra are shaped (town, percentile, period), the percentiles in the order of SIGMAS."""

    periods_s: Floats
    rock_g: Floats
    surface_g: Floats
    ln_amplification: dict[Imt, Floats]  # of the median, for the forecast's measures
    notes: list[Note]


def rock_spectrum(forecast: Forecast, sites: Sites) -> tuple[Floats, list[Motion], list[Note]]:
    """Periods, and the model's motion at each of them."""
    model, quake = forecast.model, forecast.quake
    periods_s = sorted({*SPECTRUM_PERIODS_S, *(i.period_s for i in forecast.imts if i.period_s)})
    own = [sa(period_s) for period_s in periods_s if model.has(sa(period_s))]
    if own:
        # At the shortest period an oscillator follows the ground, so PGA can stand in for it.
        imts = own if own[0].period_s == PGA_PERIOD_S else [PGA, *own]
        motions = list(model.predict(quake, sites, imts).values())
        return np.array([imt.period_s or PGA_PERIOD_S for imt in imts]), motions, []
    pga = model.predict(quake, sites, [PGA])[PGA]
    shape_pga, *shape = ITA18.predict(quake, sites, [PGA, *map(sa, periods_s)]).values()
    motions = [pga.scaled(motion.ln_median - shape_pga.ln_median) for motion in shape]
    return np.array(periods_s), motions, [assumption("borrowed_spectral_shape", model=model.name)]


def _conditioned(
    forecast: Forecast, sites: Sites, periods_s: Floats, motions: list[Motion]
) -> list[Motion]:
    """The update of the mapped measures, spread over the spectrum linearly in log period."""
    anchors = {imt.period_s or PGA_PERIOD_S: imt for imt in forecast.imts if imt != PGV}
    priors = forecast.model.predict(forecast.quake, sites, forecast.imts)
    posteriors = forecast.motions(sites)
    shifts = np.array([posteriors[i].ln_median - priors[i].ln_median for i in anchors.values()])
    shrinks = np.array([posteriors[i].sigma_ln / priors[i].sigma_ln for i in anchors.values()])
    weights = np.array(
        [np.interp(np.log(periods_s), np.log(list(anchors)), row) for row in np.eye(len(anchors))]
    )
    return [
        Motion(motion.ln_median + weight @ shifts, motion.sigma_ln * (weight @ shrinks))
        for motion, weight in zip(motions, weights.T, strict=True)
    ]


def run_columns(
    forecast: Forecast,
    sites: Sites,
    profiles: Sequence[Profile],
    names: Sequence[str],
    progress: Progress,
) -> Columns:
    periods_s, motions, notes = rock_spectrum(forecast, sites.on_rock())
    if forecast.conditioner:
        motions = _conditioned(forecast, sites.on_rock(), periods_s, motions)
        notes.append(assumption("columns_conditioned"))
    rock_g = np.exp([m.ln_median + SIGMAS[:, None] * m.sigma_ln for m in motions]).T
    stress_bar = forecast.fault.parameters.stress_bar if forecast.fault else DURATION_STRESS_BAR
    source_s = 1 / corner_frequency_hz(forecast.quake.mw, stress_bar)
    durations_s = source_s + DURATION_S_PER_KM * sites.distances_km["rrup"]
    imts = [*map(sa, periods_s), *forecast.imts]
    peak_factor = forecast.model.main.peak_factor

    rows_by_profile: dict[Profile, list[int]] = {}
    for row, profile in enumerate(profiles):
        rows_by_profile.setdefault(profile, []).append(row)
    order: list[int] = []
    responses = []
    for profile, rows in rows_by_profile.items():
        for batch in (rows[block] for block in blocks(len(rows), TOWNS_PER_BATCH)):
            spectra_g = rock_g[batch].reshape(-1, periods_s.size)
            # Some models put PGA above their stiffest oscillator, which no motion can do.
            spectra_g[:, 0] = spectra_g[:, :2].min(axis=1)
            batch_s = np.repeat(durations_s[batch], SIGMAS.size)
            responses.append(respond(profile, periods_s, spectra_g, batch_s, imts, peak_factor))
            order += batch
            progress("Soil columns", len(order), len(profiles))

    response = ColumnResponse.joined(responses)
    amplification = response.amplification.reshape(len(order), SIGMAS.size, -1)[np.argsort(order)]
    of_medians = np.log(amplification[:, 0, periods_s.size :]).T
    notes += [assumption("soil_columns", stress_bar=stress_bar)]
    # A percentile is no one motion's spectrum, so a looser match there is stated but is no fault.
    is_median = np.tile(SIGMAS == 0, len(order))
    if (misfit := response.input_misfit[~is_median].max()) > TRUSTED_MISFIT:
        notes.append(assumption("percentile_misfit", percent=100 * float(misfit)))
    response = replace(response, input_misfit=response.input_misfit * is_median)
    notes += response.notes([names[row] for row in order for _ in SIGMAS])
    surface_g = rock_g * amplification[..., : periods_s.size]
    return Columns(
        periods_s, rock_g, surface_g, dict(zip(forecast.imts, of_medians, strict=True)), notes
    )
