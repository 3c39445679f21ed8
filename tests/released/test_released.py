"""What earlier releases wrote and offered keeps working."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
import surface
from helpers import manifest, write

from shakemap_fvg import load_scenario, run

RELEASED = Path(__file__).parent
OUTPUT = RELEASED / "output-0.1"


def test_nothing_of_a_released_interface_is_gone():
    now, releases = surface.describe(), sorted(RELEASED.glob("interface-*.json"))
    assert releases
    for path in releases:
        assert not list(surface.losses(json.loads(path.read_text()), now)), path.name


@pytest.mark.parametrize(
    ("now", "is_lost"),
    [
        ({"flags": {"--a": "value", "--b": "switch"}, "t.csv": ["x", "y", "z"]}, False),
        ({"flags": {}, "t.csv": ["x", "y"]}, True),
        ({"flags": {"--a": "switch"}, "t.csv": ["x", "y"]}, True),
        ({"flags": {"--a": "value"}, "t.csv": ["x", "z", "y"]}, True),
        ({"flags": {"--a": "value"}}, True),
    ],
)
def test_an_interface_may_only_grow_at_its_end(now, is_lost):
    assert any(surface.losses({"flags": {"--a": "value"}, "t.csv": ["x", "y"]}, now)) == is_lost


def test_a_format_1_scenario_and_its_table_open_whole():
    result = run(load_scenario(RELEASED / "format-1.toml"))
    assert result.towns.site_method.tolist() == ["vs30", "vs30", "column"]
    assert result.towns.vs30.tolist() == pytest.approx([400, 230, 415], abs=0.5)
    assert "sa0.5" in result.layers and result.observations.observed.dropna().tolist() == [7, 6.5]


def test_a_released_manifest_reproduces_its_run(tmp_path, monkeypatch):
    monkeypatch.chdir(RELEASED)
    # That release had only the published correlation, so its manifest does not name it.
    run(load_scenario(manifest(OUTPUT)["scenario"], correlation="jb09")).write(tmp_path, "data")
    for path in OUTPUT.glob("*.csv"):
        then = pd.read_csv(path)
        now = pd.read_csv(tmp_path / path.name)[list(then)]
        if path.name == "spectra.csv":  # the places with no soil column now follow
            now = now[: len(then)]
        pd.testing.assert_frame_equal(now, then, rtol=1e-4)
    for path in OUTPUT.glob("rasters/*.tif"):
        with rasterio.open(path) as then, rasterio.open(tmp_path / "rasters" / path.name) as now:
            assert (now.crs, now.transform, now.units) == (then.crs, then.transform, then.units)
            np.testing.assert_allclose(now.read(), then.read(), rtol=1e-4)


def test_a_run_over_a_released_folder_replaces_our_files_and_keeps_the_users(cli):
    shutil.copytree(OUTPUT, "out")
    write("out/notes.txt", "mine")
    outcome = cli("run", "friuli-1976", "--spacing", 10, "--products", "data", "--out", "out")
    assert (outcome.code, outcome.err) == (0, "")
    listed = {file["path"] for file in manifest("out")["files"]}
    present = {p.relative_to("out").as_posix() for p in Path("out").rglob("*") if p.is_file()}
    assert present == listed | {"manifest.json", "notes.txt"}
    assert "rasters/sa0.5.tif" not in present and len(pd.read_csv("out/towns.csv")) > 100
