"""Municipalities, and how many people live at each intensity."""

from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio.features
import shapely
from rasterio import Affine

from shakemap_fvg.base.arrays import Floats, blocks
from shakemap_fvg.base.columns import FIRST_LATER_COLUMN
from shakemap_fvg.base.grid import Grid
from shakemap_fvg.base.layer_store import LayerStore
from shakemap_fvg.base.text import fold
from shakemap_fvg.intensity.scale import intensity_class
from shakemap_fvg.readers.places.towns import Towns
from shakemap_fvg.region import geography

CELLS_AT_ONCE = 500_000
ALL_PROVINCES = "Total"


def with_users_columns(centres: Towns, own: Towns) -> Towns:
    """A user's soil column serves the municipality that it is named after and lies in."""
    territories = geography.municipalities().set_index("istat_code").geometry
    codes = centres.extras["istat_code"]
    rows_by_name = {fold(name): row for row, name in enumerate(centres.names) if codes[row]}
    lon, lat, profiles = centres.lon.copy(), centres.lat.copy(), dict(centres.profiles)
    for own_row, profile in own.profiles.items():
        row = rows_by_name.get(fold(own.names[own_row]))
        place = own.lon[own_row], own.lat[own_row]
        if row is not None and shapely.contains_xy(territories[codes[row]], *place):
            (lon[row], lat[row]), profiles[row] = place, profile
    return replace(centres, lon=lon, lat=lat, profiles=profiles)


def assess_municipalities(
    known: gpd.GeoDataFrame, centres: pd.DataFrame, grid: Grid, layers: LayerStore
) -> gpd.GeoDataFrame:
    """Every known municipality, hardest hit first; those off the map last, with no values."""
    shared = centres.filter(
        regex=r"^(lon|lat|site_method|vs30|mcs(_sigma|_high|_p\d+)?|pga_g|pgv_cms|p_[ivx]+)$"
    )
    table = known.merge(shared.assign(istat_code=centres.istat_code), how="left")
    mcs = table.mcs.to_numpy(float)
    covered = ~np.isnan(mcs)
    territories = table.geometry.where(covered).to_crs(grid.crs).to_numpy()
    is_whole = shapely.within(territories, shapely.box(*grid.edges))
    table = table.assign(
        mcs_class=pd.array(intensity_class(mcs), dtype="Int64"),
        # The centre counts too, so a municipality that holds no cell's centre has a maximum.
        mcs_max=np.fmax(mcs, _highest_within(territories, grid, layers)),
        coverage=np.select([~covered, is_whole], ["not covered", "full"], "partial"),
    )
    first = ["istat_code", "name", "province", "population", "mcs", "mcs_class", "mcs_max"]
    first += ["p_vi", "p_vii", "p_viii", "coverage", "region"]
    at = list(shared).index(FIRST_LATER_COLUMN)
    order = dict.fromkeys([*first, *shared.columns[:at], "geometry", *shared.columns[at:]])
    return table[list(order)].sort_values("mcs", ascending=False, kind="stable", ignore_index=True)


def _highest_within(territories: Any, grid: Grid, layers: LayerStore) -> Floats:
    highest = np.full(len(territories), np.nan)
    _, bottoms, _, tops = shapely.bounds(territories).T
    for rows in blocks(grid.rows, max(CELLS_AT_ONCE // grid.columns, 1)):
        top, bottom = grid.top - grid.step * rows.start, grid.top - grid.step * rows.stop
        if (near := np.flatnonzero((bottoms < top) & (tops > bottom))).size:
            owners = rasterio.features.rasterize(
                zip(territories[near], near, strict=True),
                (rows.stop - rows.start, grid.columns),
                fill=-1,
                transform=Affine(grid.step, 0, grid.left, 0, -grid.step, top),
                dtype="int16",
            )
            np.fmax.at(highest, owners[owners >= 0], layers["mcs"][rows][owners >= 0].astype(float))
    return highest


def count_residents(municipalities: gpd.GeoDataFrame) -> pd.DataFrame:
    """Residents and municipalities per province and class, after the totals over all provinces.

    Everyone counts at the class of their town centre. An empty class means not covered.
    """
    both = pd.concat([municipalities.assign(province=ALL_PROVINCES), municipalities])
    counts = both.groupby(["province", "mcs_class"], dropna=False, sort=False).population
    table = counts.agg(residents="sum", municipalities="size").reset_index()
    rank = {name: at for at, name in enumerate(dict.fromkeys(both.province))}
    table = table.sort_values("province", key=lambda names: names.map(rank), kind="stable")
    table.insert(2, "coverage", np.where(table.mcs_class.isna(), "not covered", "covered"))
    return table.reset_index(drop=True)
