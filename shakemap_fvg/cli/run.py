"""The main job."""

from typing import Annotated

from typer import Option

from shakemap_fvg.cli import options
from shakemap_fvg.cli.delivery import Delivery


def run(
    names: options.ScenarioNames,
    out: options.OutFolder = None,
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
    intensity: options.Intensity = None,
    correlation: options.Correlation = None,
    fault: options.FaultName = None,
    buildings: options.BuildingsFile = None,
    lang: options.Lang = "en",
) -> None:
    """Compute scenarios and write their maps and tables.

    The default folder is outputs/<name>.
    """
    from shakemap_fvg.cli.terminal import showing_progress
    from shakemap_fvg.readers.scenarios.read import load_scenario
    from shakemap_fvg.workflows.run.steps import check_inputs, run_scenario

    scenarios = [
        load_scenario(
            name,
            model=model,
            towns=towns,
            towns_crs=towns_crs,
            vs30=options.vs30_layers(vs30, vs30_nodata),
            spacing_km=spacing,
            observations=observations or ([] if no_observations else None),
            intensity=intensity,
            correlation=correlation,
            fault=fault,
            buildings=buildings,
        )
        for name in names
    ]
    delivery = Delivery(scenarios, out, products, lang)
    check_inputs(scenarios[1:])
    for scenario in scenarios:
        with showing_progress(scenario.name) as progress:
            result = run_scenario(scenario, progress)
        delivery.deliver(result)
    delivery.finish()
