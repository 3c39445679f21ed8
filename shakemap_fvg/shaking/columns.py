"""Towns with a soil column: the model's rock spectrum, carried up to the surface."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from shakemap_fvg.base.arrays import Floats, blocks, interpolation_matrix
from shakemap_fvg.base.notes import Note, assumption
from shakemap_fvg.base.parallel import in_threads
from shakemap_fvg.base.progress import Progress, silent
from shakemap_fvg.motion.imt import PGA, PGV, Imt, sa
from shakemap_fvg.motion.model import Motion, Sites
from shakemap_fvg.motion.models.lanzano2019 import ITA18
from shakemap_fvg.motion.rvt import PeakFactor
from shakemap_fvg.motion.spectrum import corner_frequency_hz
from shakemap_fvg.shaking.forecast import Forecast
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
MOTIONS_PER_BATCH = 16


@dataclass(frozen=True, eq=False)
class Columns:
    """Spectra are shaped (town, percentile, period), the percentiles in the order of SIGMAS."""

    periods_s: Floats
    rock_g: Floats
    surface_g: Floats
    ln_amplification: dict[Imt, Floats]  # of the median, for the forecast's measures
    notes: list[Note]


@dataclass(frozen=True, eq=False)
class RockSpectra:
    """Rock spectra, shaped (motion, period), each on its way into a column."""

    periods_s: Floats
    spectra_g: Floats
    durations_s: Floats
    peak_factor: PeakFactor

    def through(
        self, profiles: Sequence[Profile], imts: Sequence[Imt], progress: Progress = silent
    ) -> ColumnResponse:
        """One profile per motion. Motions that share a profile are computed together."""
        rows_by_profile: dict[Profile, list[int]] = {}
        for row, profile in enumerate(profiles):
            rows_by_profile.setdefault(profile, []).append(row)
        batches = [
            rows[b]
            for rows in rows_by_profile.values()
            for b in blocks(len(rows), MOTIONS_PER_BATCH)
        ]

        def respond_to(rows: list[int]) -> ColumnResponse:
            spectra_g = self.spectra_g[rows]
            # Some models put PGA above their stiffest oscillator, which no motion can do.
            spectra_g[:, 0] = spectra_g[:, :2].min(axis=1)
            motions = self.periods_s, spectra_g, self.durations_s[rows]
            return respond(profiles[rows[0]], *motions, imts, self.peak_factor)

        responses = []
        for response in in_threads(respond_to, batches):
            responses.append(response)
            progress("Soil columns", len(responses), len(batches))
        return ColumnResponse.joined(responses, np.argsort(np.concatenate(batches)))


def _stress_bar(forecast: Forecast) -> float:
    return forecast.fault.parameters.stress_bar if forecast.fault else DURATION_STRESS_BAR


def _durations_s(forecast: Forecast, sites: Sites) -> Floats:
    source_s = 1 / corner_frequency_hz(forecast.quake.mw, _stress_bar(forecast))
    return source_s + DURATION_S_PER_KM * sites.distances_km["rrup"]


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
    weights = interpolation_matrix(np.log(periods_s), np.log(list(anchors)))
    return [
        Motion(motion.ln_median + weight @ shifts, motion.sigma_ln * (weight @ shrinks))
        for motion, weight in zip(motions, weights.T, strict=True)
    ]


def model_spectra(forecast: Forecast, sites: Sites) -> tuple[Floats, Floats, list[Note]]:
    """Periods, and the spectra on the sites' own ground, shaped as those of `Columns`."""
    periods_s, motions, notes = rock_spectrum(forecast, sites)
    if forecast.conditioner:
        motions = _conditioned(forecast, sites, periods_s, motions)
        notes.append(assumption("columns_conditioned"))
    spectra_g = np.exp([m.ln_median + SIGMAS[:, None] * m.sigma_ln for m in motions]).T
    return periods_s, spectra_g, notes


def run_columns(
    forecast: Forecast,
    sites: Sites,
    profiles: Sequence[Profile],
    names: Sequence[str],
    progress: Progress,
) -> Columns:
    periods_s, rock_g, notes = model_spectra(forecast, sites.on_rock())
    durations_s = np.repeat(_durations_s(forecast, sites), SIGMAS.size)
    imts = [*map(sa, periods_s), *forecast.imts]
    drive = RockSpectra(
        periods_s, rock_g.reshape(-1, periods_s.size), durations_s, forecast.model.main.peak_factor
    )
    response = drive.through([profile for profile in profiles for _ in SIGMAS], imts, progress)

    amplification = response.amplification.reshape(len(profiles), SIGMAS.size, -1)
    of_medians = np.log(amplification[:, 0, periods_s.size :]).T
    notes += [assumption("soil_columns", stress_bar=_stress_bar(forecast))]
    # A percentile is no one motion's spectrum, so a looser match there is stated but is no fault.
    is_median = np.tile(SIGMAS == 0, len(profiles))
    if (misfit := response.input_misfit[~is_median].max()) > TRUSTED_MISFIT:
        notes.append(assumption("percentile_misfit", percent=100 * float(misfit)))
    response = replace(response, input_misfit=response.input_misfit * is_median)
    notes += response.notes([name for name in names for _ in SIGMAS])
    surface_g = rock_g * amplification[..., : periods_s.size]
    return Columns(
        periods_s, rock_g, surface_g, dict(zip(forecast.imts, of_medians, strict=True)), notes
    )


def surface_medians(
    forecasts: Sequence[Forecast], on_rock: Sequence[Sites], profiles: Sequence[Profile]
) -> tuple[list[dict[Imt, Floats]], float, bool]:
    """ln of each forecast's medians on the same columns; the peak strain; whether all converged."""
    medians: list[dict[Imt, Floats]] = [{} for _ in forecasts]
    strain, converged = 0.0, True
    for name in {forecast.model.name for forecast in forecasts}:  # a model sets the periods
        group = [at for at, forecast in enumerate(forecasts) if forecast.model.name == name]
        spectra = [rock_spectrum(forecasts[at], on_rock[at]) for at in group]
        spectra_g = np.vstack(
            [np.transpose([m.median for m in motions]) for _, motions, _ in spectra]
        )
        durations_s = np.concatenate([_durations_s(forecasts[at], on_rock[at]) for at in group])
        imts, peak_factor = forecasts[0].imts, forecasts[group[0]].model.main.peak_factor
        drive = RockSpectra(spectra[0][0], spectra_g, durations_s, peak_factor)
        response = drive.through(list(profiles) * len(group), imts)
        for at, factors in zip(
            group, np.split(np.log(response.amplification), len(group)), strict=True
        ):
            rock = forecasts[at].motions(on_rock[at])
            medians[at] = {imt: rock[imt].ln_median + factors[:, n] for n, imt in enumerate(imts)}
        strain = max(strain, float(response.peak_strain.max()))
        converged &= bool(response.converged.all())
    return medians, strain, converged
