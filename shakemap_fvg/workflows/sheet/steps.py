"""The steps of `sheet`. Each sheet is a run, narrowed to one municipality."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from shakemap_fvg.base.arrays import Integers
from shakemap_fvg.base.errors import InputError
from shakemap_fvg.base.grid import KM_PER_DEGREE, Bounds, grid_covering, utm_crs
from shakemap_fvg.base.notes import Note, assumption, name_some, warning
from shakemap_fvg.base.progress import Progress, silent
from shakemap_fvg.base.text import file_stems, one_line
from shakemap_fvg.readers.scenarios.hazard import load_study
from shakemap_fvg.scenario import Scenario
from shakemap_fvg.scenario.scenario import with_keys
from shakemap_fvg.shaking.fit import Fit
from shakemap_fvg.shaking.forecast import Forecast
from shakemap_fvg.shaking.impact import Intensities, assess_impact
from shakemap_fvg.shaking.observed import conditioned
from shakemap_fvg.shaking.sources import Loader, load_sources
from shakemap_fvg.shaking.study import Study, prepare
from shakemap_fvg.shaking.towns import shake_towns
from shakemap_fvg.workflows.hazard.controlling import find_controlling
from shakemap_fvg.workflows.hazard.plan import plan_study
from shakemap_fvg.workflows.hazard.towns import TownCurves
from shakemap_fvg.workflows.run.steps import run_prepared
from shakemap_fvg.workflows.sheet.result import Sheet, Sheets

MAP_SHAPE = 1.4  # width over height
MARGIN, SMALLEST_HEIGHT_KM, ROWS = 1.2, 7, 90
BOUNDARY_ERROR_DEG = 0.002  # the built-in boundaries are simplified


@dataclass(frozen=True, eq=False)
class _Source:
    scenario: Scenario
    study: Study
    forecast: Forecast
    fit: Fit

    def centre_rows(self, codes: Sequence[str]) -> Integers:
        return np.flatnonzero(pd.Series(self.study.centres.extras["istat_code"]).isin(codes))

    def at_centres(self, chosen: gpd.GeoDataFrame) -> pd.DataFrame:
        centres = self.study.centres.take(self.centre_rows(chosen.istat_code))
        table = shake_towns(self.forecast, centres, self.study.ground, silent).table
        table = table.merge(chosen[["istat_code", "province", "region"]])
        study = replace(self.study, centres=centres)
        return assess_impact(study, self.forecast, table, Intensities.of(table)).municipalities


def plan_sheets(
    names: Sequence[str],
    load: Loader,
    fault: str | None,
    chosen: gpd.GeoDataFrame,
    progress: Progress,
) -> Sheets:
    """With no names, each municipality has its own scenario from the hazard."""
    own: dict[str, int] = {}
    if names:
        scenarios, notes = load_sources(names, load, fault, chosen)
    elif fault:
        raise InputError("it picks a fault from a catalogue. Name one.", "options", "--fault")
    else:
        documents, notes = _from_hazard(chosen, progress)
        scenarios = list(map(load, documents.values()))
        own = {code: position for position, code in enumerate(documents)}
        chosen = chosen[chosen.istat_code.isin(own)]
    sources = _sources(scenarios, chosen, progress)
    ranking = pd.DataFrame({"istat_code": []})
    if len(sources) > 1 and not own:
        ranking = pd.concat(
            one.at_centres(chosen).assign(source=at, scenario=[one.scenario] * len(chosen))
            for at, one in enumerate(sources)
        ).sort_values("mcs", ascending=False, kind="stable")

    makers = {}
    notes += _places_outside(sources[0], chosen) if len(chosen) == 1 else []
    for stem, town in zip(file_stems(list(chosen["name"])), chosen.itertuples(), strict=True):
        ranked = ranking[ranking.istat_code == town.istat_code]
        source = sources[ranked.source.iloc[0] if len(ranked) else own.get(town.istat_code, 0)]
        makers[stem] = partial(_sheet, source, town, ranked, tuple(notes))
    if len(chosen) > 1:
        notes += _places_outside(sources[0], chosen)
    files = [file for source in sources for file in source.study.input_files]
    return Sheets(makers, scenarios, notes, [*dict.fromkeys(files)])


def _from_hazard(
    chosen: gpd.GeoDataFrame, progress: Progress
) -> tuple[dict[str, dict[str, Any]], list[Note]]:
    """The scenarios that `hazard` writes by default, by ISTAT code."""
    plan = plan_study(load_study({"grid": {"bounds": _covering(chosen)}, "imts": ["PGA"]}))
    codes = pd.Series(plan.towns.extras["istat_code"])
    rows = np.flatnonzero(codes.isin(chosen.istat_code))
    plan = replace(plan, towns=plan.towns.take(rows), places=plan.places.take(rows))
    found = find_controlling(TownCurves.of(plan, progress, with_spectra=False), progress)
    modes = found.summary.query("scenario != ''").itertuples() if found.scenarios else ()
    documents = {codes[rows[mode.place - 1]]: found.scenarios[mode.scenario] for mode in modes}
    lacking = name_some(list(chosen["name"][~chosen.istat_code.isin(documents)]), 20)
    if not documents:
        raise InputError(warning("sheet_no_hazard", names=lacking).text())
    notes = [assumption("sheet_from_hazard"), *plan.notes]
    return documents, notes + [warning("sheet_no_hazard", names=lacking)] * bool(lacking)


def _covering(chosen: gpd.GeoDataFrame) -> list[float]:
    return [float(edge) for edge in chosen.total_bounds + np.array([-1, -1, 1, 1]) * 0.05]


def _sources(
    scenarios: Sequence[Scenario], chosen: gpd.GeoDataFrame, progress: Progress
) -> list[_Source]:
    """A scenario's own map does not matter: a municipality beyond it gets its sheet too."""
    sources: list[_Source] = []
    for given in scenarios:
        progress("Scenarios", len(sources), len(scenarios))
        scenario = with_keys(given, "grid", bounds=_covering(chosen), spacing_km=1, crs=None)
        last = sources[-1] if sources else None
        is_alike = last and (last.scenario.site, last.scenario.impact) == (given.site, given.impact)
        study = prepare(scenario, places_of=last.study if last and is_alike else None)
        notes = tuple(note for note in study.notes if note.code != "epicentre_off_map")
        study = replace(study, notes=notes)
        sources.append(_Source(scenario, study, *conditioned(scenario, study)))
    return sources


