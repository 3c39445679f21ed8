"""Several models side by side, for one rupture."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.notes import Note
from shakemap_fvg.base.progress import Progress
from shakemap_fvg.motion.imt import Imt, sa
from shakemap_fvg.motion.model import ROCK_VS30
from shakemap_fvg.scenario import Scenario
from shakemap_fvg.scenario.scenario import ModelSection
from shakemap_fvg.shaking.columns import SPECTRUM_PERIODS_S
from shakemap_fvg.shaking.forecast import Forecast, build_forecast
from shakemap_fvg.shaking.study import prepare
from shakemap_fvg.shaking.towns import shake_towns

CURVE_REPI_KM = np.geomspace(1, 200, 70)
SPECTRA_REPI_KM = np.array([10.0, 30.0, 80.0])


@dataclass(frozen=True, eq=False)
class Comparison:
    scenario: Scenario
    citations: dict[str, str]  # by model
    vs30: float
    azimuth: float
    attenuation: pd.DataFrame
    spectra: pd.DataFrame
    towns: pd.DataFrame
    notes: tuple[Note, ...]
    input_files: tuple[Path, ...]


def compare_models(scenario: Scenario, names: Sequence[str], progress: Progress) -> Comparison:
    variants = [_with_model(scenario, name) for name in names]
    study = prepare(variants[0])
    rupture = study.forecast.rupture
    forecasts = [build_forecast(variant, rupture) for variant in variants]
    # Models measure distance differently, so the curves follow real places: up dip, or south.
    azimuth = (rupture.planes[0].strike - 90) % 360 if rupture.planes else 180.0
    vs30 = scenario.site.vs30[0].value or ROCK_VS30

    curves, spectra, towns = [], [], []
    notes = [note for note in study.notes if note.code == "files_unread"]
    for forecast in forecasts:
        curves.append(_along_line(forecast, forecast.imts, CURVE_REPI_KM, azimuth, vs30))
        if periods := [imt for imt in map(sa, SPECTRUM_PERIODS_S) if forecast.model.has(imt)]:
            spectra.append(_along_line(forecast, periods, SPECTRA_REPI_KM, azimuth, vs30))
        shaken = shake_towns(forecast, study.towns, study.ground, progress)
        values = shaken.table[["mcs", "mcs_sigma", *(imt.column for imt in forecast.imts)]]
        towns.append(values.add_suffix(f"_{forecast.model.name}"))
        notes += [*forecast.notes, *forecast.model.distance_notes(shaken.spans.km)]
        notes += [_naming_model(note, forecast.model.name) for note in shaken.notes]
    notes += study.ground.notes(shaken.vs30_counts, shaken.vs30_counts)

    places = shaken.table[["name", "lon", "lat", "repi_km", "rjb_km", "vs30", "site_method"]]
    table = pd.concat([places, *towns], axis=1)
    return Comparison(
        variants[0],
        {forecast.model.name: forecast.model.models[0].citation for forecast in forecasts},
        vs30,
        azimuth,
        pd.concat(curves),
        pd.concat(spectra) if spectra else curves[0][:0],
        table.sort_values(table.columns[len(places.columns)], ascending=False, kind="stable"),
        tuple(dict.fromkeys(notes)),
        study.input_files,
    )


def _naming_model(note: Note, model: str) -> Note:
    values = (
        (key, f"{value} ({model})" if key == "names" else value) for key, value in note.values
    )
    return replace(note, values=tuple(values))


def _with_model(scenario: Scenario, name: str) -> Scenario:
    """Each model gives the usual measures that it has."""
    shared = scenario.model.model_dump(exclude={"name", "weights", "imts"})
    return scenario.model_copy(update={"model": ModelSection(name=name, **shared)})


def _along_line(
    forecast: Forecast, imts: Sequence[Imt], repi_km: Floats, azimuth: float, vs30: float
) -> pd.DataFrame:
    (model,), quake = forecast.model.models, forecast.quake
    east, north = np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))
    lon, lat = forecast.rupture.frame.to_lonlat(east * repi_km, north * repi_km)
    sites = forecast.sites(lon, lat, np.full(lon.shape, vs30), None)
    distances = {f"{name}_km": values for name, values in sites.distances_km.items()}
    own_km, (near_km, far_km) = sites.distances_km[model.distance], model.distance_range_km
    in_range = (own_km >= near_km) & (own_km <= far_km) & model.covers_magnitude(quake)
    return pd.concat(
        pd.DataFrame(
            {
                "model": model.name,
                "imt": str(imt),
                "period_s": imt.period_s if imt.kind == "SA" else np.nan,
                **distances,
                "repi_km": repi_km,
                "median": motion.median,
                "unit": imt.unit,
                "sigma_ln": motion.sigma_ln,
                "in_range": in_range,
            }
        )
        for imt, motion in forecast.model.predict(quake, sites, imts).items()
    )
