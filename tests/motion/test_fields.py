"""Random fields of residuals."""

import numpy as np
import pytest

from shakemap_fvg.base.resources import fitted
from shakemap_fvg.motion.fields import draw_residuals
from shakemap_fvg.motion.imt import PGA, sa
from shakemap_fvg.motion.scatter import Scatter, scatter_named


def test_the_fields_have_jayaram_and_bakers_correlation():
    random, km = np.random.default_rng(0), np.array([0.0, 1, 3, 10, 40])
    imts = [PGA, sa(0.3), sa(1.0)]
    fields = np.array(
        [
            draw_residuals(imts, PGA, Scatter(), random).at_points(km + 50, 0 * km)
            for _ in range(4000)
        ]
    )
    for field, range_km in ((0, 8.5), (2, 25.7)):
        np.testing.assert_allclose(
            np.cov(fields[:, field].T)[0], np.exp(-3 * km / range_km), atol=0.06
        )
    assert np.corrcoef(fields[:, 1:3, 0].T)[0, 1] == pytest.approx(0.57, abs=0.06)
    one = draw_residuals(imts, PGA, Scatter(), random)
    np.testing.assert_allclose(
        one.on_lattice(km, km[:2])[:, 1], one.at_points(km, 0 * km + 1), atol=1e-3
    )


def test_the_default_fields_have_the_fitted_correlation():
    random, km = np.random.default_rng(0), np.array([0.0, 0.3, 3, 10, 40, 150])
    draws = (draw_residuals([PGA], PGA, scatter_named("fitted"), random) for _ in range(4000))
    covariances = np.cov(np.array([one.at_points(km + 50, 0 * km)[0] for one in draws]).T)[0]
    values = fitted("residuals")
    expected = values["shares"] @ np.exp(-3 * km[1:] / np.array(values["ranges_km"])[:, None])
    np.testing.assert_allclose(covariances, [1, *expected], atol=0.06)
