"""How far a model is from what was observed."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from shakemap_fvg.cli import options

if TYPE_CHECKING:
    from shakemap_fvg.workflows.validate import Validation


def validate(
    name: options.ScenarioName,
    observations: options.ObservationFiles = None,
    model: Annotated[
        list[str] | None, Option(metavar="M", help="A model; name several to rank them.")
    ] = None,
    vs30: options.Vs30Choices = None,
    vs30_nodata: options.Vs30Nodata = None,
    as_json: Annotated[
        bool, Option("--json", help="Print JSON, and write files only if --out is given.")
    ] = False,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="[default: outputs/<name>-validation]")
    ] = None,
    lang: options.Lang = "en",
) -> None:
    """Compare models with recorded peaks and observed intensities.

    Residuals are observed minus predicted, in ln units or MCS degrees.
    """
    from shakemap_fvg.base.language import Language
    from shakemap_fvg.cli.terminal import print_notes
    from shakemap_fvg.readers.scenarios.read import load_scenario
    from shakemap_fvg.workflows.validate import validate_models

    language, layers = Language(lang.lower()), options.vs30_layers(vs30, vs30_nodata)
    choices = [one for text in model or () for one in ([text] if "=" in text else text.split(","))]
    scenarios = [
        load_scenario(name, model=choice or None, vs30=layers, observations=observations)
        for choice in choices or [""]
    ]
    validation = validate_models(scenarios)
    print_notes(note for note in validation.notes if note.kind == "warning")
    print_notes((n for n in validation.notes if n.code.startswith("left_out")), assumptions=True)
    files = []
    if out or not as_json:
        from shakemap_fvg.products.validate import write_validation

        folder = out or options.OUTPUTS / f"{scenarios[0].name}-validation"
        files = write_validation(validation, folder, language)
    if as_json:
        _print_json(validation)
    else:
        _print_tables(validation)
        print("\nWrote", *files, sep="\n  ")


def _print_json(validation: "Validation") -> None:
    models = {name: fit.statistics() for name, fit in validation.fits.items()}
    several = {"models": models, "ranking": validation.ranking()}
    print(json.dumps(several if len(models) > 1 else next(iter(models.values())), indent=2))


def _print_tables(validation: "Validation") -> None:
    from shakemap_fvg.cli.terminal import print_table

    print(f"\n{validation.scenario.heading()}. Observed minus predicted, in ln units or degrees:\n")
    print_table(
        ("Model", "Measure", "Count", "Bias", "RMSE", "Leave-one-out RMSE"),
        (
            (
                name,
                measure,
                f"{s['n']}",
                f"{s['bias']:+.2f}",
                f"{s['rmse']:.2f}",
                f"{s['loo_rmse']:.2f}",
            )
            for name, fit in validation.fits.items()
            for measure, s in fit.statistics().items()
        ),
    )
    if len(validation.fits) > 1:
        print()
        print_table(
            ("Rank", "Model", "LLH (lower is better)", "Values that all cover"),
            (
                (str(rank), str(row["model"]), f"{row['llh']:.2f}", str(row["n"]))
                for rank, row in enumerate(validation.ranking(), start=1)
            ),
        )
