"""Everything that a run computes. The products draw it and add nothing."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import pandas as pd

from shakemap_fvg.analysis.forecast import Forecast
from shakemap_fvg.analysis.geographic import GeographicGrid, geographic_grid
from shakemap_fvg.grid import Grid
from shakemap_fvg.layer_store import LayerStore
from shakemap_fvg.notes import Note
from shakemap_fvg.progress import Progress, silent
from shakemap_fvg.readers.vs30_stack import Vs30Stack
from shakemap_fvg.scenario import Scenario
from shakemap_fvg.site.profile import Profile
from shakemap_fvg.source.rupture import Rupture


@dataclass(frozen=True, eq=False)
class EnsembleDetails:
    count: int
    members: pd.DataFrame
    residents: pd.DataFrame  # their distribution over the members, per class
    sources: Sequence[tuple[Scenario, Rupture]] = ()  # those that a worst case is taken over


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """What `run` returns. docs/python.md lists the attributes that programs may rely on."""

    scenario: Scenario
    layers: LayerStore
    towns: gpd.GeoDataFrame
    spectra: pd.DataFrame
    isoseismals: gpd.GeoDataFrame
    municipalities: gpd.GeoDataFrame
    residents: pd.DataFrame
    observations: pd.DataFrame
    event_terms: Mapping[str, float]
    grid: Grid

    forecast: Forecast
    ground: Vs30Stack
    profiles: Mapping[int, Profile]  # by row of `towns`
    notes: Sequence[Note]
    vs30_shares: Sequence[Mapping[str, str | float]]
    input_files: Sequence[Path]
    ensemble: EnsembleDetails | None = None

    @property
    def ruptures(self) -> list[Rupture]:
        sources = self.ensemble.sources if self.ensemble else ()
        return [rupture for _, rupture in sources] or [self.forecast.rupture]

    def __repr__(self) -> str:
        cells = f"{self.grid.rows} × {self.grid.columns} cells"
        return f"<Result {self.scenario.name}: {cells}, {len(self.towns)} towns>"

    @property
    def warnings(self) -> list[str]:
        return [note.text() for note in self.notes if note.kind == "warning"]

    @property
    def assumptions(self) -> list[str]:
        stated = [note.text() for note in self.notes if note.kind == "assumption"]
        return self.scenario.own_remarks() + stated

    def geographic_grid(self) -> GeographicGrid:
        spacing_km = self.scenario.grid.spacing_km
        return geographic_grid(self.forecast, self.ground, self.grid.bounds, spacing_km)

    def write(
        self,
        folder: str | Path,
        products: str | Iterable[str] | None = None,
        lang: str = "en",
        *,
        progress: Progress = silent,
    ) -> list[Path]:
        """Write products (by default data, web and report) over an earlier run; list the files."""
        from shakemap_fvg.products import write_products

        return write_products(self, Path(folder), products, lang, progress)
