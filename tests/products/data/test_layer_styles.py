"""The QGIS styles inside layers.gpkg."""

import json
import math
import os
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

import geopandas as gpd
import pytest
from helpers import run_small, write

LAYERS = ["isoseismals", "municipalities", "rupture", "towns", "observations"]
OBSERVED = "name,lon,lat,mcs,pga_g\nA,13.1,46.3,VIII-IX,\nB,13.3,46.2,VII,\nC,13.0,46.2,,0.2\n"
SYSTEM_PYTHON = "/usr/bin/python3"
IN_QGIS = """
import json, os, sys
from qgis.core import *
app = QgsApplication([], False)
app.initQgis()
colours, context = {}, QgsRenderContext()
for name in sys.argv[2:]:
    layer = QgsVectorLayer(f"{sys.argv[1]}|layername={name}")
    renderer = layer.renderer().clone()
    renderer.startRender(context, layer.fields())
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        symbols = renderer.symbolsForFeature(feature, context)
        colours.setdefault(name, []).extend(symbol.color().name() for symbol in symbols)
    renderer.stopRender(context)
print(json.dumps(colours), flush=True)
os._exit(0)
"""


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("styles")
    result = run_small(observations={"files": [write(folder / "observed.csv", OBSERVED)]})
    result.write(folder / "out", "data")
    return result, folder / "out" / "layers.gpkg"


def default_styles(path):
    """Found as QGIS finds them."""
    query = """SELECT f_table_name, styleQML FROM layer_styles
        WHERE f_table_schema = '' AND f_geometry_column = 'geom' AND useAsDefault"""
    with closing(sqlite3.connect(path)) as database:
        return {name: ElementTree.fromstring(qml) for name, qml in database.execute(query)}


def drawn(path, layer):
    """The features under each line of the legend. The filters are also valid SQL."""
    with closing(sqlite3.connect(path)) as database:
        database.create_function("floor", 1, lambda value: value and math.floor(value))
        return {
            rule.get("label"): [
                fid
                for (fid,) in database.execute(
                    f"SELECT fid FROM {layer} WHERE {rule.get('filter')}"
                )
            ]
            for rule in default_styles(path)[layer].iter("rule")
        }


@pytest.mark.parametrize("layer", LAYERS)
def test_every_feature_is_drawn_once(written, layer):
    _, path = written
    fids = sorted(fid for group in drawn(path, layer).values() for fid in group)
    assert fids == list(range(1, len(gpd.read_file(path, layer=layer)) + 1))


def test_the_legend_agrees_with_the_isoseismals_own_labels_and_colours(written):
    _, path = written
    style, areas = default_styles(path)["isoseismals"], gpd.read_file(path, layer="isoseismals")
    colours = (option.get("value") for option in style.iterfind(".//Option[@name='color']"))
    legend = dict(zip(drawn(path, "isoseismals"), colours, strict=True))
    assert legend == dict(zip(areas.label, areas.fill, strict=True))


def test_an_observation_between_two_degrees_takes_the_higher(written):
    counts = {label: len(fids) for label, fids in drawn(written[1], "observations").items()}
    assert counts == {"IX": 1, "VII": 1, "Recording station": 1, "Outlier, set aside": 0}


def test_towns_are_named_and_municipalities_translucent(written):
    styles = default_styles(written[1])
    assert styles["towns"].find("labeling/settings/text-style").get("fieldName") == "name"
    assert all(float(s.get("alpha")) <= 0.5 for s in styles["municipalities"].iter("symbol"))


@pytest.mark.filterwarnings("ignore:More than one layer")
def test_the_first_layer_is_still_the_isoseismals(written):
    assert list(gpd.read_file(written[1])) == ["mcs_class", "label", "fill", "geometry"]


def test_the_styles_are_the_same_each_time(written, tmp_path):
    def rows(path):
        with closing(sqlite3.connect(path)) as database:
            return [line for line in database.iterdump() if "layer_styles" in line]

    result, path = written
    result.write(tmp_path / "again", "data")
    assert rows(path) == rows(tmp_path / "again" / "layers.gpkg") != []


@pytest.mark.skipif(
    not Path("/usr/lib/python3/dist-packages/qgis").is_dir(), reason="needs Debian's python3-qgis"
)
def test_qgis_applies_the_styles(written, tmp_path):
    copy = tmp_path / "layers.gpkg"
    copy.write_bytes(written[1].read_bytes())
    printed = subprocess.check_output(
        [SYSTEM_PYTHON, "-I", "-c", IN_QGIS, copy, "isoseismals", "observations"],
        env={"QT_QPA_PLATFORM": "offscreen", "HOME": str(tmp_path), "PATH": os.defpath},
    )
    colours = json.loads(printed)
    assert colours["isoseismals"] == gpd.read_file(copy, layer="isoseismals").fill.tolist()
    assert sorted(colours["observations"]) == ["#991742", "#e98438", "#ffffff"]
