"""Observed against predicted, as plain data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
import pandas as pd

from shakemap_fvg.base.notes import Note
from shakemap_fvg.intensity.scale import MCS

USED, OUTLIER, TOO_FAR, NOT_MODELLED = "used", "outlier", "beyond the model's range", "not modelled"
COLUMNS = (
    "name", "lon", "lat", "measure", "status", "observed", "predicted", "residual", "loo_residual",
    "sigma", "distance_km", "in_range", "vs30", "place", "file", "loo_sigma", "station_term",
)  # fmt: skip
Statistics: TypeAlias = dict[str, dict[str, float]]  # by measure


@dataclass(frozen=True, eq=False)
class Fit:
    """`table` has a row for each value in the files. Residuals are ln units or degrees."""

    table: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=COLUMNS))
    notes: Sequence[Note] = ()
    distance: str = "rjb"
    event_terms: Mapping[str, float] = field(default_factory=dict)  # ln units, by measure

    def statistics(self) -> Statistics:
        return statistics_of(self.table)


def counted(table: pd.DataFrame) -> pd.DataFrame:
    """All values within the model's range, outliers included."""
    return table[table.in_range.eq(True)].infer_objects()


def statistics_of(table: pd.DataFrame) -> Statistics:
    by_measure = sorted(counted(table).groupby("measure"), key=lambda g: (g[0] == MCS, g[0]))
    return {
        str(measure): {
            "n": len(rows),
            "bias": float(rows.residual.mean()),
            "rmse": float(np.sqrt(np.mean(rows.residual**2))),
            "loo_rmse": float(np.sqrt(np.mean(rows.loo_residual**2))),
            "within_1sigma": float(np.mean(rows.residual.abs() <= rows.sigma)),
            "loo_within_1sigma": float(np.mean(rows.loo_residual.abs() <= rows.loo_sigma)),
        }
        for measure, rows in by_measure
    }
