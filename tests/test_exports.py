"""Files for other programs, and OpenQuake's models where it is installed."""

import sys
from importlib.util import find_spec
from xml.etree import ElementTree
from zipfile import ZipFile

import numpy as np
import pyogrio
import pytest
from helpers import AWKWARD_NAMES, PLANE, RUPTURE, run_small, write

from shakemap_fvg import InputError

needs_openquake = pytest.mark.skipif(not find_spec("openquake"), reason="needs the extra openquake")


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    result = run_small(title=" -- ".join(AWKWARD_NAMES))
    result.write(folder := tmp_path_factory.mktemp("exports") / "out", "shakemap,kmz")
    return result, folder


def read_grid(path):
    root = ElementTree.parse(path).getroot()
    names = [field.get("name") for field in root.findall("{*}grid_field")]
    values = np.loadtxt(root.findtext("{*}grid_data").strip().splitlines())
    return root, dict(zip(names, values.T, strict=True))


def test_grid_xml_has_the_larger_component_in_per_cent_g(exported, tmp_path):
    root, grid = read_grid(exported[1] / "grid.xml")
    spec = {key: float(value) for key, value in root.find("{*}grid_specification").items()}
    assert (root.get("intensity_scale"), root.get("shakemap_event_type")) == ("MCS", "SCENARIO")
    assert grid["LON"].size == spec["nlon"] * spec["nlat"] and grid["LON"][1] > grid["LON"][0]
    assert (grid["LON"][0], grid["LAT"][0]) == (spec["lon_min"], spec["lat_max"])

    rows = "".join(f"{lon},{lat}\n" for lon, lat in zip(grid["LON"], grid["LAT"], strict=True))
    site = {"towns": write(tmp_path / "nodes.csv", "lon,lat\n" + rows)}
    towns = run_small(site=site, model={"imts": ["PGA", "PGV", "SA(3.0)"]}).towns
    expected = {
        "PGA": 110 * towns.pga_g,
        "PGV": 1.1 * towns.pgv_cms,
        "PSA30": 120 * towns["sa3.0_g"],
    }
    expected |= {"MMI": towns.mcs, "SVEL": towns.vs30, "STDPGA": towns.pga_sigma}
    grid |= read_grid(exported[1] / "uncertainty.xml")[1]
    for name, values in expected.items():
        np.testing.assert_allclose(grid[name], values, rtol=1e-3)


def test_grid_xml_is_refused_for_a_model_that_cannot_fill_it(tmp_path):
    with pytest.raises(InputError, match=r"needs PGV, SA\(3.0\)"):
        run_small(model={"name": "amb96"}).write(tmp_path / "out", "data,shakemap")
    assert not list(tmp_path.iterdir())


def test_gdal_reads_the_kmz(exported, tmp_path):
    result, folder = exported
    ZipFile(folder / "map.kmz").extractall(tmp_path)
    areas, _, towns = (pyogrio.read_dataframe(tmp_path / "doc.kml", layer=n) for n in range(3))
    assert areas.union_all().area == pytest.approx(result.isoseismals.union_all().area)
    assert set(towns.Name) == set(result.towns["name"])
    assert (
        ElementTree.parse(tmp_path / "doc.kml")
        .findtext("{*}Document/{*}name")
        .startswith("SCENARIO: <script>")
    )


def test_without_openquake_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "openquake.hazardlib", None)
    with pytest.raises(InputError, match=r"\[openquake\]"):
        run_small(model={"name": "oq:Anything"})


@needs_openquake
def test_openquake_reads_our_grid(exported):
    from openquake.hazardlib.shakemap.parsers import get_shakemap_array

    paths = [str(exported[1] / name) for name in ("grid.xml", "uncertainty.xml")]
    theirs, (_, ours), (_, sigmas) = get_shakemap_array(*paths), *map(read_grid, paths)
    np.testing.assert_allclose(theirs["val"]["SA(0.3)"], ours["PSA03"], rtol=1e-6)
    np.testing.assert_allclose(theirs["std"]["PGA"], sigmas["STDPGA"], rtol=1e-6)
    np.testing.assert_allclose(theirs["vs30"], ours["SVEL"], rtol=1e-6)


@needs_openquake
def test_openquakes_ita18_draws_our_map():
    theirs, ours = (run_small(model={"name": n}) for n in ("oq:LanzanoEtAl2019_RJB_OMO", "ita18"))
    for layer in ours.layers:
        np.testing.assert_allclose(theirs.layers[layer], ours.layers[layer], rtol=1e-5)


@needs_openquake
def test_a_model_that_needs_the_hanging_wall_side():
    result = run_small(model={"name": "oq:AbrahamsonSilva1997"})
    assert 7 < result.towns.mcs.max() < 10


@needs_openquake
@pytest.mark.parametrize(
    ("name", "rupture", "message"),
    [
        ("CampbellBozorgnia2014", RUPTURE | PLANE, "needs z2pt5"),
        ("BooreEtAl2014", RUPTURE, r"needs rake.*rupture\.rake"),
        ("BooreEtAl214", RUPTURE, "Did you mean 'BooreEtAl2014'"),
    ],
)
def test_a_missing_input_is_named(name, rupture, message):
    with pytest.raises(InputError, match=message):
        run_small(model={"name": f"oq:{name}"}, rupture=rupture)
