from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import SMALL_TOML, manifest, write

KAPPA0_S = {"A": 0.02, "B": 0.035, "C": 0.05, "D": 0.03}


def table(curve=lambda km: 1.4e-4 * km, km=(0, 250), events=150, scatter=0.0, seed=0):
    random = np.random.default_rng(seed)
    rows = pd.DataFrame({"event": np.repeat(range(events), 4), "station": [*KAPPA0_S] * events})
    rows["repi_km"] = random.uniform(*km, len(rows))
    noise = scatter * random.standard_normal(len(rows))
    return rows.assign(kappa_s=rows.station.map(KAPPA0_S) + curve(rows.repi_km) + noise)


def inverted(cli, rows, *options):
    rows.to_csv("k.csv", index=False)
    outcome = cli("kappa", "k.csv", "--out", "out", *options)
    assert outcome.code == 0, outcome.err
    return pd.read_csv("out/stations.csv", index_col="name"), outcome


def test_a_straight_line_is_recovered_and_gives_the_papers_q(cli):
    stations, _ = inverted(cli, table())
    assert list(stations)[:2] == ["kappa0_s", "kappa0_linear_s"]
    assert stations.kappa0_linear_s.to_dict() == pytest.approx(KAPPA0_S, abs=1e-7)
    # The curve is zero in its first bin, whose centre is 5 km away.
    assert (stations.kappa0_s - 5 * 1.4e-4).to_dict() == pytest.approx(KAPPA0_S, abs=1e-4)
    slope = pd.read_csv("out/slopes.csv").iloc[0]
    assert slope.slope_s_km == pytest.approx(1.4e-4) and slope.q_independent == pytest.approx(
        2140, abs=5
    )
    assert {"kappa.png", "stations-1.png", "tables.xlsx"} <= {
        path.name for path in Path("out").iterdir()
    }


def test_the_curve_follows_a_bend_that_the_line_cannot(cli):
    def bent(km):
        return 1e-4 * km + 0.7e-4 * np.maximum(km - 90, 0)

    stations, _ = inverted(cli, table(bent, events=250), "--smoothing", "20")
    curve = pd.read_csv("out/distance.csv")
    np.testing.assert_allclose(curve.kappa_s, bent(curve.repi_km - 5), atol=0.001)
    assert (stations.kappa0_s - pd.Series(KAPPA0_S)).abs().max() < 0.001
    assert (stations.kappa0_linear_s - pd.Series(KAPPA0_S)).max() < -0.002


def test_the_limits_hold_the_truth_19_times_in_20():
    from shakemap_fvg.records.kappa_regression import linear

    hits = []
    for seed in range(400):
        rows = table(events=6, scatter=0.01, seed=seed)
        found = linear(np.tile(range(4), 6), rows.repi_km.to_numpy(), rows.kappa_s.to_numpy())
        hits.append(
            [
                abs(found.kappa0_s[0] - 0.02) < found.kappa0_95_s[0],
                abs(found.distance[0] - 1.4e-4) < found.distance_95[0],
            ]
        )
    assert np.mean(hits, axis=0) == pytest.approx([0.95, 0.95], abs=0.025)


@pytest.mark.parametrize("options", [[], ["--split", "B"], ["--split", "13,2"]])
def test_east_and_west_have_their_own_slopes_and_the_stations_serve_as_towns(cli, options):
    rows = table(lambda km: 0 * km)
    is_east = rows.event % 2 == 0
    rows["kappa_s"] += np.where(is_east, 1.9e-4, 0.8e-4) * rows.repi_km
    rows["event_lon" if options else "group"] = np.where(
        is_east, *((14, 12) if options else ("east", "west"))
    )
    write("s.csv", "station,lon,lat\nA,13,46.2\nB,13.2,46.2\nC,13.3,46.3\nD,13.1,46.4\n")
    stations, _ = inverted(cli, rows, "--stations", "s.csv", "--lang", "it", *options)
    slopes = pd.read_csv("out/slopes.csv", index_col="group").slope_s_km
    assert slopes[["east", "west"]].tolist() == pytest.approx([1.9e-4, 0.8e-4])
    assert stations.kappa0_west_s.to_dict() == pytest.approx(KAPPA0_S, abs=0.0005)
    options = "--model", "stochastic", "--towns", "out/stations.csv", "--products", "data"
    assert cli("run", write("s.toml", SMALL_TOML), *options).code == 0
    assert "own_kappa" in [note["code"] for note in manifest("outputs/s")["assumptions"]]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (table(events=1), "only one event"),
        (table(km=(100, 115)), "span less than 30 km"),
        (table().assign(repi_km=[20, 60, 110, 200] * 150), "at about one distance"),
        (table(events=3, km=(60, 110), scatter=0.02), "scatter too much"),
        (table().assign(kappa_s=40), "not milliseconds"),
        (table().drop(columns="repi_km"), "no column repi_km"),
    ],
)
def test_data_that_resolve_nothing_get_a_message(cli, rows, words):
    rows.to_csv("k.csv", index=False)
    cli("kappa", "k.csv").assert_refused("k.csv", words)
    assert not Path("outputs").exists()


def test_near_records_give_station_terms_but_no_slope(cli):
    stations, outcome = inverted(cli, table(km=(3, 23)))
    assert "cannot resolve" in outcome.err and "grows by" not in outcome.out
    assert stations.kappa0_s.to_dict() == pytest.approx(KAPPA0_S, abs=0.002)
    assert not Path("out/distance.csv").exists() and "slope_s_km" not in pd.read_csv(
        "out/slopes.csv"
    )
    stations, _ = inverted(cli, table(events=1), "--slope", 1.4e-4)
    assert stations.kappa0_s.to_dict() == pytest.approx(KAPPA0_S)


@pytest.mark.parametrize(
    ("elevation_m", "expected_s"), [(420, 0.015), (762, 0.019)], ids=["SRC", "MPRI"]
)
def test_profiles_give_table_4_of_the_paper(cli, elevation_m, expected_s):
    write("p.csv", f"thickness_m,vs_m_s\n10,600\n{elevation_m + 790},1400\n")
    assert cli("kappa", "--profile", "p.csv").table().kappa0_s.iloc[-1] == pytest.approx(
        expected_s, abs=0.0005
    )


def test_a_profile_takes_its_own_q_and_a_soil_column_is_only_a_part(cli):
    write("p.csv", "spessore;vs;Q\n100;500;20\n4000;3340;\n;3400;\n")
    assert cli("kappa", "--profile", "p.csv").table().kappa_s.tolist() == pytest.approx(
        [0.01, 0.00056], abs=1e-5
    )
    assert "only a part" in cli("kappa", "--profile", "sacile").err
