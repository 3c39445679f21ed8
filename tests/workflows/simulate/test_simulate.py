from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import SMALL_TOML, manifest, snapshot, write
from scipy import integrate, signal

from shakemap_fvg import load_scenario, run
from shakemap_fvg.motion.accelerogram import Analyser, Record, TimeAxis
from shakemap_fvg.workflows.simulate.steps import simulate_towns

ROWS = ["Udine,13.23715,46.0693,", "../Sacile,12.50274,45.95412,sacile"]


def towns_file(rows, name="towns.csv"):
    return write(name, "\n".join(["name,lon,lat,profile", *rows]))


def test_the_files_agree_with_each_other(cli):
    outcome = cli(
        "simulate", "friuli-1976", "--towns", towns_file(ROWS), "--realisations", 3, "--out", "o"
    )
    assert outcome.code == 0 and "Udine" in outcome.out
    assert sorted(path.name for path in Path("o/figures").iterdir()) == ["sacile.png", "udine.png"]
    assert len(list(Path("o/records").rglob("*.at2"))) == 9 and manifest("o")["realisations"] == 3

    records = [pd.read_csv(f"o/records/udine/rock-00{n}.csv") for n in (1, 2, 3)]
    peaks = pd.read_csv("o/peaks.csv").set_index("name").loc["Udine"]
    assert {f"sa{t}_g" for t in (0.1, 0.2, 0.3, 0.5, 1.0, 2.0)} <= set(peaks.index)
    for column, name in (("acceleration_g", "pga_g"), ("velocity_cms", "pgv_cms")):
        assert peaks[name] == pytest.approx(
            np.prod([r[column].abs().max() for r in records]) ** (1 / 3), 1e-4
        )

    lines = Path("o/records/udine/rock-001.at2").read_text().splitlines()
    assert (
        "SCENARIO" in lines[1]
        and lines[3].replace(" ", "") == f"NPTS={len(records[0])},DT=0.005000SEC"
    )
    np.testing.assert_array_equal(
        np.array(" ".join(lines[4:]).split(), float), records[0].acceleration_g
    )


def test_a_seed_gives_the_same_records_in_any_order_on_any_workers(cli):
    write("s.toml", SMALL_TOML + '[stochastic]\nslip = "k2"\nhypocentre = "random"\n')

    def records(out, rows, *options):
        arguments = ("--towns", towns_file(rows), "--out", out, "--records", 2)
        assert cli("simulate", "s.toml", *arguments, *options).code == 0
        return snapshot(Path(out, "records"))

    first = records("a", ROWS, "--realisations", 2, "--workers", 1)
    assert len(first) == 12
    assert first == records("b", ROWS[::-1], "--realisations", 4, "--workers", 2)
    other = records("c", ROWS, "--realisations", 2, "--seed", 2)
    assert all(first[name] != other[name] for name in first)


@pytest.mark.parametrize("name", ["friuli-mw6.7", "friuli-1976-09-15b"])
def test_records_start_and_end_at_rest(name):
    for town in simulate_towns(load_scenario(name), 2, 2, workers=1).towns:
        for one in town.realisations:
            record = one.record
            acceleration = record.acceleration_cms2
            assert (
                np.abs(np.r_[acceleration[:400], acceleration[-400:]]).max() < 0.005 * one.pga_cms2
            )
            velocity = integrate.cumulative_simpson(acceleration, dx=record.axis.step_s, initial=0)
            assert abs(velocity[-1]) < 0.001 * one.pgv_cms
            np.testing.assert_allclose(velocity, record.velocity_cms, atol=0.005 * one.pgv_cms)


def test_response_spectra_agree_with_integration_in_time(tmp_path):
    scenario = load_scenario("friuli-1976", towns=towns_file(ROWS[:1], tmp_path / "t.csv"))
    (town,) = simulate_towns(scenario, 1, 1).towns
    (one,) = town.realisations
    # Interpolated first, since lsim joins samples with straight lines.
    fine = signal.resample(one.record.acceleration_cms2, 4 * one.record.axis.count)
    times_s = np.arange(fine.size) * one.record.axis.step_s / 4
    for period_s, ours in list(zip(town.periods_s, one.response_cms2, strict=True))[::2]:
        w = 2 * np.pi / period_s
        _, response, _ = signal.lsim(([w**2], [1, 0.1 * w, w**2]), fine, times_s)
        assert ours == pytest.approx(np.abs(response).max(), rel=0.015)


def test_arias_intensity_duration_and_resonance_of_a_sine():
    axis = TimeAxis(0.005, 8000, 5)
    acceleration = 100 * np.sin(2 * np.pi * axis.times_s) * (axis.times_s < 30)
    record = Record(axis, acceleration.astype("f4"), np.zeros(8000))
    assert record.arias_m_s == pytest.approx(np.pi / (2 * 9.80665) * 30 / 2)
    assert record.duration_s() == pytest.approx(27, abs=0.3)
    assert Analyser(axis, [1.0]).response_cms2(record) == pytest.approx([100 / 0.1], rel=0.005)


def test_surface_records_agree_with_the_columns_of_run():
    scenario = load_scenario("cansiglio-1936", model="stochastic", towns="columns", spacing_km=10)
    expected = run(scenario).towns.set_index("name")
    for town in simulate_towns(scenario, 40, 0, workers=1).towns:
        surface = town.peaks().set_index("ground").loc["surface"]
        for column in ("pga_g", "sa0.3_g"):
            assert surface[column] == pytest.approx(expected.loc[town.name, column], rel=0.2)
