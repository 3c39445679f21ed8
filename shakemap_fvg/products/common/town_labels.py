"""Which towns a map names first."""

import numpy as np
import pandas as pd

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.grid import Grid
from shakemap_fvg.region import geography
from shakemap_fvg.workflows.run.result import RunResult

CITY_POPULATION = 35_000
OWN_PLACES_NAMED = 25
# A town must be this many times as large to be named ahead of one a degree harder hit.
SIZE_PER_DEGREE = 2.2
_SECOND_LANGUAGE = "(/|-(Devin|Dolina|Zgonik|Repentabor|Doberdob|Sovodnje|Števerjan)).*"


def towns_to_label(result: RunResult) -> pd.DataFrame:
    own = result.towns.assign(has_column=result.towns.site_method == "column")
    return ranked_labels(
        result.grid, result.layers["mcs"], own if result.scenario.site.towns else None
    )


def ranked_labels(grid: Grid, intensities: Floats, own: pd.DataFrame | None) -> pd.DataFrame:
    """The towns on the map, most important first; those `is_wanted` even in a crowd.

    Cities give the reader bearings. Next come the user's own places, the soil columns, and the
    other built-in towns by size and intensity.
    """
    known = geography.towns()
    known = known[grid.bounds.contains(known.lon.to_numpy(), known.lat.to_numpy())]
    cells = grid.cell_at(known.lon.to_numpy(), known.lat.to_numpy())
    mcs = np.nan_to_num([intensities.reshape(-1)[cell] for cell in cells])
    is_city = known.population >= CITY_POPULATION
    weight = np.log(known.population + 1) + mcs * np.log(SIZE_PER_DEGREE)
    built_in = known.assign(
        # Bilingual names are too long for a label: the first of the two will do.
        label=known["name"].str.replace(_SECOND_LANGUAGE, "", regex=True),
        is_city=is_city,
        has_column=known.profile != "",
        tier=np.select([is_city, known.profile != ""], [3, 1], 0),
        weight=weight,
        mcs=mcs,
    )
    groups = [built_in]
    if own is not None:
        own = own.nlargest(OWN_PLACES_NAMED, "mcs")
        own = own[grid.bounds.contains(own.lon.to_numpy(), own.lat.to_numpy())]
        own = own[["name", "lon", "lat", "mcs", "has_column"]].assign(
            label=own["name"], is_city=False, tier=2, weight=own.mcs
        )
        groups.append(own)
    ranked = pd.concat(groups).sort_values(["tier", "weight"], ascending=False, kind="stable")
    columns = ["name", "label", "lon", "lat", "mcs", "is_city", "has_column", "is_wanted"]
    ranked["is_wanted"] = ranked.tier > 0
    return ranked.drop_duplicates(["name", "lon", "lat"])[columns]
