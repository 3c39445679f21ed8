import math
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from hazard_samples import AREA, POINT, SMALL_MAP, nrml
from helpers import codes, manifest, predict_one, sample_raster, write
from scipy.stats import truncnorm

from shakemap_fvg import load_scenario, run, run_hazard
from shakemap_fvg.motion.earthquake import Earthquake
from shakemap_fvg.motion.imt import PGA, sa

ONE_POINT = "name,rates,mw_min,bin_width,rake,depth_km,lon,lat\nP,0.01,6,0.1,90,8,13.1,46.3\n"


@pytest.fixture
def towns(tmp_path):
    return write(tmp_path / "t.csv", "name,lon,lat\nA,13.1,46.3\nB,13.35,46.15\nC,12.3,45.7\n")


def small(**keys):
    return run_hazard({"grid": SMALL_MAP | {"spacing_km": 20}, **keys})


def rates(result, label):
    return result.curves.query("model == @label").annual_rate.to_numpy()


def test_the_command_writes_what_the_manual_says(cli):
    write("s.toml", "[grid]\nbounds = [12.9, 46.1, 13.4, 46.45]\n")
    options = "--imts", "PGA,SA(0,3),pgv", "--return-periods", "475,2475", "--products", "data"
    outcome = cli("hazard", "s.toml", *options, "--spacing", 0.5)
    assert outcome.code == 0 and "no substitute" in outcome.out and "Gemona" in outcome.out
    folder = Path("outputs/s")
    curves, values, towns = (
        pd.read_csv(folder / f"{n}.csv") for n in ("curves", "return_periods", "towns")
    )
    assert list(curves)[:5] == ["name", "model", "imt", "level_g", "annual_rate"]
    assert list(values)[:5] == ["name", "model", "imt", "return_period_years", "value_g"]
    assert (values.value_g.isna() == (values.imt == "PGV")).all() and values.value_cms.max() > 10
    for layer, unit in (
        ("pga_475yr", "_g"),
        ("sa0.3_2475yr", "_g"),
        ("pgv_475yr", "_cms"),
        ("p_viii_50yr", ""),
    ):
        on_map = sample_raster(folder / f"rasters/{layer}.tif", towns.lon, towns.lat)
        np.testing.assert_allclose(on_map, towns[layer + unit], rtol=0.02)
    spectra = pd.read_csv(folder / "spectra.csv").query(
        "return_period_years == 2475 and period_s == 0.3"
    )
    assert spectra.sa_g.tolist() == towns["sa0.3_2475yr_g"].tolist()
    shares = (
        pd.read_csv(folder / "disaggregation.csv")
        .groupby(["place", "imt", "return_period_years"])
        .share.sum()
    )
    assert len(shares) == 8 * len(towns) and shares.between(0.95, 1.00001).all()
    assert {"zs9_rates", "zs9_gaps"} <= {note["code"] for note in manifest(folder)["assumptions"]}
    assert (
        cli("run", folder / "scenarios/venzone.toml", "--products", "data", "--spacing", 10).code
        == 0
    )


def test_the_chance_of_a_degree_is_that_of_one_earthquakes_intensity(tmp_path, towns):
    result = small(sources=[{"file": write(tmp_path / "p.csv", ONE_POINT)}], site={"towns": towns})
    rupture = {"mw": 6, "lon": 13.1, "lat": 46.3, "depth_km": 8, "rake": 90}
    shaken = run(
        load_scenario({"rupture": rupture, "grid": SMALL_MAP}, towns=towns, vs30=800)
    ).towns
    for degree in (5, 7, 9):
        annual = 0.01 * truncnorm.sf((degree - 0.5 - shaken.mcs) / shaken.mcs_sigma, -3, 3)
        found = result.mcs.query("mcs_class == @degree").chance_50yr
        np.testing.assert_allclose(found, 1 - np.exp(-50 * annual), rtol=0.01, atol=1e-5)


