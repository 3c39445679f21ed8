"""Accelerograms at towns, and their statistics."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np
import pandas as pd

from shakemap_fvg.analysis.fault_setup import build_fault
from shakemap_fvg.analysis.forecast import DistanceSpans, Forecast
from shakemap_fvg.analysis.realisations import FOURIER_HZ, PERIODS_S, Batch, Realisation, realise
from shakemap_fvg.analysis.study import prepare
from shakemap_fvg.arrays import G_CM_S2, Floats, blocks
from shakemap_fvg.errors import InputError
from shakemap_fvg.motion.imt import sa
from shakemap_fvg.motion.stochastic.fault import Fault
from shakemap_fvg.notes import Note, assumption
from shakemap_fvg.parallel import in_processes
from shakemap_fvg.readers.towns import Towns
from shakemap_fvg.scenario import ModelSection, Scenario
from shakemap_fvg.site.equivalent_linear import ColumnResponse

REALISATIONS_PER_BATCH = 50
FEWEST_WORTH_PROCESSES = 600  # rock realisations; starting the processes takes as long
COLUMN_COST = 10  # in rock realisations
# Notes on the map's model that say nothing about records.
_MAP_ONLY = ("stochastic_borrowed", "stochastic_mesh", "stochastic_averaged", "intensity_rule")


@dataclass(frozen=True, eq=False)
class TownMotion:
    name: str
    place: dict[str, float]  # lon, lat and distances
    periods_s: tuple[float, ...]
    realisations: Sequence[Realisation]

    def on(self, ground: str) -> list[Realisation]:
        return [one for one in self.realisations if one.ground == ground]

    def measures(self) -> pd.DataFrame:
        """One row per accelerogram."""
        return pd.DataFrame(
            {
                "name": self.name,
                "ground": one.ground,
                "realisation": one.number + 1,
                "pga_g": one.pga_cms2 / G_CM_S2,
                "pgv_cms": one.pgv_cms,
                **dict(zip(columns, (one.response_cms2 / G_CM_S2).tolist(), strict=True)),
                "arias_m_s": one.arias_m_s,
                "duration_s": one.duration_s,
            }
            for columns in [[sa(period_s).column for period_s in self.periods_s]]
            for one in self.realisations
        )

    def peaks(self) -> pd.DataFrame:
        """Geometric means, one row per ground."""
        table = self.measures().drop(columns="realisation").set_index(["name", "ground"])
        means = np.exp(np.log(table).groupby(["name", "ground"]).mean())
        return means.reset_index().assign(**self.place)

    def spectra(self) -> pd.DataFrame:
        """Geometric means and percentiles of the response."""
        columns: dict[str, object] = {"name": self.name, "period_s": self.periods_s}
        for ground in ("rock", "surface"):
            values_g = np.array([one.response_cms2 for one in self.on(ground)]) / G_CM_S2
            mean_g = np.exp(np.log(values_g).mean(axis=0)) if values_g.size else np.nan
            columns |= {f"{ground}_sa_g": mean_g, **_percentiles(values_g, ground, "g")}
        return pd.DataFrame(columns)

    def fourier(self) -> pd.DataFrame:
        """Root mean squares and percentiles of the Fourier amplitude."""
        columns: dict[str, object] = {"name": self.name, "frequency_hz": FOURIER_HZ}
        for ground in ("rock", "surface"):
            values = np.array([one.fourier_cms for one in self.on(ground)])
            rms = np.sqrt(np.mean(values**2, axis=0)) if values.size else np.nan
            columns |= {f"{ground}_fas_cms": rms, **_percentiles(values, ground, "cms")}
        return pd.DataFrame(columns)

    def notes(self) -> list[Note]:
        if not (on_soil := self.on("surface")):
            return []
        strains = np.array([one.peak_strain for one in on_soil])
        settled = np.array([one.converged for one in on_soil])
        response = ColumnResponse(np.empty(0), strains, settled, np.zeros(strains.size))
        return response.notes([self.name] * strains.size)


def _percentiles(values: Floats, ground: str, unit: str) -> dict[str, object]:
    return {
        f"{ground}_p{share}_{unit}": np.percentile(values, share, axis=0) if values.size else np.nan
        for share in (16, 84)
    }


@dataclass(frozen=True, eq=False)
class Simulation:
    scenario: Scenario
    forecast: Forecast
    fault: Fault
    towns: Towns
    rows: Sequence[int]
    count: int
    records_kept: int
    notes: tuple[Note, ...]
    input_files: tuple[Path, ...]

    def run(self, workers: int | None = None) -> Iterator[TownMotion]:
        """Town by town, so that only one town's records are in memory."""
        towns = self.towns
        sites = self.forecast.sites(towns.lon, towns.lat, towns.vs30, None)
        east_km, north_km = self.forecast.rupture.frame.to_km(towns.lon, towns.lat)
        kappa_s = self.fault.parameters.kappa_s(sites.distances_km["repi"], towns.kappa0_s)
        periods_s = tuple(sorted({*PERIODS_S, *(i.period_s for i in self.forecast.imts)} - {0}))
        spans = [range(self.count)[block] for block in blocks(self.count, REALISATIONS_PER_BATCH)]
        batches = (
            Batch(
                self.fault,
                (east_km[row], north_km[row]),
                kappa_s[row],
                span,
                towns.profiles.get(row),
                periods_s,
                max(self.records_kept, 1),
            )
            for row in self.rows
            for span in spans
        )
        cost = self.count * (len(self.rows) + COLUMN_COST * len(towns.profiles))
        done = in_processes(
            realise, batches, workers or (1 if cost < FEWEST_WORTH_PROCESSES else None)
        )
        for row in self.rows:
            place = {"lon": towns.lon[row], "lat": towns.lat[row]}
            place |= {f"{name}_km": values[row] for name, values in sites.distances_km.items()}
            realisations = list(chain.from_iterable(islice(done, len(spans))))
            yield TownMotion(towns.names[row], place, periods_s, realisations)


def plan_simulation(scenario: Scenario, count: int, records_kept: int) -> Simulation:
    """At the scenario's towns or, if it names none, at the built-in ones with a soil column."""
    model = ModelSection(name="stochastic", imts=scenario.model.imts)
    scenario = scenario.model_copy(update={"model": model})
    study = prepare(scenario)
    forecast, towns = study.forecast, study.towns
    fault = forecast.fault or build_fault(scenario, forecast.rupture)
    rows = list(range(len(towns.names)) if scenario.site.towns else towns.profiles)
    if not rows:
        problem = "no built-in town with a soil column is on this map. Name places with --towns."
        raise InputError(problem, scenario.source_file)

    sites = forecast.sites(towns.lon[rows], towns.lat[rows], towns.vs30[rows], None)
    notes = [note for note in forecast.notes if note.code not in _MAP_ONLY]
    notes += forecast.model.distance_notes(DistanceSpans.of(sites).km)
    notes += [*towns.notes, assumption("records_on_rock")]
    notes += [note for note in study.notes if note.code == "own_kappa"]
    if towns.profiles:
        notes.append(assumption("records_through_column"))
        notes += [note for note in study.notes if note.code.endswith("_curves")]
    if records_kept < count:
        notes.append(assumption("records_kept", kept=records_kept, total=count))
    return Simulation(
        scenario, forecast, fault, towns, rows, count, records_kept, tuple(notes), study.input_files
    )
