"""A run replaces the one before it whole, and nothing else."""

import json
import os
import subprocess
import sys

import pytest
from helpers import SMALL_TOML, manifest, run_small, snapshot, write

from shakemap_fvg import InputError
from shakemap_fvg.products import folder as output_folder
from shakemap_fvg.products.data import vectors


@pytest.fixture(scope="module")
def full():
    return run_small()


@pytest.fixture(scope="module")
def pga_only():
    return run_small(model={"name": "sp87"})


@pytest.fixture
def out(tmp_path, full):
    full.write(tmp_path / "out", "data")
    return tmp_path / "out"


@pytest.mark.parametrize("own_files", [[], ["notes.txt", "rasters/mine.tif"]])
def test_our_stale_files_go_and_the_users_stay(out, pga_only, own_files):
    for name in own_files:
        write(out / name, "mine")
    written = pga_only.write(out, "data")
    assert not (out / "rasters/pgv.tif").exists()
    assert set(snapshot(out)) == {*(str(path.relative_to(out)) for path in written), *own_files}
    assert [path.name for path in out.parent.iterdir()] == ["out"]


def test_a_users_file_of_the_same_name_is_not_overwritten(tmp_path, full):
    write(tmp_path / "towns.csv", "mine")
    with pytest.raises(InputError, match=r"towns\.csv: this file is not from an earlier run"):
        full.write(tmp_path, "data")
    assert snapshot(tmp_path) == {"towns.csv": b"mine"}


def test_an_input_is_not_overwritten(out):
    with pytest.raises(InputError, match="this run reads this file"):
        run_small(site={"towns": out / "towns.csv"}).write(out, "data")


def test_a_manifest_cannot_make_us_delete_outside_its_folder(out, full):
    outside = write(out.parent / "precious.txt", "mine")
    record = manifest(out)
    record["files"] += [{"path": "../precious.txt"}, {"path": str(outside)}]
    write(out / "manifest.json", json.dumps(record))
    write(out / "notes.txt", "mine")
    full.write(out, "data")
    assert outside.read_text() == "mine"


def test_a_full_disk_leaves_the_earlier_run(out, pga_only, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    before = snapshot(out.parent)
    monkeypatch.setattr(vectors, "write", fail)
    with pytest.raises(InputError, match="No space left"):
        pga_only.write(out, "data")
    assert snapshot(out.parent) == before


def test_a_locked_file_undoes_a_file_by_file_swap(out, pga_only, monkeypatch):
    write(out / "notes.txt", "mine")
    before, rename = snapshot(out), output_folder.Path.rename

    def rename_unless_locked(source, target):
        if source.name == "spectra.csv" and source.parent.name == "new":
            raise PermissionError(13, "Permission denied")
        return rename(source, target)

    monkeypatch.setattr(output_folder.Path, "rename", rename_unless_locked)
    with pytest.raises(InputError, match="Permission denied"):
        pga_only.write(out, "data")
    assert snapshot(out) == before


KILLED_WHILE_WRITING = """
import os, signal, sys
from shakemap_fvg import load_scenario
from shakemap_fvg import run

def die_halfway(stage, done, total):
    if done == 1:
        os.kill(os.getpid(), signal.SIGKILL)

run(load_scenario(sys.argv[1], model="asb14")).write(sys.argv[2], "data", progress=die_halfway)
"""


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_a_killed_run_leaves_the_earlier_one_and_the_next_tidies_up(out, full):
    scenario = write(out.parent / "s.toml", SMALL_TOML)
    before = snapshot(out)
    killed = subprocess.run([sys.executable, "-c", KILLED_WHILE_WRITING, scenario, out])
    assert killed.returncode == -9 and snapshot(out) == before
    assert list(out.parent.glob(".shakemap-fvg-partial-*/new/rasters/mcs.tif"))
    full.write(out, "data")
    assert sorted(path.name for path in out.parent.iterdir()) == ["out", "s.toml"]


def test_writing_into_the_current_folder(cli, tmp_path):
    write("s.toml", SMALL_TOML)
    for _ in range(2):
        assert cli("run", "s.toml", "--out", ".", "--products", "data").code == 0
    assert tmp_path.samefile(".") and (tmp_path / "s.toml").read_text() == SMALL_TOML
