"""What a municipality's sheet shows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from shakemap_fvg.base.notes import Note
from shakemap_fvg.scenario import Scenario
from shakemap_fvg.workflows.run.result import RunResult


@dataclass(frozen=True, eq=False)
class Sheet:
    municipality: pd.Series  # its row of municipalities.csv
    worst: RunResult  # on a close map. Its totals and its places are the municipality's alone
    spectrum: pd.DataFrame  # at the town centre
    ranking: pd.DataFrame  # a row like `municipality` for each scenario, worst first; or empty


@dataclass(frozen=True, eq=False)
class Sheets:
    """Each is computed when it is called for, so that many share the cores and little memory."""

    makers: Mapping[str, Callable[[], Sheet]]  # by the stem of its file
    scenarios: Sequence[Scenario]
    notes: Sequence[Note]
    input_files: Sequence[Path]
