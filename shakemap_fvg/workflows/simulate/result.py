"""Accelerograms at towns, and their statistics."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from shakemap_fvg.base.arrays import G_CM_S2, Floats
from shakemap_fvg.base.notes import Note
from shakemap_fvg.motion.imt import sa
from shakemap_fvg.scenario import Scenario
from shakemap_fvg.shaking.method import Method
from shakemap_fvg.site.equivalent_linear import ColumnResponse
from shakemap_fvg.source.rupture import Rupture
from shakemap_fvg.workflows.simulate.realisations import (
    FOURIER_HZ,
    Realisation,
)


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


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulation:
    scenario: Scenario
    rupture: Rupture
    method: Method
    reference_vs30: float
    names: Sequence[str]
    towns: Iterator[TownMotion]  # made as they are read, so one town's records are in memory
    count: int
    records_kept: int
    notes: tuple[Note, ...]
    input_files: tuple[Path, ...]
