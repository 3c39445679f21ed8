"""The built-in residential buildings: ISTAT's census of 2011, on today's municipalities."""

from functools import cache

import pandas as pd

from shakemap_fvg.base.arrays import Floats, Mask
from shakemap_fvg.impact.stock import MATERIALS, Stock, crossed, from_census
from shakemap_fvg.region import geography

# Rows of the census table that stand for two of the built-in municipalities.
MERGED_SINCE = {
    "024128": ("024044", "024103"),
    "025075": ("025002", "025070"),
    "028108": ("028022", "028098"),
}


@cache
def national_counts() -> Floats:
    """Shaped (material, period)."""
    table = pd.read_csv(geography.FOLDER / "buildings_by_material.csv", index_col="material")
    counts: Floats = table.loc[list(MATERIALS)].to_numpy(float)
    return counts


@cache
def built_in_stock() -> tuple[Stock, Mask]:
    """By row of `geography.municipalities()`; and which rows are estimated, not counted."""
    places = geography.municipalities().set_index("istat_code")
    census = pd.read_csv(geography.FOLDER / "buildings_by_age.csv", dtype={"istat_code": str})
    census = census.set_index("istat_code")
    counts, residents = census.reindex(places.index), places.population
    is_estimated = counts.isna().any(axis=1)
    for code, parts in MERGED_SINCE.items():
        for part in parts:
            counts.loc[part] = census.loc[code] * residents[part] / residents[list(parts)].sum()
    known = counts.notna().all(axis=1)
    per_resident = counts[known].groupby(places.province).sum()
    per_resident = per_resident.div(residents[known].groupby(places.province).sum(), axis=0)
    like_province = per_resident.loc[places.province].set_axis(places.index).mul(residents, axis=0)
    counts.loc[~known] = like_province[~known]
    stock = from_census(crossed(national_counts(), counts.to_numpy()), residents.to_numpy(float))
    return stock, is_estimated.to_numpy()
