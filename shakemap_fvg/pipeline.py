"""Scenario in, Result out."""

from dataclasses import replace

from shakemap_fvg.analysis.exposure import assess_municipalities, count_residents
from shakemap_fvg.analysis.isoseismals import trace_isoseismals
from shakemap_fvg.analysis.mapping import map_shaking
from shakemap_fvg.analysis.residuals import fit_for_run
from shakemap_fvg.analysis.study import prepare
from shakemap_fvg.analysis.town_shaking import shake_towns
from shakemap_fvg.progress import Progress, silent
from shakemap_fvg.result import Result
from shakemap_fvg.scenario import Scenario


def run(scenario: Scenario, *, progress: Progress = silent) -> Result:
    """Compute a scenario from `load_scenario`. Nothing is written until `Result.write`."""
    study = prepare(scenario)
    grid, ground = study.grid, study.ground
    fit = fit_for_run(scenario, study)
    forecast = replace(study.forecast, conditioner=fit.conditioner)

    maps = map_shaking(forecast, grid, ground, progress)
    towns = shake_towns(forecast, study.towns, ground, progress)
    centres = towns
    if study.centres is not study.towns:
        centres = shake_towns(forecast, study.centres, ground, progress)
    municipalities = assess_municipalities(centres.table, grid, maps.layers)

    notes = [
        *study.notes,
        *fit.notes,
        *forecast.model.distance_notes(maps.spans.joined(towns.spans).km),
        *ground.notes(maps.vs30_counts, towns.vs30_counts),
        *towns.notes,
        *centres.notes,
    ]
    return Result(
        scenario=scenario,
        layers=maps.layers,
        towns=towns.table,
        spectra=towns.spectra,
        isoseismals=trace_isoseismals(grid, maps.layers),
        municipalities=municipalities,
        residents=count_residents(municipalities),
        observations=fit.table,
        event_terms=fit.event_terms,
        grid=grid,
        forecast=forecast,
        ground=ground,
        profiles=towns.profiles,
        notes=tuple(dict.fromkeys(notes)),
        vs30_shares=ground.shares(maps.vs30_counts),
        input_files=study.input_files,
    )
