"""Observed against predicted, as plain data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from shakemap_fvg.base.notes import Note
from shakemap_fvg.intensity.scale import MCS

USED, OUTLIER, TOO_FAR, NOT_MODELLED = "used", "outlier", "beyond the model's range", "not modelled"
COLUMNS = (
    "name", "lon", "lat", "measure", "status", "observed", "predicted", "residual", "loo_residual",
    "sigma", "distance_km", "in_range", "vs30", "place", "file",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Fit:
    """`table` has a row for each value in the files. Residuals are ln units or degrees."""

    table: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=COLUMNS))
    notes: Sequence[Note] = ()
    distance: str = "rjb"
    event_terms: Mapping[str, float] = field(default_factory=dict)  # ln units, by measure

    def statistics(self) -> dict[str, dict[str, float]]:
        """Of all values within the model's range, outliers included."""
        counted = self.table[self.table.in_range.eq(True)]
        return {
            str(measure): {
                "n": len(rows),
                "bias": float(rows.residual.mean()),
                "rmse": float(np.sqrt(np.mean(rows.residual**2))),
                "loo_rmse": float(np.sqrt(np.mean(rows.loo_residual**2))),
            }
            for measure, rows in sorted(
                counted.groupby("measure"), key=lambda g: (g[0] == MCS, g[0])
            )
        }
