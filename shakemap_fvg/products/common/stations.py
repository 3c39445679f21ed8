"""The observing places, as the maps draw them."""

import pandas as pd

from shakemap_fvg.shaking.fit import OUTLIER, USED
from shakemap_fvg.workflows.run.result import RunResult


def station_markers(result: RunResult) -> pd.DataFrame:
    """name, lon, lat and kind ("station", "felt" or "outlier"), indexed by place."""
    values = result.observations[result.observations.status.isin((USED, OUTLIER))]
    places = values.groupby("place")
    markers = places[["name", "lon", "lat"]].first().assign(kind="station")
    markers.loc[values.place[values.measure == "MCS"], "kind"] = "felt"
    markers.loc[values.place[values.status == OUTLIER], "kind"] = "outlier"
    return markers
