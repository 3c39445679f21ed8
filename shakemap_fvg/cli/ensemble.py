"""Many possible ruptures of each source."""

import sys
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from shakemap_fvg.cli import options
from shakemap_fvg.cli.delivery import Delivery

if TYPE_CHECKING:
    from shakemap_fvg.scenario import Scenario


def ensemble(
    names: options.ScenarioNames,
    members: Annotated[
        int, Option(metavar="N", min=1, max=100_000, help="Ruptures per scenario.")
    ] = 200,
    out: options.OutFolder = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="A Dask scheduler. [default: this machine]")
    ] = None,
    workers: options.Workers = None,
    variability: Annotated[
        bool | None, Option(help="Draw ground-motion scatter too. [default: the scenario's choice]")
    ] = None,
    seed: options.Seed = None,
    restart: Annotated[
        bool, Option("--restart", help="Discard an unfinished ensemble instead of resuming it.")
    ] = False,
    model: options.ModelChoice = None,
    towns: options.TownsFile = None,
    towns_crs: options.TownsCrs = None,
    vs30: options.Vs30Choices = None,
    vs30_nodata: options.Vs30Nodata = None,
    spacing: options.Spacing = None,
    products: Annotated[
        str | None,
        Option(metavar="LIST", help="Any of data, web, report, kmz. [default: the first three]"),
    ] = None,
    lang: options.Lang = "en",
) -> None:
    """Map percentiles, chances and, for several scenarios, the worst case.

    The default folder is outputs/<name>-ensemble, or outputs/ensemble for several. If it is
    interrupted, the same command resumes it.
    """
    from shakemap_fvg.analysis.ensemble.pools import run_locally, run_on_cluster
    from shakemap_fvg.cli.terminal import showing_progress
    from shakemap_fvg.ensembles import worst_case
    from shakemap_fvg.ensembles.plan import plan_ensemble
    from shakemap_fvg.errors import InputError
    from shakemap_fvg.products.folder import writing_to
    from shakemap_fvg.readers.scenario_file import load_scenario

    layers = options.vs30_layers(vs30, vs30_nodata)
    loaded = (
        load_scenario(
            name, model=model, towns=towns, towns_crs=towns_crs, vs30=layers, spacing_km=spacing
        )
        for name in names
    )
    scenarios = [_with_options(scenario, variability, seed, model) for scenario in loaded]
    is_several = len(scenarios) > 1
    out = out or options.OUTPUTS / ("ensemble" if is_several else f"{scenarios[0].name}-ensemble")
    delivery = Delivery(scenarios, out, products, lang)
    if "shakemap" in delivery.products:
        raise InputError("grid.xml holds one earthquake. Use `run`.", "options", "--products")
    if is_several:
        scenarios = worst_case.on_one_grid(scenarios)

    plans = []
    for scenario in scenarios:
        folder = delivery.folder_of(scenario).resolve()
        plans.append(
            plan_ensemble(scenario, members, folder.with_name(f"{folder.name}.checkpoint"))
        )
    for plan in plans:
        with writing_to(plan.checkpoint.folder):
            plan.checkpoint.open(plan.inputs(), restart=restart)

    runner = (
        partial(run_on_cluster, address=scheduler)
        if scheduler
        else partial(run_locally, workers=workers)
    )
    results = []
    for plan in plans:
        with showing_progress(plan.scenario.name) as progress, writing_to(plan.checkpoint.folder):
            results.append(plan.run(runner, progress, _say_resumed))
        delivery.deliver(results[-1])
    if is_several:
        delivery.deliver(worst_case.worst_case(results), is_news=False)
    delivery.finish()
    for plan in plans:
        plan.checkpoint.remove()


def _with_options(
    scenario: "Scenario", variability: bool | None, seed: int | None, model: str | None
) -> "Scenario":
    given = {"variability": variability, "seed": seed}
    changes: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
    changes |= {"models": None} if model else {}
    return scenario.model_copy(update={"ensemble": scenario.ensemble.model_copy(update=changes)})


def _say_resumed(done: int, total: int) -> None:
    print(f"Resuming: {done} of {total} tasks are already done.", file=sys.stderr, flush=True)