def test_a_tree_is_the_weighted_mean_and_fractiles_of_its_branches(tmp_path, towns):
    files = [write(tmp_path / f"{n}.xml", nrml(text)) for n, text in enumerate((AREA, POINT))]
    sources = [
        {"file": file, "weight": weight} for file, weight in zip(files, (0.7, 0.3), strict=True)
    ]
    tops = [{"shift": 0, "weight": 0.8}, {"mw": 7.2, "weight": 0.2}]
    models = [{"name": "ita18", "weight": 0.6}, {"name": "asb14", "weight": 0.4}]
    shared = {"site": {"towns": towns}, "imts": ["PGA"]}
    tree = small(
        sources=sources, max_magnitudes=tops, models=models, fractiles=[0.16, 0.84], **shared
    )
    assert tree.labels == ["mean", "p16", "p84", "ita18", "asb14"] and tree.branch_count == 8

    each, weights = [], []
    for source in sources:
        for top in tops:
            alone = {"sources": [source | {"weight": 1}], "max_magnitudes": [top | {"weight": 1}]}
            side_by_side = small(models=[{"name": m["name"]} for m in models], **alone, **shared)
            each += [rates(side_by_side, model["name"]) for model in models]
            weights += [source["weight"] * top["weight"] * model["weight"] for model in models]
    np.testing.assert_allclose(rates(tree, "mean"), np.average(each, 0, weights), atol=1e-14)
    np.testing.assert_allclose(
        rates(tree, "asb14"), np.average(each[1::2], 0, weights[1::2]), atol=1e-14
    )
    for percent in (16, 84):
        expected = np.quantile(each, percent / 100, 0, weights=weights, method="inverted_cdf")
        np.testing.assert_allclose(rates(tree, f"p{percent}"), expected)
    assert tree.scenarios["a"]["model"] == {"weights": {"ita18": 0.6, "asb14": 0.4}}
    assert {"pga_475yr", "pga_475yr_p84", "pga_475yr_asb14"} <= set(tree.layers)


@pytest.mark.parametrize("sources", ["zs9", "own"])
@pytest.mark.parametrize("kind", ["finite", "point"])
def test_a_towns_scenario_has_its_mode_and_lies_in_its_source(tmp_path, towns, sources, kind):
    file = write(tmp_path / "m.xml", nrml(AREA, POINT)) if sources == "own" else "zs9"
    result = small(
        sources=[{"file": file, "ruptures": kind}], site={"towns": towns}, scenario_measure="sa(1)"
    )
    result.write(tmp_path / "out", "data")
    modes, shapes = (
        result.controlling.query("scenario != ''"),
        result.sources.set_index("name").geometry,
    )
    assert modes.imt.tolist() == ["SA(1.0)"] * 3
    for row, mode in enumerate(modes.itertuples()):
        bins = result.disaggregation.query("place == @mode.place and imt == @mode.imt")
        mw, km = bins.groupby(["mw_from", "rjb_from_km"]).share.sum().idxmax()
        assert mw <= mode.mode_mw <= mw + 0.5 and km <= mode.mode_rjb_km <= km + 10
        path = tmp_path / f"out/scenarios/{mode.scenario}.toml"
        shaken = run(load_scenario(path, towns=towns, spacing_km=20))
        assert shaken.towns.rjb_km[row] == pytest.approx(mode.mode_rjb_km, abs=0.5, rel=0.02)
        rupture = tomllib.loads(path.read_text("utf-8"))["rupture"]
        assert rupture["mw"] == round(mode.mode_mw, 1) and ("dip" in rupture) == (kind == "finite")
        assert shapes[mode.source].distance(shapely.Point(rupture["lon"], rupture["lat"])) < 0.01


