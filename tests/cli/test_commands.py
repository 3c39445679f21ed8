import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import SMALL_TOML, write

from shakemap_fvg import load_scenario
from shakemap_fvg.base.resources import shipped_scenarios
from shakemap_fvg.motion.registry import MODULES


def test_help_imports_nothing_heavy():
    code = "import sys, shakemap_fvg.cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "typer" in loaded.split()
    assert not {"numpy", "pandas", "pydantic", "pyproj"} & set(loaded.split())


def test_the_lists(cli):
    assert all(f"\n{name} " in cli("scenarios").out for name in shipped_scenarios())
    listed = cli("models").out
    assert all(f"\n{name} " in listed for name in [*MODULES, "fm11", "fm10", "ofm22"])
    assert "Lanzano et al. (2019)" in listed and "Mw 3.5–8" in listed


def test_new_writes_a_scenario_that_runs_and_never_overwrites(cli):
    assert cli("new", "mine").code == 0
    assert cli("run", "mine.toml", "--spacing", 5, "--products", "data").code == 0
    assert Path("outputs/mine/towns.csv").exists()
    cli("new", "mine").assert_refused("mine.toml", "exists")


def test_new_from_another_scenario_keeps_its_values(cli):
    Path("folder").mkdir()
    write("folder/towns.csv", "name\nUdine\n")
    extra = '[model]\nweights = { ita18 = 0.5, asb14-repi = 0.5 }\n[site]\ntowns = "towns.csv"\n'
    original = write("folder/a.toml", SMALL_TOML + extra + 'vs30 = ["slope", 400]')
    for source, name in ((original, "b"), ("cansiglio-1936", "c")):
        assert cli("new", name, "--from", source).code == 0
        for section in ("rupture", "model", "site", "grid"):
            assert getattr(load_scenario(name), section) == getattr(load_scenario(source), section)


def test_several_scenarios_get_a_folder_each(cli):
    for name in "ab":
        write(f"{name}.toml", SMALL_TOML)
    assert cli("run", "a.toml", "b.toml", "--out", "both", "--products", "data").code == 0
    assert Path("both/a/towns.csv").read_text() == Path("both/b/towns.csv").read_text()


def test_predict_needs_only_the_models_own_distance(cli):
    write(
        "t.csv",
        "id,model,imt,mw,rake,vs30,rjb_km\n=A1,sp87,PGA,5,,800,20\n2,ita18,PGV,6,0,400,300\n",
    )
    outcome = cli("predict", "t.csv")
    printed = outcome.table()
    assert printed.id.tolist() == ["'=A1", "2"] and np.isnan(printed.tau_ln[0])
    assert "converted to ML" in outcome.err and "out to 300 km" in outcome.err


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("ita18-rrup,PGA,6,90,800,20", ["row 2", "needs rrup_km"]),
        ("ita18,PGA,6,90,,20", ["row 2", "vs30"]),
        ("amb96,PGV,6,90,800,20", ["row 2", "no PGV"]),
        ("itta18,PGA,6,90,800,20", ["row 2", "ita18"]),
        ("ita18,PGA,6,90,800,-1", ["row 2", "rjb_km", "out of range"]),
    ],
)
def test_predict_names_the_bad_row(cli, row, words):
    write("t.csv", f"model,imt,mw,rake,vs30,rjb_km\n{row}\n")
    cli("predict", "t.csv").assert_refused("t.csv", *words)
