from math import log, sqrt

import numpy as np
import pytest

from shakemap_fvg.intensity.relations import RELATIONS
from shakemap_fvg.intensity.rule import choose_rule
from shakemap_fvg.motion.imt import PGA, PGV, sa
from shakemap_fvg.motion.model import Motion

CURVES = [(name, imt) for name, relation in RELATIONS.items() for imt in relation.curves]
RATIO_AT_03 = 1.1 + 0.1 * log(0.3 / 0.15) / log(0.8 / 0.15)


def ln_mean_for(imt, larger_cgs):
    ratio = {0: 1.1, 0.3: RATIO_AT_03}.get(imt.period_s, 1.2)
    return np.log([larger_cgs / ratio / (1 if imt == PGV else 980.665)])


@pytest.mark.parametrize(
    ("name", "imt", "larger_cgs", "expected"),
    [
        ("fm11", sa(0.3), 100, 6.18),
        ("fm11", sa(1), 100, 7.22),
        ("fm11", sa(2), 100, 8.31),
        ("fm10", PGA, 100, 6.84),
        ("fm10", PGV, 10, 7.46),
        ("ofm22", PGA, 100, 6.45),
        ("ofm22", PGA, 1, 1.637),
        ("ofm22", PGV, 10, 6.88),
        ("ofm22", PGV, 0.1, 2.557),
        ("ofm22", sa(0.3), 100, 5.49),
        ("ofm22", sa(0.3), 10, 3.395),
        ("ofm22", sa(1), 100, 6.86),
        ("ofm22", sa(1), 1, 2.832),
        ("rtc96", PGA, 10 ** (0.660 + 0.196 * 8), 8),
    ],
)
def test_published_values(name, imt, larger_cgs, expected):
    assert RELATIONS[name].intensity(imt, ln_mean_for(imt, larger_cgs)) == pytest.approx([expected])


@pytest.mark.parametrize(("name", "imt"), CURVES, ids=str)
def test_every_curve_rises_and_round_trips(name, imt):
    ln_motion = np.unique(np.random.default_rng(0).uniform(-12, 5, 200_000))
    mcs = RELATIONS[name].intensity(imt, ln_motion)
    assert np.all(np.diff(mcs) > 0)
    np.testing.assert_allclose(RELATIONS[name].ln_motion(imt, mcs), ln_motion, atol=1e-9)


def test_the_headline_is_the_mean_of_two_periods_with_their_correlation():
    rule, _ = choose_rule("fm11", lambda imt: True)
    motions = {imt: Motion(ln_mean_for(imt, 100), 0.3 * log(10)) for imt in rule.imts}
    short, long = np.hypot(2.47 * 0.3, 0.53), np.hypot(2.05 * 0.3, 0.36)
    assert rule.mcs(motions) == pytest.approx([(6.18 + 7.22) / 2])
    expected = sqrt(short**2 + long**2 + 2 * 0.57 * short * long) / 2
    assert rule.sigma(motions) == pytest.approx([expected], abs=0.001)


def test_a_pga_only_model_falls_back_to_fm10_and_says_so():
    rule, notes = choose_rule("fm11", lambda imt: imt == PGA)
    assert (rule.relation.name, rule.imts) == ("fm10", (PGA,))
    assert "intensity_from_pga" in [note.code for note in notes]
    assert rule.mcs({PGA: Motion(np.array([-30.0, 30.0]), 0.5)}).tolist() == [1, 12]
