"""Which towns a map names first."""

import numpy as np
import pandas as pd

from shakemap_fvg.region import geography
from shakemap_fvg.workflows.run.result import RunResult

CITY_POPULATION = 35_000
OWN_PLACES_NAMED = 25
# A town must be this many times as large to be named ahead of one a degree harder hit.
SIZE_PER_DEGREE = 2.2
_SECOND_LANGUAGE = "(/|-(Devin|Dolina|Zgonik|Repentabor|Doberdob|Sovodnje|Števerjan)).*"


def towns_to_label(result: RunResult) -> pd.DataFrame:
    """The towns on the map, most important first; those `is_wanted` even in a crowd.

    Cities give the reader bearings. Next come the user's own places, the soil columns, and the
    other built-in towns by size and intensity.
    """
    known = geography.towns()
    known = known[result.grid.bounds.contains(known.lon.to_numpy(), known.lat.to_numpy())]
    cells = result.grid.cell_at(known.lon.to_numpy(), known.lat.to_numpy())
    mcs = np.nan_to_num([result.layers["mcs"].reshape(-1)[cell] for cell in cells])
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
    if result.scenario.site.towns:
        own = result.towns.nlargest(OWN_PLACES_NAMED, "mcs")
        own = own[result.grid.bounds.contains(own.lon.to_numpy(), own.lat.to_numpy())]
        has_column = own.site_method == "column"
        own = own[["name", "lon", "lat", "mcs"]].assign(
            label=own["name"], is_city=False, has_column=has_column, tier=2, weight=own.mcs
        )
        groups.append(own)
    ranked = pd.concat(groups).sort_values(["tier", "weight"], ascending=False, kind="stable")
    columns = ["name", "label", "lon", "lat", "mcs", "is_city", "has_column", "is_wanted"]
    ranked["is_wanted"] = ranked.tier > 0
    return ranked.drop_duplicates(["name", "lon", "lat"])[columns]
