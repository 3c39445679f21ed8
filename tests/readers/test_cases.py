"""Files that other programs' users have tripped on. The expected values came with the files."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import CASES, codes, write

from shakemap_fvg import load_scenario, run

TOWNS = CASES / "towns.csv"
SITES = ["Sito A", "Sito B", "Sito C"]


def run_case(source="friuli-1976", towns=TOWNS, **options):
    source = source if source == "friuli-1976" else CASES / source
    return run(load_scenario(source, towns=CASES / towns, spacing_km=20, **options))


@pytest.mark.parametrize(
    ("towns", "crs"),
    [
        ("dbf-name/t.shp", None),
        ("gpx/t.gpx", None),
        ("kml/t.kml", None),
        ("zip-folder/t.zip", None),
        ("wrong-crs/t.csv", "EPSG:3004"),
    ],
)
def test_the_three_sites(towns, crs):
    result = run_case(towns=towns, towns_crs=crs)
    assert result.towns["name"].tolist() == SITES and not result.warnings
    np.testing.assert_allclose(result.towns.pga_g, [0.309, 0.156, 0.051], atol=6e-4)


@pytest.mark.parametrize(
    ("towns", "names", "note"),
    [
        ("encoding/t.csv", ["Čezsoča", "Žaga", "Pečine"], "code_page_1250"),
        ("soci/t.csv", ["Gorizia", "Savogna d'Isonzo-Sovodnje ob Soči"], "code_page_1250"),
        ("istat-header/t.csv", ["Gemona del Friuli", "Pordenone"], "placed_at_town_centres"),
        ("school-name-column/t.csv", ["PIOVEGA"], "vs30_slope"),
        ("one-missing-coordinate/t.csv", ["Scuola A", "Scuola B"], "some_at_town_centres"),
        (
            "old-comuni/t.csv",
            ["Udine", "Treppo Ligosullo", "Fiumicello Villa Vicentina", "Valvasone Arzene"],
            "merged_municipalities",
        ),
    ],
)
def test_names(towns, names, note):
    result = run_case(towns=towns)
    assert result.towns["name"].tolist() == names and note in codes(result)


def test_a_row_with_no_coordinates_goes_to_its_town_centre():
    result = run_case(towns="one-missing-coordinate/t.csv")
    centre = result.municipalities.set_index("name").loc["Tolmezzo"]
    assert result.towns[["lon", "lat"]].to_numpy().tolist() == [
        [13.12, 46.27],
        [centre.lon, centre.lat],
    ]


def test_ground_classes_under_short_names():
    assert run_case(towns="dbf-class/t.shp").towns.vs30.tolist() == [150, 230, 230]
    assert run_case(vs30=CASES / "mops-cat/Stab.shp").towns.vs30[:2].tolist() == [230, 600]


def test_a_wrong_crs_is_named_with_the_likely_one():
    warnings = run_case(towns="wrong-crs/t.csv", towns_crs="EPSG:6708").warnings
    assert any("EPSG:6708" in text and "EPSG:3004" in text for text in warnings)


@pytest.mark.parametrize(
    ("source", "rjb_km"),
    [
        ("diss-polygon/s.toml", [0, 14.12, 40.48]),
        ("diss-polygon/iss.geojson", [0, 14.12, 40.48]),
        ("top-edge/s.toml", [0, 14.12, 40.48]),
        ("fsp/m.fsp", [0, 14.12, 40.48]),
        ("oq-complex/r.xml", [0, 17.80, 40.74]),
        ("oq-gridded/r.xml", [0, 17.80, 40.74]),
        ("fault-json/ev", [0, 17.80, 40.74]),
    ],
)
def test_planes(source, rjb_km):
    result = run_case(source)
    np.testing.assert_allclose(result.towns.rjb_km, rjb_km, atol=0.06)
    assert result.scenario.rupture.mw == 6.4


@pytest.mark.parametrize(
    ("source", "pga_g"),
    [
        ("source-txt/ev", 0.224),
        ("unread-beside/ev", 0.202),
        ("usgs-geojson/e.geojson", 0.170),
        ("stations-in-event/stationlist.xml", 0.4),
        ("channel-3/ev", 0.2),
    ],
)
def test_events(source, pga_g):
    result = run_case(source)
    assert result.towns.pga_g[0] == pytest.approx(pga_g, abs=6e-4)
    assert result.scenario.status == "EVENT" and not result.warnings


@pytest.mark.parametrize(
    ("source", "used"),
    [
        ("same-name-places/ev", [6.2, 7.1]),
        ("json-units/ev", [0.0816] * 5),
        ("psa-p-names/ev", [0.08, 0.15, 0.04]),
        ("dyfi-nresp/ev", [6]),
        ("dbmi-codes/ev", [7, 6.5]),
        ("ground-motion-packet/ev", [0.08]),
    ],
)
def test_stations(source, used):
    values = run_case(source).observations.query("status == 'used'")
    assert values.observed.tolist() == pytest.approx(used, abs=1e-4)


def test_openquakes_stations():
    result = run_case("oq-stations/ev", observations=CASES / "oq-stations/st.csv")
    assert result.observations["name"].tolist() == ["AAA", "AAA", "BBB", "BBB"]
    np.testing.assert_allclose(result.towns.pga_g[:2], [0.3, 0.04], rtol=1e-4)


def test_a_withdrawn_event_is_warned_of():
    assert "withdrawn" in run_case("deleted-event/e.xml").warnings[0]


def test_one_of_many_faults(cli):
    arguments = (
        "run",
        CASES / "many-faults/s.toml",
        "--towns",
        TOWNS,
        "--products",
        "data",
        "--spacing",
        20,
        "--out",
        "o",
    )
    cli(*arguments).assert_refused("Uno, Due", "--fault")
    cli(*arguments, "--fault", "Un").assert_refused("Did you mean 'Uno'")
    assert cli(*arguments, "--fault", "uno").code == 0
    assert pd.read_csv("o/towns.csv").rjb_km[2] == pytest.approx(43.3, abs=0.06)
    assert json.loads(Path("o/manifest.json").read_text())["scenario"]["rupture"]["fault"] == "uno"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("friuli-1976", "--towns", CASES / "namesake/t.csv"), "'Carano' is not a built-in"),
        (("friuli-1976", "--towns", CASES / "xlsx-stray-cell/stray.xlsx"), "XFD1048576"),
        (("friuli-1976", "--towns", CASES / "xlsx-stray-cell/stray2.xlsx"), "BZ1048576"),
        ((CASES / "antimeridian/e.txt",), "180°"),
    ],
)
def test_refusals(cli, arguments, words):
    outcome = cli("run", *arguments)
    outcome.assert_refused(words)
    assert "Did you mean" not in outcome.err


@pytest.mark.parametrize(
    ("name", "densities"),
    [
        ("limo", (1.8, 2, 2.3)),
        ("depth", (1.8, 2, 2.3)),
        ("gamma", np.array([18, 20, 23]) / 9.80665),
    ],
)
def test_profiles(cli, name, densities):
    plain = "thickness_m,lithology,density_g_cm3,vs_m_s\n3,clay,{},180\n10,gravel,{},450\n,rock,{},900\n"
    options = ("--spectrum", CASES / "profile-limo/spec.csv", "--duration", 8)
    outcome = cli("column", CASES / f"profile-limo/{name}.csv", *options)
    expected = cli("column", write("plain.csv", plain.format(*densities)), *options).table()
    pd.testing.assert_frame_equal(outcome.table(), expected)
    assert ("limo → clay" in outcome.err) == (name == "limo")