def test_the_papers_example_has_its_ordering_in_central_friuli():
    result = run_hazard("slejko-bragato", spacing_km=50)
    assert result.towns.vs30.tolist() == [500, 500, 800, 500, 800]
    at_venzone = result.return_periods.query("name == 'Venzone'").set_index("model").value_g
    ranked = at_venzone[:4].sort_values(ascending=False).index
    assert (ranked[0], ranked[-1]) == ("bs05", "sp87")
    ranked = at_venzone[4:].sort_values(ascending=False).index
    assert (ranked[0], ranked[-1]) == ("mal02, σ = 0", "sp87, σ = 0")
    assert {"hazard_bs05", "hazard_no_scatter", "hazard_as_in_paper"} <= set(codes(result))


@pytest.mark.parametrize(
    ("model", "mw", "stand_in", "km"),
    [("bs05-repi", 6, "bs05-repi", 0), ("bs05-repi", 6.6, "sp87", 0), ("mal02", 6, "amb96", 1)],
)
def test_the_paper_replaces_its_relations_beyond_their_data(
    tmp_path, towns, model, mw, stand_in, km
):
    source = write(tmp_path / "p.csv", ONE_POINT.replace("0.01,6", f"0.01,{mw}"))
    keys = {"as_slejko_bragato": True, "return_periods_years": [200], "models": [{"name": model}]}
    result = small(sources=[{"file": source}], site={"towns": towns}, **keys)
    median = predict_one(stand_in, PGA, Earthquake(mw, 90), km).median[0]
    assert result.towns.pga_200yr_g[0] == pytest.approx(median, rel=0.01)


def test_towns_keep_their_own_ground_and_named_ones_get_no_column(tmp_path):
    towns = write(tmp_path / "t.csv", "name,vs30\nSacile,\nSacile,300\n")
    table = small(site={"towns": towns}).towns
    assert table.vs30.tolist() == [800, 300]
    soil, rock = (predict_one("ita18", sa(1), 6, 10, vs30).median[0] for vs30 in (300, 800))
    assert table["sa1.0_475yr_g"][1] / table["sa1.0_475yr_g"][0] == pytest.approx(
        soil / rock, rel=0.005
    )


def test_a_place_beyond_all_sources_has_zero_and_a_warning(tmp_path):
    towns = write(tmp_path / "t.csv", "name,lon,lat\nWien,16.37,48.2\nA,13,46\n")
    result = small(site={"towns": towns, "vs30": "slope"})
    assert result.towns.pga_475yr_g[0] == 0 and list(result.scenarios) == ["a"]
    assert any("Wien" in text for text in result.warnings) and not math.isnan(
        result.towns.mcs_475yr[0]
    )
    assert result.write(tmp_path / "out")


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("", ["--model", "stochastic"], ["one fault"]),
        ("", ["--model", "sp87", "--imts", "SA(1.0)"], ["sp87 has no SA(1.0)"]),
        ("", ["--model", "ita18=0.5,ita10=0.4"], ["options", "add up to 0.9"]),
        ("", ["--return-periods", "0.1"], ["return_periods_years", "out of range"]),
        ("", ["--truncation", "-1"], ["truncation"]),
        ("", ["--products", "kmz"], ["data, web, report"]),
        ("", ["--ruptures", "big"], ["options", "ruptures"]),
        ("[rupture]\nmw = 6", [], ["s.toml", "is for `run`"]),
        ("imt = ['PGA']", [], ["Did you mean 'imts'"]),
        ("[site]\ntruncation = 2", [], ["site.truncation", "Move it"]),
        ("sources = [{weight = 0.5}]", [], ["sources.weight", "add up"]),
        ("models = [{name = 'ita18'}, {name = 'ita18'}]", [], ["label"]),
        ("models = [{name = 'ita18', weight = 1}, {name = 'ita10'}]", [], ["Give all"]),
        ("max_magnitudes = [{mw = 4}]", [], ["903 Grigioni", "leaves no earthquakes"]),
        ("as_slejko_bragato = true", [], ["ita18 is none"]),
        ("[grid]\nbounds = [45, 12, 47, 14]", [], ["nearest source"]),
    ],
)
def test_a_bad_study_is_refused(cli, text, options, words):
    cli("hazard", *([write("s.toml", text)] if text else []), *options).assert_refused(*words)
    assert not Path("outputs").exists()
