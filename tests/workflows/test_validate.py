"""Models held against observations."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import REAL, SMALL_TOML, needs_real, run_small, write

from shakemap_fvg import load_scenario, run
from shakemap_fvg.motion.imt import sa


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
