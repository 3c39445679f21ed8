"""The earthquakes that the fits use, read as the product reads them."""

from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from shakemap_fvg import load_scenario
from shakemap_fvg.intensity.scale import MCS
from shakemap_fvg.readers.observations.read import Observations
from shakemap_fvg.shaking.fit import counted
from shakemap_fvg.shaking.observed import fit_observations
from shakemap_fvg.shaking.study import Study, prepare, read_study_observations

# These years are the test. The aftershocks of 1976 go with them: their damage was cumulative.
KEPT_OUT = ("1976", "1936")
OUTLIER_SIGMA = 3


@dataclass(frozen=True, eq=False)
class Event:
    name: str
    study: Study
    observations: Observations

    @property
    def has_intensities(self) -> bool:
        return any(MCS in report.values for report in self.observations.reports)

    def residuals(self, stations=None, **changes) -> pd.DataFrame:
        """The rows that `validate` counts, with these fields of the forecast replaced."""
        forecast = replace(self.study.forecast, **changes)
        fit, _ = fit_observations(
            forecast, self.observations, self.study.ground, OUTLIER_SIGMA, stations
        )
        return counted(fit.table).assign(event=self.name, mw=forecast.quake.mw)


def read_event(source, **options) -> Event:
    scenario = load_scenario(source, **options)
    study = prepare(scenario)
    return Event(scenario.name, study, read_study_observations(scenario, study))


def training_events(real: Path) -> list[Event]:
    sources = [*sorted(real.glob("events/*")), *sorted(real.glob("intensities/*.toml"))]
    if not sources:
        raise SystemExit(f"No events in {real}. docs/validation.md says how to get them.")
    return [read_event(source) for source in sources if not source.name.startswith(KEPT_OUT)]
