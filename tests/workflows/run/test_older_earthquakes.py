"""The shipped scenarios before 1936 say what their sources say."""

import pandas as pd
import pyogrio
import pytest
from helpers import REAL, needs_real

from shakemap_fvg import load_scenario

pytestmark = needs_real


@pytest.mark.parametrize(
    ("name", "event"),
    [
        ("alpi-giulie-1348", "13480125_1530_000"),
        ("friuli-slovenia-1511", "15110326_1440_000"),
        ("asolo-1695", "16950225_0530_000"),
        ("alpago-1873", "18730629_0358_000"),
        ("carnia-1928", "19280327_0832_000"),
    ],
)
def test_the_epicentre_and_magnitude_are_those_of_cpti15(name, event):
    listed = pd.read_csv(REAL / "cpti15_200km.csv", index_col="EqID").loc[event]
    source = load_scenario(name).rupture
    assert (source.mw, source.lon, source.lat) == (listed.MwDef, listed.LonDef, listed.LatDef)


@pytest.mark.parametrize(("name", "code"), [("asolo-1695", "ITIS102"), ("alpago-1873", "ITIS125")])
def test_the_plane_is_shaped_like_that_of_diss(name, code):
    listed = pyogrio.read_dataframe(REAL / "diss/ISS330.shp").set_index("IDSource").loc[code]
    source = load_scenario(name).rupture
    assert listed.LatestEq.endswith(name[-4:])
    assert (source.strike, source.dip, source.rake) == (listed.Strike, listed.Dip, listed.Rake)
    assert (source.length_km, source.width_km) == (listed.Length, listed.Width)
