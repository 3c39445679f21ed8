"""An ensemble on a real Dask scheduler, with two workers on the loopback interface."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
from helpers import SMALL_TOML, checksums, write

from shakemap_fvg.workflows.ensemble import pools
from shakemap_fvg.workflows.ensemble.checkpoint import Checkpoint

distributed = pytest.importorskip("distributed", reason="needs the extra dask")
ON_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def cluster(tmp_path_factory):
    home, started = tmp_path_factory.mktemp("cluster"), []

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *ON_LOOPBACK]
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        started.append(
            subprocess.Popen(command, cwd=home, env=environment, stderr=subprocess.DEVNULL)
        )
        return started[-1]

    try:
        start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        deadline_s, announced = time.monotonic() + 60, home / "scheduler.json"
        while not (announced.exists() and announced.read_text().endswith("}")):
            assert time.monotonic() < deadline_s, "the scheduler did not start"
            time.sleep(0.1)
        address = json.loads(announced.read_text())["address"]
        workers = [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, workers
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_the_same_numbers_with_a_worker_killed_midway_and_no_shared_files(
    cli, cluster, monkeypatch
):
    address, workers = cluster
    soil = write(
        "soil.csv", "thickness_m,lithology,density_g_cm3,vs_m_s\n9,sand,1.9,250\n,rock,2.2,800\n"
    )
    write("towns.csv", "name,lon,lat,profile\nMine,13.1,46.2,soil.csv\n")
    section = '[site]\ntowns = "towns.csv"\n[ensemble]\nmw = [6, 6.8]\nvariability = true\n'
    write("s.toml", SMALL_TOML + section)
    arguments = ("ensemble", "s.toml", "--members", 100, "--products", "data")
    assert cli(*arguments, "--out", "here", "--workers", 1).code == 0

    save, saved = Checkpoint.save, []

    def save_and_interfere(checkpoint, outcome):
        save(checkpoint, outcome)
        saved.append(outcome.key)
        if len(saved) == 3:
            workers[0].kill()
            soil.rename("hidden.csv")
        if len(saved) == 20:
            Path("hidden.csv").rename(soil)  # the manifest wants its checksum

    monkeypatch.setattr(Checkpoint, "save", save_and_interfere)
    monkeypatch.setattr(pools, "run_locally", None)
    outcome = cli(*arguments, "--out", "there", "--scheduler", address)
    assert outcome.code == 0, outcome.err
    assert workers[0].poll() == -9 and len(set(saved)) == len(saved) == 20
    assert checksums("there") == checksums("here")


def test_an_address_that_is_none(cli):
    write("s.toml", SMALL_TOML)
    cli("ensemble", "s.toml", "--scheduler", "nonsense://").assert_refused(
        "nonsense", "dask scheduler"
    )
