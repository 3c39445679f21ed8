import numpy as np
import pytest

from shakemap_fvg.impact import ranges
from shakemap_fvg.impact.vulnerability import DEGREES


@pytest.mark.parametrize("shared", [0, 0.5])
def test_the_range_of_a_linear_loss_is_that_of_a_normal_sum(shared):
    count, own = 50, 0.6
    covariance = shared**2 + own**2 * np.eye(count)
    drawn = ranges.draw_intensities(np.full((count, 1), 7.0), covariance, np.random.default_rng(0))
    totals = ranges.drawn_totals(drawn, np.ones((count, 1)), DEGREES[:, None], np.ones((1, count)))
    low, middle, high = ranges.percentiles(totals, np.array([7.0 * count]))[:, 0] / count
    # 500 independent draws give a percentile to about 4 %.
    assert (high - low) / 2 == pytest.approx(np.sqrt(shared**2 + own**2 / count + 1 / 12), rel=0.12)
    assert middle == pytest.approx(7, abs=0.01)


def test_every_member_is_drawn_about_equally():
    drawn = ranges.draw_intensities(
        np.array([[2.0, 6, 10]]), np.zeros((1, 1)), np.random.default_rng(0)
    )
    assert np.histogram(drawn, [0, 4, 8, 12])[0] == pytest.approx([333.3] * 3, abs=1)
