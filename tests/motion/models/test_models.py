from math import hypot, log, log10, pi

import numpy as np
import pandas as pd
import pytest
from helpers import REFERENCE, predict_one

from shakemap_fvg import InputError
from shakemap_fvg.motion.earthquake import Earthquake
from shakemap_fvg.motion.imt import PGA, PGV, sa
from shakemap_fvg.motion.mixture import Mixture, mix
from shakemap_fvg.motion.model import Motion, Sites
from shakemap_fvg.motion.registry import MODULES, get_model

G = 980.665


def test_predict_agrees_with_openquake(cli):
    expected = pd.read_csv(REFERENCE / "gmpe_openquake.csv")
    outputs = ["median", "sigma_ln", "tau_ln", "phi_ln"]
    expected.drop(columns=outputs).to_csv("rows.csv", index=False)
    printed = cli("predict", "rows.csv").table()
    assert list(printed) == list(expected)
    np.testing.assert_allclose(printed[outputs], expected[outputs], rtol=1e-5)


def test_mal02_agrees_with_pyrvt():
    imts = [PGA, PGV, sa(0.1), sa(0.3), sa(1), sa(2)]
    for mw, rhypo_km, *expected in pd.read_csv(REFERENCE / "malagnini2002_pyrvt.csv").to_numpy():
        ours = [
            predict_one("mal02", i, mw, rhypo_km).median[0] * (1 if i == PGV else G) for i in imts
        ]
        np.testing.assert_allclose(ours, expected, rtol=0.02)


# Each expected log10 is the paper's equation written out, at 20 km.
MS, ML = Earthquake(6.4, ms=6.5), Earthquake(5.2, ms=5.0, ml=5.3)
WORKED = [
    ("amb96", PGA, MS, 800, -1.48 + 0.266 * 6.5 - 0.922 * log10(hypot(20, 3.5)), 0.25),
    ("amb96", PGA, MS, 750, -1.48 + 0.266 * 6.5 - 0.922 * log10(hypot(20, 3.5)) + 0.117, 0.25),
    ("amb96", sa(0.1), MS, 360, -0.84 + 0.219 * 6.5 - 0.954 * log10(hypot(20, 4.5)) + 0.027, 0.27),
    ("sp96", PGA, MS, 500, -1.845 + 0.363 * 6.5 - log10(hypot(20, 5)) + 0.195, 0.19),
    ("sp96", PGV, ML, 800, -0.828 + 0.489 * 5.3 - log10(hypot(20, 3.9)), 0.249),
    ("sp96", sa(1), MS, 300,
     -1.28 + 0.612 * 6.5 + log10(2 * pi / G / hypot(20, 4.4)) + 0.208, 0.308),
    ("sp87", PGA, MS, 400, -1.562 + 0.306 * 6.5 - log10(hypot(20, 5.8)) + 0.169, 0.173),
    ("rtc96", PGA, MS, 300, -1.870 + 0.366 * 6.4 - log10(hypot(20, 6)), 0.173),
    ("rtc96-repi", PGA, MS, 600, -2.238 + 0.438 * 6.4 - log10(hypot(20, 5)) + 0.195, 0.19),
    ("bs05", PGA, ML, 800,
     -3.37 + (1.93 - 0.203 * 5.3) * 5.3 + (-3.02 + 0.00744 * 5.3**3) * log10(hypot(20, 7.3)),
     0.302),
    ("bs05-repi", PGA, Earthquake(3.5, ml=3), 800,
     -3.27 + (1.95 - 0.202 * 3) * 3 + (-3.11 + 0.00751 * 27) * log10(hypot(20, 8.9)), 0.399),
]  # fmt: skip


@pytest.mark.parametrize(("name", "imt", "quake", "vs30", "log_median", "sigma"), WORKED)
def test_older_models_follow_their_equations(name, imt, quake, vs30, log_median, sigma):
    motion = predict_one(name, imt, quake, 20, vs30)
    assert motion.median[0] == pytest.approx(10**log_median, rel=1e-9)
    assert motion.sigma_ln == pytest.approx(sigma * log(10))
    assert np.isnan(motion.tau_ln)


