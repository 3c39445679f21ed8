"""Reading observations, conditioning on them, and validating against them."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import REAL, SMALL_TOML, codes, manifest, needs_real, run_small, sample_raster, write
from pypdf import PdfReader
from source_samples import EVENT, GEOD, STATION_JSON, STATION_XML

from shakemap_fvg import InputError, load_scenario, run
from shakemap_fvg.motion.imt import PGA, PGV, sa
from shakemap_fvg.readers.observations import read_observations
from shakemap_fvg.readers.soil import read_curves
from shakemap_fvg.source.frame import LocalFrame

TAU, PHI = 0.3591753, 0.6857526  # ita18's PGA, from OpenQuake
EVENT_SHARE = TAU**2 / (TAU**2 + PHI**2)


def read(*paths):
    return read_observations(paths, read_curves(), LocalFrame(13.25, 46.29))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a_dat.xml", STATION_XML),
        ("stationlist.json", STATION_JSON),
        (
            "t.csv",
            "nome;lon;lat;PGA (%g);pgv_cms;Intensità\nXX.AAA;13,2;46,1;4;3;\nFelt;13,1;46,2;;;VII-VIII",
        ),
        (
            "t.csv",
            "name,lon,lat,pga (cm/s2),PGV [m/s],mcs\nXX.AAA,13.2,46.1,39.2266,0.03,\nFelt,13.1,46.2,,,7-8",
        ),
    ],
    ids=["xml", "json", "per cent g", "cm/s2"],
)
def test_every_format_gives_the_same_values(tmp_path, name, text):
    station, felt, *_ = read(write(tmp_path / name, text)).reports
    assert (station.name, station.lon, station.lat) == ("XX.AAA", 13.2, 46.1)
    assert station.values == pytest.approx({PGA: 0.04, PGV: 3})
    assert (felt.values, felt.mcs_sigma) == ({"MCS": 7.5}, 0.5)


def test_what_is_left_out_is_counted_and_a_later_agency_wins(tmp_path):
    later = STATION_XML.replace('acc value="8"', 'acc value="18"').replace('<vel value="3"/>', "")
    found = read(write(tmp_path / "a.xml", STATION_XML), write(tmp_path / "b.xml", later))
    counts = {note.code: dict(note.values).get("count") for note in found.notes}
    expected = {"vertical": 2, "flagged": 2, "not_a_value": 4, "code": 2, "repeated": 2}
    assert {reason: counts[f"left_out_{reason}"] for reason in expected} == expected
    (station,) = (report for report in found.reports if PGA in report.values)
    assert station.values == pytest.approx({PGA: 0.06, PGV: 3})


def test_intensities_as_people_write_them(tmp_path):
    rows = (
        "comune;intensità\nUdine;7\nOsoppo;7,5\nBuja;vii-viii\nMajano;7-8\nNimis;HD\nTarcento;3,9\n"
    )
    values = [report.values.get("MCS") for report in read(write(tmp_path / "t.csv", rows)).reports]
    assert values == [7, 7.5, 7.5, 7.5, None, None]
    decimals = read(write(tmp_path / "t.csv", "comune,mcs\nUdine,6.4\nBuja,6.3\n")).reports
    assert decimals[0].values == {"MCS": 6.4}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("comune,mcs\nUdine,07/08/2026\n", "row 2.*made a date"),
        ("comune,mcs\nUdine,13\n", "row 2.*no intensity"),
        ("comune,pga\nUdine,0.2\n", "'pga' does not name a known unit"),
        ("comune,pga_g\nUdine,189\n", "row 2.*out of range"),
        ("comune,note\nUdine,x\n", "no observations"),
    ],
)
def test_a_bad_table(tmp_path, rows, message):
    with pytest.raises(InputError, match=f"t.csv: .*{message}"):
        read(write(tmp_path / "t.csv", rows))


@pytest.fixture
def conditioned(tmp_path):
    """Runs with observations `residuals` off the model, at so many km east of one place."""

    def at(station_km, residuals, target_km, column="pga_g", **sections):
        def places(name, kms, **columns):
            lon, lat, _ = GEOD.fwd(
                *np.tile([13.0, 46.15, 90], (len(kms), 1)).T, 1000.0 * np.array(kms)
            )
            pd.DataFrame({"lon": lon, "lat": lat, **columns}).to_csv(tmp_path / name, index=False)
            return tmp_path / name

        usual = run_small(site={"towns": places("s.csv", station_km)}, **sections).towns[column]
        observed = usual + residuals if column == "mcs" else usual * np.exp(residuals)
        files = [places("o.csv", station_km, **{column: observed})]
        sections["site"] = {"towns": places("t.csv", target_km)}
        return run_small(**sections), run_small(observations={"files": files}, **sections)

    return at


def shift(prior, posterior, column="pga_g"):
    return np.log(posterior.towns[column] / prior.towns[column]).to_numpy()


def test_one_station_in_closed_form(conditioned):
    km = np.array([0, 2, 6, 150])
    prior, posterior = conditioned([0], [0.8], km)
    correlation = EVENT_SHARE + (1 - EVENT_SHARE) * np.exp(-3 * km / 8.5)
    np.testing.assert_allclose(shift(prior, posterior), 0.8 * correlation, atol=1e-4)
    sigma = np.hypot(TAU, PHI) * np.sqrt(1 - correlation**2)
    np.testing.assert_allclose(posterior.towns.pga_sigma, sigma, atol=2e-3)
    # So the station is reproduced at its own place, and far away only the event term is left.
    assert shift(prior, posterior)[[0, -1]] == pytest.approx(
        [0.8, posterior.event_terms["PGA"]], abs=1e-5
    )


def test_two_stations_in_closed_form(conditioned):
    def correlation(km):
        return EVENT_SHARE + (1 - EVENT_SHARE) * np.exp(-3 * km / 8.5)

    prior, posterior = conditioned([0, 4], [0.8, -0.2], [1])
    between, to_first, to_second = correlation(4), correlation(1), correlation(3)
    weights = np.array([to_first - between * to_second, to_second - between * to_first]) / (
        1 - between**2
    )
    assert shift(prior, posterior) == pytest.approx([weights @ [0.8, -0.2]], abs=1e-4)
    assert posterior.event_terms["PGA"] == pytest.approx(
        EVENT_SHARE * 0.6 / (1 + between), abs=1e-4
    )
    loo = posterior.observations.loo_residual
    np.testing.assert_allclose(loo, [0.8 + 0.2 * between, -0.2 - 0.8 * between], atol=1e-4)


def test_stations_at_one_place_are_averaged(conditioned):
    prior, posterior = conditioned([0, 0, 0, 0.001], [0.2, 0.6, 0.4, 0.4], [0, 3])
    assert shift(prior, posterior)[0] == pytest.approx(0.4, abs=1e-3)
    assert np.isfinite(posterior.layers["pga_sigma"]).all()


def test_recordings_inform_intensity_and_the_reverse(conditioned):
    prior, posterior = conditioned([0], [0.5], [0], column="sa0.3_g")
    assert shift(prior, posterior, "sa1.0_g") == pytest.approx(
        [0.57 * 0.5 * 0.745 / 0.779], abs=0.01
    )
    assert posterior.towns.mcs[0] > prior.towns.mcs[0] + 0.3

    prior, posterior = conditioned([0], [1.0], [0], column="mcs")
    slopes = np.array([2.47 * 0.7790, 2.05 * 0.7450]) / np.log(10) / 2
    from_motion = slopes @ [[1, 0.57], [0.57, 1]] @ slopes
    from_relation = (0.53**2 + 0.36**2 + 2 * 0.57 * 0.53 * 0.36) / 4
    gain = from_motion / (from_motion + from_relation + 0.5**2)
    assert posterior.towns.mcs[0] - prior.towns.mcs[0] == pytest.approx(gain, abs=0.01)
    assert (
        shift(prior, posterior)[0] > 0.2 and posterior.towns.mcs_sigma[0] < prior.towns.mcs_sigma[0]
    )


def test_a_curved_relation_does_not_overshoot_the_observations(conditioned):
    km = np.arange(0, 40, 2)
    sections = {
        "model": {"intensity": "ofm22"},
        "rupture": {"mw": 5, "lon": 13.2, "lat": 46.3, "depth_km": 9},
    }
    prior, posterior = conditioned(km, 2.5, km, column="mcs", **sections)
    assert 1.5 < (posterior.towns.mcs - prior.towns.mcs).mean() < 2.5


def test_an_outlier_is_set_aside_and_listed_everywhere(conditioned, tmp_path):
    prior, posterior = conditioned([0, 5, 10, 15, 20], [0.1, -0.1, 4, 0, 0.1], [10])
    assert posterior.observations.status.tolist() == ["used", "used", "outlier", "used", "used"]
    assert abs(shift(prior, posterior)[0]) < 0.1 and "outliers" in codes(posterior)
    posterior.write(tmp_path / "out", "data,web,report,shakemap")
    assert manifest(tmp_path / "out")["conditioning"]["outliers"][0]["name"] == "row 4"
    assert "Between-event term" in "".join(
        p.extract_text() for p in PdfReader(tmp_path / "out/report.pdf").pages
    )
    assert '"outlier"' in (tmp_path / "out/map.html").read_text()


def test_a_model_with_only_a_total_sigma(conditioned):
    prior, posterior = conditioned([0], [0.5], [0, 120], model={"name": "sp87"})
    np.testing.assert_allclose(shift(prior, posterior), [0.5, 0.5 * EVENT_SHARE], atol=1e-4)
    assert "sigma_split_borrowed" in codes(posterior)


def test_cells_and_towns_agree_with_many_stations(tmp_path):
    random = np.random.default_rng(0)
    lon, lat = random.uniform([12.9, 46.1], [13.4, 46.45], (300, 2)).T
    stations = pd.DataFrame(
        {"lon": lon, "lat": lat, "pgv_cms": 12 * np.exp(random.normal(0, 0.2, 300))}
    )
    stations.to_csv(tmp_path / "o.csv", index=False)
    sections = {"observations": {"files": [tmp_path / "o.csv"]}}
    sections["grid"] = {"bounds": [12.9, 46.1, 13.4, 46.45], "spacing_km": 0.5}
    mapped = run_small(**sections)
    mapped.write(tmp_path / "out", "data")
    lon, lat = mapped.grid.centres_lonlat(slice(3000, 3040))
    pd.DataFrame({"lon": lon, "lat": lat}).to_csv(tmp_path / "t.csv", index=False)
    towns = run_small(site={"towns": tmp_path / "t.csv"}, **sections).towns
    for layer, column in (("pgv", "pgv_cms"), ("pgv_sigma", "pgv_sigma"), ("mcs", "mcs")):
        np.testing.assert_allclose(
            sample_raster(tmp_path / f"out/rasters/{layer}.tif", lon, lat), towns[column], rtol=1e-3
        )


def test_a_soil_column_is_driven_by_the_updated_rock(tmp_path):
    prior = run_small()
    town = prior.towns.set_index("name").loc["Forgaria nel Friuli"]
    rock_g = prior.spectra.set_index("period_s").rock_sa_g[0.3]
    rows = f"lon,lat,vs30,sa0.3_g\n{town.lon},{town.lat},800,{rock_g / 2}\n"
    posterior = run_small(observations={"files": [write(tmp_path / "o.csv", rows)]})
    spectrum = posterior.spectra.set_index("period_s").loc[0.3]
    assert spectrum.rock_sa_g == pytest.approx(rock_g / 2, rel=1e-4)
    assert spectrum.rock_p84_g == pytest.approx(rock_g / 2, rel=0.01)
    assert posterior.towns.set_index("name")["sa0.3_g"]["Forgaria nel Friuli"] == pytest.approx(
        spectrum.surface_sa_g
    )


def test_an_event_folders_files_are_picked_up(cli):
    Path("quake").mkdir()
    write("quake/event.xml", EVENT)
    write("quake/x_dat.xml", STATION_XML)
    arguments = ("run", "quake", "--spacing", 5, "--products", "data")
    assert (
        cli(*arguments).code == 0
        and manifest("outputs/quake")["conditioning"]["values"]["used"] == 3
    )
    assert (
        cli(*arguments, "--no-observations").code == 0
        and not manifest("outputs/quake")["conditioning"]
    )


def test_validate_ranks_the_model_that_made_the_data_first(cli):
    towns = run_small(model={"name": "bindi14-rhypo"}).towns.query("site_method == 'vs30'")
    towns[["lon", "lat", "pga_g"]].to_csv("o.csv", index=False)
    write("s.toml", SMALL_TOML)
    arguments = ("validate", "s.toml", "--observations", "o.csv")
    printed = json.loads(
        cli(*arguments, "--model", "ita10,ita18", "--model", "bindi14-rhypo", "--json").out
    )
    assert printed["ranking"][0]["model"] == "bindi14-rhypo" and not Path("outputs").exists()
    assert printed["models"]["bindi14-rhypo"]["PGA"] == pytest.approx(
        {"n": len(towns), "bias": 0, "rmse": 0, "loo_rmse": 0}, abs=1e-9
    )
    expected = np.log(towns.pga_g / run_small().towns.pga_g).dropna()
    assert json.loads(cli(*arguments, "--json").out)["PGA"]["bias"] == pytest.approx(
        expected.mean()
    )
    cli("validate", "s.toml").assert_refused("--observations")


def test_the_shipped_observations_validate_but_do_not_condition(cli):
    outcome = cli("validate", "friuli-1976")
    assert outcome.code == 0 and Path("outputs/friuli-1976-validation/residuals.png").exists()
    assert run(load_scenario("friuli-1976", spacing_km=10)).observations.empty


@pytest.mark.parametrize("name", ["friuli-1976", "cansiglio-1936"])
def test_the_stochastic_route_is_within_a_whole_degree_of_santulins_observations(cli, name):
    assert cli("validate", name, "--model", "stochastic", "--out", "o").code == 0
    rows = pd.read_csv("o/residuals.csv")
    assert (np.floor(rows.predicted + 0.5) - rows.observed).abs().max() <= 1


@needs_real
@pytest.mark.parametrize("name", ["socchieve-2024", "norcia-2016"])
def test_leave_one_out_beats_the_unconditioned_model(cli, name):
    statistics = json.loads(cli("validate", REAL / name, "--json").out)
    assert set(statistics) == {"PGA", "PGV", *map(str, map(sa, (0.3, 1, 3)))}
    assert all(s["n"] > 100 and s["loo_rmse"] < s["rmse"] for s in statistics.values())
