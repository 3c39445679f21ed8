"""The steps of `hazard`."""

from typing import Any

import geopandas as gpd
import pandas as pd

from shakemap_fvg.base.checksums import stamps
from shakemap_fvg.base.grid import LONLAT
from shakemap_fvg.base.progress import Progress, silent
from shakemap_fvg.scenario.hazard import HazardStudy
from shakemap_fvg.shaking.method import WeightedModel
from shakemap_fvg.workflows.hazard.code import beside_code
from shakemap_fvg.workflows.hazard.controlling import find_controlling
from shakemap_fvg.workflows.hazard.maps import map_hazard
from shakemap_fvg.workflows.hazard.notes import method_notes, range_notes
from shakemap_fvg.workflows.hazard.plan import Plan, plan_study
from shakemap_fvg.workflows.hazard.readings import layer_readings, outline_readings
from shakemap_fvg.workflows.hazard.result import StudyResult
from shakemap_fvg.workflows.hazard.towns import TownCurves


def run_study(study: HazardStudy, progress: Progress = silent) -> StudyResult:
    plan = plan_study(study)
    notes = [*method_notes(plan), *plan.notes]
    (readings, columns), outlines = layer_readings(plan), outline_readings(plan)

    curves = TownCurves.of(plan, progress)
    (layers, outline_layers), vs30_counts = map_hazard(plan, [readings, outlines], progress)
    controlling = find_controlling(curves, progress)
    building_code, spectra, code_notes = beside_code(curves)

    notes += [*plan.ground.notes(vs30_counts, plan.vs30_counts), *controlling.notes, *code_notes]
    notes += range_notes(curves, layers, readings)
    models = plan.tree.models
    return StudyResult(
        study=study,
        grid=plan.grid,
        layers=layers,
        towns=curves.towns(readings, columns),
        curves=curves.curves(),
        return_periods=curves.return_periods(),
        spectra=spectra,
        mcs=curves.mcs(),
        disaggregation=controlling.shares,
        controlling=controlling.summary,
        building_code=building_code,
        scenarios=controlling.scenarios,
        sources=_source_table(plan),
        readings=readings,
        columns=columns,
        outline_readings=outlines,
        outline_layers=outline_layers,
        town_outlines=pd.DataFrame({name: curves.read(one) for name, one in outlines.items()}),
        labels=list(curves.rates),
        imts=plan.imts,
        models=[WeightedModel(one.model.name, one.model.citation, one.weight) for one in models],
        branch_count=len(plan.tree.source_branches) * len(models),
        notes=tuple(dict.fromkeys(notes)),
        vs30_shares=plan.ground.shares(vs30_counts),
        input_files=stamps(plan.input_files),
    )


def _source_table(plan: Plan) -> gpd.GeoDataFrame:
    rows: list[dict[str, Any]] = [
        {
            "name": source.name,
            "source_model": number,
            "annual_rate": source.annual_rate,
            "mw_from": source.recurrence.bins()[0][0],
            "mw_to": source.recurrence.bins()[0][-1],
            "ruptures": source.faulting.kind,
            "geometry": source.shape,
        }
        for number, sources in enumerate(plan.source_models, start=1)
        for source in sources
    ]
    return gpd.GeoDataFrame(rows, crs=LONLAT)
