"""The observing places, as the maps draw them."""

from typing import TYPE_CHECKING

import pandas as pd

from shakemap_fvg.analysis.residuals import OUTLIER, USED

if TYPE_CHECKING:
    from shakemap_fvg.result import Result


def station_markers(result: "Result") -> pd.DataFrame:
    """name, lon, lat and kind ("station", "felt" or "outlier"), indexed by place."""
    values = result.observations[result.observations.status.isin((USED, OUTLIER))]
    places = values.groupby("place")
    markers = places[["name", "lon", "lat"]].first().assign(kind="station")
    markers.loc[values.place[values.measure == "MCS"], "kind"] = "felt"
    markers.loc[values.place[values.status == OUTLIER], "kind"] = "outlier"
    return markers
