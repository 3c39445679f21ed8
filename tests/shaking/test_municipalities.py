from statistics import NormalDist

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from helpers import SMALL_GRID, run_small, write

from shakemap_fvg.region import geography


def test_residents_by_class_add_up(friuli_folder):
    municipalities = pd.read_csv(friuli_folder / "municipalities.csv", dtype={"istat_code": str})
    assert municipalities.istat_code.str.len().eq(6).all()
    covered = municipalities.query("coverage != 'not covered'")
    assert covered.query("region == 'Friuli Venezia Giulia'").population.sum() == 1_192_191

    residents = pd.read_csv(friuli_folder / "residents.csv")
    total, provinces = (residents.query(f"province {sign} 'Total'") for sign in ("==", "!="))
    by_class = covered.groupby("mcs_class").population.sum().to_dict()
    for table in (total, provinces):
        assert table.groupby("mcs_class").residents.sum().to_dict() == by_class
        assert table.residents.sum() == geography.municipalities().population.sum()


def test_off_the_map_is_not_covered_never_zero(friuli):
    municipalities = friuli.municipalities.set_index("name")
    assert municipalities.coverage[["Udine", "Venezia", "Verona"]].tolist() == [
        "full",
        "partial",
        "not covered",
    ]
    assert municipalities.loc["Verona", ["mcs", "mcs_class", "mcs_max", "p_vi"]].isna().all()


def test_centre_maximum_and_chances(friuli):
    sacile = friuli.municipalities.set_index("name").loc["Sacile"]
    assert (
        sacile.mcs == friuli.towns.set_index("name").mcs["Sacile"]
        and sacile.site_method == "column"
    )
    assert sacile.p_vii == pytest.approx(1 - NormalDist(sacile.mcs, sacile.mcs_sigma).cdf(6.5))
    mcs = friuli.layers["mcs"].ravel()
    inside = shapely.contains_xy(sacile.geometry, *friuli.grid.centres_lonlat(slice(0, mcs.size)))
    assert sacile.mcs_max == pytest.approx(max(mcs[inside].max(), sacile.mcs))
    tolmezzo = friuli.municipalities.set_index("name").loc["Tolmezzo"]
    inside = shapely.contains_xy(tolmezzo.geometry, *friuli.grid.centres_lonlat(slice(0, mcs.size)))
    assert tolmezzo.mcs < tolmezzo.mcs_max == pytest.approx(mcs[inside].max())


def test_none_is_lost_for_being_smaller_than_a_cell():
    fine, coarse = (
        run_small(grid=SMALL_GRID | {"spacing_km": km}).municipalities.dropna(subset="mcs")
        for km in (1, 30)
    )
    assert len(coarse) > 40 and np.all(coarse.mcs_max >= coarse.mcs)
    pd.testing.assert_frame_equal(fine[["name", "mcs"]], coarse[["name", "mcs"]])


def test_own_towns_leave_municipalities_whole_and_lend_their_columns(tmp_path):
    towns = write(
        tmp_path / "t.csv",
        "name,lon,lat,profile\nOSOPPO,13.081,46.256,sacile\nBovec,13.55,46.34,sacile\n",
    )
    grid = SMALL_GRID | {"bounds": [12.9, 46.1, 13.6, 46.45]}  # with Bovec, which is no comune
    result = run_small(site={"towns": towns}, grid=grid)
    osoppo = result.municipalities.set_index("name").loc["Osoppo"]
    assert (osoppo.site_method, osoppo.mcs) == ("column", pytest.approx(result.towns.mcs[0]))
    assert result.municipalities.mcs.count() == run_small(grid=grid).municipalities.mcs.count()


def test_the_geopackage_has_every_vector_layer(friuli, friuli_folder):
    for name in ("isoseismals", "municipalities", "rupture", "towns"):
        packed = pyogrio.read_dataframe(friuli_folder / "layers.gpkg", layer=name)
        assert len(packed) == len(pyogrio.read_dataframe(friuli_folder / f"{name}.geojson")) > 0
        assert packed.crs.to_epsg() == 4326 and packed.is_valid.all()