@pytest.mark.parametrize("magnitude", [4.6, 5.4, 6.0, 6.8])
@pytest.mark.parametrize("distance_km", [5, 20, 100])
def test_sp87_agrees_with_romeos_refit_through_his_eq_5(magnitude, distance_km):
    quake = Earthquake(0.897 + 0.828 * magnitude, conversion="rtc96")
    assert quake.magnitude("M") == pytest.approx(magnitude)
    original, refit = (predict_one(name, PGA, quake, distance_km) for name in ("sp87", "rtc96"))
    assert abs(log10(original.median[0] / refit.median[0])) < 0.015


def test_converted_magnitudes_are_recorded_and_given_ones_are_not():
    (note,) = Earthquake(6.0).conversion_notes("ML")
    assert dict(note.values)["value"] == pytest.approx((6.0 - 1.145) / 0.812)
    assert Earthquake(6.0, ml=5.8).conversion_notes("ML") == []


@pytest.mark.parametrize("name", ["bs05", "mal02"])
def test_the_borrowed_site_term_is_that_of_ita18(name):
    soft, rock = (predict_one(name, PGA, 5.5, 30, vs30).median[0] for vs30 in (200, 800))
    assert soft / rock == pytest.approx(0.25**-0.39457597)


def test_bs05_is_refused_where_it_grows_with_distance():
    with pytest.raises(InputError, match="no longer decays"):
        predict_one("bs05", PGA, Earthquake(7.2, ml=7.5), 10)


@pytest.mark.parametrize("name", sorted(set(MODULES) - {"stochastic"}))
def test_every_model_decays_with_distance(name):
    assert np.all(np.diff([predict_one(name, PGA, 6, km).median[0] for km in (2, 20, 70, 150)]) < 0)


def test_periods_are_interpolated_in_log_and_refused_outside():
    below, middle, above = (predict_one("amb96", sa(t), 6, 200) for t in (1.0, 1.1**0.5, 1.1))
    assert middle.ln_median == pytest.approx((below.ln_median + above.ln_median) / 2, abs=1e-5)
    with pytest.raises(InputError, match=r"amb96 has no SA\(3.0\).*0.1–2 s"):
        predict_one("amb96", sa(3), 6, 20)


def test_no_rake_is_the_mean_of_three_or_no_term():
    def ln_pga(name, rake):
        return predict_one(name, PGA, Earthquake(6, rake), 20).ln_median[0]

    for name in ("ita18", "asb14"):
        assert ln_pga(name, None) == pytest.approx(np.mean([ln_pga(name, r) for r in (90, -90, 0)]))
    assert ln_pga("ita10", 90) - ln_pga("ita10", None) == pytest.approx(0.105 * log(10))
    assert ln_pga("bindi14", 90) - ln_pga("bindi14", None) == pytest.approx(0.0775253 * log(10))


@pytest.mark.parametrize(("imt", "ratio"), [(PGA, 1.1), (sa(0.12**0.5), 1.15), (sa(1), 1.2)])
def test_the_larger_component_becomes_the_geometric_mean(imt, ratio):
    sites = Sites({"rjb": np.array([20.0])}, np.array([800.0]))
    mean = Mixture((get_model("amb96"),)).predict(Earthquake(6), sites, [imt])[imt]
    assert predict_one("amb96", imt, 6, 20).median / mean.median == pytest.approx(ratio)


def test_a_mixture_has_the_moments_of_draws_from_its_members():
    random = np.random.default_rng(1)
    draws = np.r_[random.normal(-2, 0.5, 600_000), random.normal(-1, 1.3, 400_000)]
    members = [Motion(np.array([-2.0]), 0.5, 0.3, 0.4), Motion(np.array([-1.0]), 1.3, 0.5, 1.2)]
    mixed = mix(members, [0.6, 0.4])
    assert (mixed.ln_median[0], mixed.sigma_ln[0]) == pytest.approx(
        (draws.mean(), draws.std()), 0.003
    )
    assert np.hypot(mixed.tau_ln, mixed.phi_ln) == pytest.approx(mixed.sigma_ln)
