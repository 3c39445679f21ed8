"""The public names. Here a result meets its writer."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shakemap_fvg.base.errors import InputError, suggest
from shakemap_fvg.base.language import Language
from shakemap_fvg.base.progress import Progress, silent
from shakemap_fvg.products.hazard import write as hazard_products
from shakemap_fvg.products.run import parse_products, write_run
from shakemap_fvg.readers.scenarios.read import load_scenario
from shakemap_fvg.scenario import Scenario
from shakemap_fvg.workflows.hazard.result import StudyResult
from shakemap_fvg.workflows.run.geographic import geographic_grid
from shakemap_fvg.workflows.run.result import RunResult
from shakemap_fvg.workflows.run.steps import run_scenario

if TYPE_CHECKING:
    from folium import Map
    from matplotlib.figure import Figure

__all__ = ["HazardResult", "InputError", "Result", "Scenario", "load_scenario", "run", "run_hazard"]


class Result(RunResult):
    """What `run` returns. docs/commands.md lists the attributes that programs may rely on."""

    def write(
        self,
        folder: str | Path,
        products: str | Iterable[str] | None = None,
        lang: str = "en",
        *,
        progress: Progress = silent,
    ) -> list[Path]:
        """Write products (by default data, web and report) over an earlier run; list the files."""
        wanted, language = parse_products(products), Language(lang)
        on_degrees = geographic_grid(self) if "shakemap" in wanted else None
        return write_run(self, Path(folder), wanted, language, progress, on_degrees)

    def plot(self, layer: str = "mcs", lang: str = "en") -> "Figure":
        """One of `layers` as a matplotlib figure; for the intensity, the sheet of map.png."""
        from shakemap_fvg.products.notebook.figure import plot

        return plot(self, self._known(layer), Language(lang))

    def explore(self, layer: str = "mcs", lang: str = "en") -> "Map":
        """One of `layers` as a folium map, with the rupture and the towns."""
        from shakemap_fvg.products.notebook.explore import explore

        return explore(self, self._known(layer), Language(lang))

    def _known(self, layer: str) -> str:
        if layer not in self.layers:
            raise InputError(f"there is no layer '{layer}'. {suggest(layer, list(self.layers))}")
        return layer

    def _repr_html_(self) -> str:
        from shakemap_fvg.products.notebook.summary import summary_html

        return summary_html(self, Language())


def run(scenario: Scenario, *, progress: Progress = silent) -> Result:
    """Compute a scenario from `load_scenario`. Nothing is written until `Result.write`."""
    return Result(**vars(run_scenario(scenario, progress)))


class HazardResult(StudyResult):
    """What `run_hazard` returns. docs/hazard.md lists the attributes that programs may rely on."""

    def write(
        self,
        folder: str | Path,
        products: str | Iterable[str] | None = None,
        lang: str = "en",
        *,
        progress: Progress = silent,
    ) -> list[Path]:
        """Write products (by default data, web and report) over an earlier run; list the files."""
        wanted = parse_products(products, hazard_products.PRODUCTS)
        return hazard_products.write_study(self, Path(folder), wanted, Language(lang), progress)


def run_hazard(
    study: str | Path | Mapping[str, Any] | None = None,
    *,
    progress: Progress = silent,
    **options: Any,
) -> HazardResult:
    """Compute a hazard study: a shipped one, a TOML file, a dictionary laid out like it, or with
    none the region's on the ZS9 zones.

    The options replace the study's own choices, as the command's do: sources, ruptures, model,
    imts, return_periods, truncation, towns, towns_crs, vs30, spacing_km, code_grid and
    scenario_measure. Bad input raises `InputError`. Nothing is written until `HazardResult.write`.
    """
    # Imported here, so that a scenario's run does not wait for SciPy.
    from shakemap_fvg.readers.scenarios.hazard import load_study
    from shakemap_fvg.workflows.hazard.steps import run_study

    return HazardResult(**vars(run_study(load_study(study, **options), progress)))
