"""The main job."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from shakemap_fvg.cli import options
from shakemap_fvg.errors import InputError
from shakemap_fvg.language import Language

if TYPE_CHECKING:
    from shakemap_fvg.result import Result
    from shakemap_fvg.scenario import Scenario


TOWNS_SHOWN = 10


def run(
    names: options.ScenarioNames,
    out: Annotated[
        Path | None,
        Option(
            metavar="DIR",
            help="Where to write; several scenarios go into DIR/<name>. [default: outputs/<name>]",
        ),
    ] = None,
    model: options.ModelChoice = None,
    towns: options.TownsFile = None,
    towns_crs: options.TownsCrs = None,
    vs30: options.Vs30Choices = None,
    vs30_nodata: options.Vs30Nodata = None,
    spacing: options.Spacing = None,
    products: Annotated[
        str | None,
        Option(
            metavar="LIST",
            help="Any of data, web, report, shakemap, kmz. [default: the first three]",
        ),
    ] = None,
    observations: options.ObservationFiles = None,
    no_observations: Annotated[
        bool, Option("--no-observations", help="Ignore those of the scenario or event folder.")
    ] = False,
    lang: options.Lang = "en",
) -> None:
    """Compute scenarios and write their maps and tables."""
    from shakemap_fvg.cli.terminal import print_notes, showing_progress
    from shakemap_fvg.products import parse_products
    from shakemap_fvg.readers.scenario_file import load_scenario

    wanted, language = parse_products(products), Language(lang.lower())
    scenarios = [
        load_scenario(
            name,
            model=model,
            towns=towns,
            towns_crs=towns_crs,
            vs30=options.vs30_layers(vs30, vs30_nodata),
            spacing_km=spacing,
            observations=observations or ([] if no_observations else None),
        )
        for name in names
    ]
    folders = _destinations(scenarios, out)

    from shakemap_fvg import pipeline
    from shakemap_fvg.analysis.study import prepare
    from shakemap_fvg.products.web import index

    if len(scenarios) > 1:
        index.check_free(out or options.OUTPUTS)
    for scenario in scenarios[1:]:  # so that a fault in the last stops the first
        prepare(scenario)
    entries = []
    for scenario, folder in zip(scenarios, folders, strict=True):
        with showing_progress(scenario.name) as progress:
            result = pipeline.run(scenario, progress=progress)
            files = result.write(folder, wanted, language.code, progress=progress)
        print_notes(result.notes)
        _print_summary(result, folder, files)
        entries.append(index.entry_for(result, files, language))
    if len(entries) > 1:
        print(f"\nAll scenarios: {index.write(entries, out or options.OUTPUTS, language)}")


def _destinations(scenarios: "list[Scenario]", out: Path | None) -> list[Path]:
    from shakemap_fvg.products.folder import check_writable

    names = [scenario.name.lower() for scenario in scenarios]
    for index, scenario in enumerate(scenarios):
        if names[index] in names[:index]:
            problem = f"two scenarios are called '{scenario.name}'. Give each a name of its own."
            raise InputError(problem, scenario.source_file, "name")
    folders = [(out or options.OUTPUTS) / scenario.name for scenario in scenarios]
    if out and len(scenarios) == 1:
        folders = [out]
    for folder in folders:
        check_writable(folder)
    return folders


def _print_summary(result: "Result", folder: Path, files: list[Path]) -> None:
    from shakemap_fvg.cli.terminal import print_table
    from shakemap_fvg.products.palette import ROMAN
    from shakemap_fvg.products.summary import tenths

    scenario = result.scenario
    print(f"\n{scenario.status}: {scenario.heading()} (model {result.forecast.model.name})\n")
    print_table(
        ("Hardest-hit towns", "MCS", "", "PGA (g)", "Rjb (km)"),
        (
            (
                town.name,
                ROMAN[town.mcs_class],
                f"{tenths(town.mcs, Language())} ± {town.mcs_sigma:.1f}",
                f"{town.pga_g:.3f}".replace("nan", "–"),
                f"{town.rjb_km:.1f}",
            )
            for town in result.towns.nlargest(TOWNS_SHOWN, "mcs").itertuples()
        ),
    )
    print(f"\nWrote {len(files)} files to {folder}")
    for path in files:
        if path.name in (
            "map.html",
            "map.png",
            "report.pdf",
            "map.kmz",
            "grid.xml",
            "towns.csv",
            "manifest.json",
        ):
            print(f"  {path}")
