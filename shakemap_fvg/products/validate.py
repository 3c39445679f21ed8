"""The folder of `validate`."""

import re
from pathlib import Path

from shakemap_fvg.base.language import Language
from shakemap_fvg.products.data.tables import write_csv
from shakemap_fvg.products.folder import replacing
from shakemap_fvg.products.manifest import describe_inputs
from shakemap_fvg.products.printed.residuals import draw_residuals
from shakemap_fvg.workflows.validate import Validation


def write_validation(validation: Validation, folder: Path, language: Language) -> list[Path]:
    scenario = validation.scenario
    manifest = describe_inputs(scenario, validation.notes, validation.input_files, language)
    manifest["statistics"] = {name: fit.statistics() for name, fit in validation.fits.items()}
    manifest["ranking"] = validation.ranking()
    with replacing(folder, manifest, validation.input_files) as draft:
        write_csv(validation.residuals, draft.path / "residuals.csv")
        for model in validation.fits:
            suffix = f"-{re.sub(r'[^A-Za-z0-9.]+', '-', model)}" if len(validation.fits) > 1 else ""
            draw_residuals(validation, model, draft.path / f"residuals{suffix}.png", language)
    return draft.delivered
