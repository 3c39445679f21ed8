"""The public names. Here a run's result meets its writer."""

from collections.abc import Iterable
from pathlib import Path

from shakemap_fvg.base.errors import InputError
from shakemap_fvg.base.language import Language
from shakemap_fvg.base.progress import Progress, silent
from shakemap_fvg.products.run import parse_products, write_run
from shakemap_fvg.readers.scenarios.read import load_scenario
from shakemap_fvg.scenario import Scenario
from shakemap_fvg.workflows.run.geographic import geographic_grid
from shakemap_fvg.workflows.run.result import RunResult
from shakemap_fvg.workflows.run.steps import run_scenario

__all__ = ["InputError", "Result", "Scenario", "load_scenario", "run"]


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


def run(scenario: Scenario, *, progress: Progress = silent) -> Result:
    """Compute a scenario from `load_scenario`. Nothing is written until `Result.write`."""
    return Result(**vars(run_scenario(scenario, progress)))
