"""Models held against observations."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from shakemap_fvg.base.errors import InputError
from shakemap_fvg.base.notes import Note
from shakemap_fvg.scenario import Scenario
from shakemap_fvg.shaking.fit import Fit
from shakemap_fvg.shaking.observed import fit_observations
from shakemap_fvg.shaking.study import prepare, read_study_observations
from shakemap_fvg.source.rupture import Rupture


@dataclass(frozen=True, eq=False)
class Validation:
    scenario: Scenario
    rupture: Rupture
    crs: str
    fits: dict[str, Fit]
    notes: tuple[Note, ...]
    input_files: tuple[Path, ...]

    @property
    def residuals(self) -> pd.DataFrame:
        tables = {name: fit.table for name, fit in self.fits.items()}
        return pd.concat(tables, names=["model"]).reset_index("model").reset_index(drop=True)

    def ranking(self) -> list[dict[str, object]]:
        """Best first, by the mean −log2 likelihood (Scherbaum et al., 2009) of shared values."""
        counted = self.residuals[self.residuals.in_range.eq(True)]
        shared = counted[
            counted.groupby(["place", "measure"]).model.transform("size") == len(self.fits)
        ]
        nats = (shared.residual / shared.sigma) ** 2 / 2 + np.log(np.sqrt(2 * np.pi) * shared.sigma)
        scores = (nats / np.log(2)).groupby(shared.model).agg(["mean", "size"]).sort_values("mean")
        return [
            {"model": model, "llh": float(llh), "n": int(count)}
            for model, llh, count in scores.itertuples()
        ]


def validate_models(scenarios: Sequence[Scenario]) -> Validation:
    """The same earthquake and observations under each scenario's model."""
    first = scenarios[0]
    if not first.observations.files:
        problem = "there are no observations. Name a file with --observations."
        raise InputError(problem, first.source_file)
    studies = [prepare(scenario) for scenario in scenarios]
    observations = read_study_observations(first, studies[0])
    fits, notes = {}, []
    for study in studies:
        fit, _ = fit_observations(
            study.forecast, observations, study.ground, first.observations.outlier_sigma
        )
        if not fit.statistics():
            raise InputError(
                f"no observation is usable and within the range of {study.forecast.model.name}. "
                "Check the values, and that they are of this earthquake.",
                first.observations.files[0],
            )
        fits[study.forecast.model.name] = fit
        notes += [*study.forecast.notes, *fit.notes]
    files = (*studies[0].input_files, *first.observations.files)
    return Validation(
        first,
        studies[0].forecast.rupture,
        studies[0].grid.crs,
        fits,
        tuple(dict.fromkeys(notes)),
        tuple(dict.fromkeys(files)),
    )
