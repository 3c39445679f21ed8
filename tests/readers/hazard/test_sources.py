import io

import geopandas as gpd
import pandas as pd
import pytest
from hazard_samples import AREA, CORNERS, GR, POINT, TABLE, nrml
from helpers import REAL, needs_real, write

from shakemap_fvg import InputError
from shakemap_fvg.base.resources import ZS9
from shakemap_fvg.readers.hazard.read import read_sources, repeat_notes


def facts(path, **options):
    return [
        (s.name, s.shape.bounds, *(v.tolist() for v in s.recurrence.bins()), s.faulting)
        for s in read_sources(path, **options)[0]
    ]


def assert_same(found, expected):
    assert len(found) == len(expected)
    for one, other in zip(found, expected, strict=True):
        assert (one[0], one[4]) == (other[0], other[4])
        for at in (1, 2, 3):
            assert one[at] == pytest.approx(other[at], rel=1e-5)


@pytest.mark.parametrize("name", ["t.csv", "it.csv", "t.xlsx", "t.gpkg", "t.geojson", "05.xml"])
def test_every_format_gives_the_same_sources(tmp_path, name):
    table, path = pd.read_csv(io.StringIO(TABLE)), tmp_path / name
    if name == "05.xml":
        write(
            path, nrml(f'<sourceGroup src_interdep="indep">{AREA}{POINT}</sourceGroup>'), "utf-16"
        )
    elif name == "it.csv":
        commas = table.drop(columns="wkt").map(lambda v: str(v).replace(".", ","), "ignore")
        commas.assign(WKT=table.wkt).to_csv(path, sep=";", index=False)
    elif name.endswith(("gpkg", "geojson")):
        shapes = gpd.GeoSeries.from_wkt(table.pop("wkt"), crs=4326)
        gpd.GeoDataFrame(table, geometry=shapes).to_crs(6708).to_file(path)
    else:
        (table.to_excel if name == "t.xlsx" else table.to_csv)(path, index=False)
    assert_same(facts(path), facts(write(tmp_path / "m.xml", nrml(AREA, POINT))))


@needs_real
def test_the_shipped_zones_are_those_that_openquake_was_given():
    assert_same(facts(ZS9), facts(REAL / "sources/zs9_finite.xml"))
    assert len(facts(REAL / "sources/eshm20_finite.xml")) == 42


def test_a_bare_table_states_what_it_assumes(tmp_path):
    path = write(
        tmp_path / "z.csv", "Zona;Tasso annuo;b;Mmin;Mmax;lon;lat;Note\nA;0,2;1;5;6;13;46;x\n"
    )
    (source,), notes = read_sources(path)
    assert source.annual_rate == pytest.approx(0.2) and source.faulting.kind == "point"
    assert [n.code for n in notes] == ["hazard_depth", "hazard_no_plane", "columns_unread"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("areaSource", "simpleFaultSource", "simpleFaultSource"),
        ("areaSource", "multiPointSource", "multiPointSource"),
        (GR, '<YoungsCoppersmithMFD minMag="5"/>', "YoungsCoppersmithMFD"),
        (GR, "", "rates are missing"),
        ("WC1994", "Leonard2014_Interplate", "Leonard2014"),
        ('bValue="1"', 'bValue="-1"', "b value"),
        ('aValue="4"', 'aValue="40"', "a value"),
        ('maxMag="6.5"', 'maxMag="4"', "highest magnitude"),
        ('maxMag="6.5"', "", "maxMag"),
        (GR, '<incrementalMFD minMag="5" binWidth="1"><occurRates>1 -1</occurRates></incrementalMFD>', "rate of magnitude 6"),
        ('probability="0.7"', 'probability="0.6"', "nodal planes: they add up to 0.9"),
        ('depth="12"', 'depth="12000"', "a depth"),
        ('dip="35"', 'dip="0"', "a dip"),
        (CORNERS, "12.8 46.1 13.5 46.5 13.5 46.1 12.8 46.5", "Self-intersection"),
        (CORNERS, "12.8 46.1 13.5 46.5", "three corners"),
        (CORNERS, "330000 5100000 380000 5100000 380000 5150000", "no degrees"),
        ("</areaSource>", "<slipList/></areaSource>", "slipList"),
    ],
)  # fmt: skip
def test_a_bad_source_is_refused_by_name(tmp_path, old, new, words):
    with pytest.raises(InputError, match=f"m.xml: source '1 Carnia'.*{words}"):
        read_sources(write(tmp_path / "m.xml", nrml(POINT, AREA.replace(old, new))))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "POINT (13.7 46.2)",
            '"LINESTRING (13 46, 14 46)"',
            "row 3, source '2 Idrija'.*LineString",
        ),
        ("POINT (13.7 46.2)", "", "Idrija.*no shape"),
        ("Idrija,,,", "Idrija,3,1,", "Idrija.*rates and a"),
        ("Carnia,4,1", "Carnia,,1", "Carnia.*no rates"),
        ("3 12,0.5 0.5", "3 12,", "Carnia.*as many depth_weights"),
        ("Carnia,4,1", "Carnia,4,one", "Carnia', column b.*not a number"),
    ],
)
def test_a_bad_row_is_refused_by_name(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        read_sources(write(tmp_path / "t.csv", TABLE.replace(old, new, 1)))


def test_a_fault_among_zones_and_dependent_sources_are_not_skipped(tmp_path):
    table = pd.read_csv(
        io.StringIO(TABLE.replace("POINT (13.7 46.2)", '"LINESTRING (13 46, 14 46)"'))
    )
    gpd.GeoDataFrame(table, geometry=gpd.GeoSeries.from_wkt(table.pop("wkt")), crs=4326).to_file(
        tmp_path / "t.gpkg"
    )
    with pytest.raises(InputError, match=r"Idrija.*LineString"):
        read_sources(tmp_path / "t.gpkg")
    with pytest.raises(InputError, match=r"sourceGroup 'g'.*mutex"):
        read_sources(
            write(
                tmp_path / "m.xml",
                nrml(f'<sourceGroup name="g" src_interdep="mutex">{AREA}</sourceGroup>'),
            )
        )


def test_other_regions_and_repeats_are_warned_of(tmp_path):
    text = nrml(AREA, AREA.replace("Active Shallow Crust", "Volcanic"))
    sources, notes = read_sources(path := write(tmp_path / "m.xml", text))
    assert [note.code for note in notes] == ["hazard_regions"]
    for files in ({path: sources}, {path: sources[:1], tmp_path / "n.xml": sources[1:]}):
        assert [note.code for note in repeat_notes(files)] == ["hazard_repeated"]
