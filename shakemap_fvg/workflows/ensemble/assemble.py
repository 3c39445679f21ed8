"""An ensemble's statistics as a RunResult."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import pandas as pd

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.columns import with_first_columns
from shakemap_fvg.base.layer_store import LayerStore
from shakemap_fvg.intensity.scale import CHANCE_COLUMNS, intensity_class
from shakemap_fvg.motion.imt import DEFAULT_IMTS
from shakemap_fvg.shaking.impact import Intensities, assess_impact, with_damage
from shakemap_fvg.shaking.isoseismals import trace_isoseismals
from shakemap_fvg.shaking.municipalities import assess_municipalities, count_residents
from shakemap_fvg.shaking.study import Study
from shakemap_fvg.workflows.ensemble import statistics
from shakemap_fvg.workflows.run.result import EnsembleDetails, RunResult


def assemble(
    study: Study,
    central: RunResult,
    layers: LayerStore,
    at_towns: Mapping[str, Floats],
    members: pd.DataFrame,
    by_member: pd.DataFrame,
    intensities_at: Callable[[slice], Intensities],
) -> RunResult:
    """The central run with the ensemble's statistics in place of its own values."""
    centre_rows = slice(0, len(study.centres.names))
    town_rows = (
        centre_rows
        if study.towns is study.centres
        else slice(centre_rows.stop, centre_rows.stop + len(study.towns.names))
    )
    columns = {name: _column_name(name) for name in at_towns}
    of_one_run = {*central.layers, *(f"{imt.layer}_sigma" for imt in DEFAULT_IMTS)} - {"vs30"}
    towns = central.towns.drop(columns=[*of_one_run - set(at_towns)], errors="ignore")
    towns = towns.drop(columns=list(CHANCE_COLUMNS))
    towns = with_first_columns(towns, **{columns[n]: v[town_rows] for n, v in at_towns.items()})
    towns["mcs_class"] = intensity_class(towns.mcs.to_numpy()).astype(int)

    centres = with_first_columns(
        pd.DataFrame(), **{columns[name]: v[centre_rows] for name, v in at_towns.items()}
    )
    centres = centres.filter(regex="^(mcs|p_|pga_g|pgv_cms)").assign(
        istat_code=pd.array(study.centres.extras["istat_code"], dtype=object)
    )
    fixed = central.municipalities.dropna(subset="mcs")[
        ["istat_code", "lon", "lat", "site_method", "vs30"]
    ]
    known = study.exposure.municipalities()
    municipalities = assess_municipalities(known, fixed.merge(centres), central.grid, layers)
    impact = assess_impact(study, study.forecast, municipalities, intensities_at(centre_rows))
    if study.towns.stock:
        towns = with_damage(towns, study, intensities_at(town_rows))

    if by_member.to_numpy().any():
        members = members.join(by_member.add_prefix("residents_mcs"))
    return replace(
        central,
        layers=layers,
        towns=towns,
        spectra=central.spectra[:0],
        profiles={},
        isoseismals=trace_isoseismals(central.grid, layers),
        municipalities=impact.municipalities,
        impact=impact.areas,
        residents=count_residents(municipalities),
        ensemble=EnsembleDetails(
            len(members), members, statistics.residents_distribution(by_member)
        ),
    )


def _column_name(layer: str) -> str:
    """
    >>> _column_name("pga_p84"), _column_name("pgv"), _column_name("p_vii")
    ('pga_p84_g', 'pgv_cms', 'p_vii')
    """
    return layer + ("" if layer.startswith(("mcs", "p_")) else "_cms" if "pgv" in layer else "_g")