def _rows_within(study: Study, territory: Any) -> Integers:
    area = shapely.buffer(territory, BOUNDARY_ERROR_DEG)
    return np.flatnonzero(shapely.contains_xy(area, study.towns.lon, study.towns.lat))


def _places_outside(source: _Source, chosen: gpd.GeoDataFrame) -> list[Note]:
    study = source.study
    if not source.scenario.site.towns:
        return []
    within = set(_rows_within(study, chosen.union_all()).tolist())
    names = [one_line(name) for row, name in enumerate(study.towns.names) if row not in within]
    return [warning("places_outside", count=len(names), names=name_some(names))] * bool(names)


def _close_bounds(territory: Any) -> Bounds:
    west, south, east, north = territory.bounds
    lon, lat = (west + east) / 2, (south + north) / 2
    stretch = MAP_SHAPE / math.cos(math.radians(lat))
    height = max(north - south, (east - west) / stretch, SMALLEST_HEIGHT_KM / KM_PER_DEGREE)
    half = MARGIN * height / 2
    return Bounds(lon - half * stretch, lat - half, lon + half * stretch, lat + half)


def _sheet(source: _Source, town: Any, ranking: pd.DataFrame, notes: Sequence[Note]) -> Sheet:
    study, bounds = source.study, _close_bounds(town.geometry)
    spacing_km = (bounds.north - bounds.south) * KM_PER_DEGREE / ROWS
    grid = grid_covering(bounds, spacing_km, utm_crs(town.lon, town.lat))
    centre = places = study.centres.take(source.centre_rows([town.istat_code]))
    if source.scenario.site.towns:
        places = study.towns.take(_rows_within(study, town.geometry))
    study = replace(study, grid=grid, centres=centre, towns=places, notes=(*notes, *study.notes))
    worst = run_prepared(
        source.scenario, study, source.forecast, source.fit, all_spectra=places is centre
    )
    spectrum = worst.spectra
    if places is not centre:
        at_centre = shake_towns(source.forecast, centre, study.ground, silent, all_spectra=True)
        spectrum, notes = at_centre.spectra, [*dict.fromkeys([*worst.notes, *at_centre.notes])]
        worst = replace(worst, notes=notes)
    return Sheet(worst.municipalities.iloc[0], worst, spectrum, ranking)
