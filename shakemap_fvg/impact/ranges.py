"""How far the losses of whole areas may lie from their means."""

import numpy as np

from shakemap_fvg.base.arrays import Floats, blocks
from shakemap_fvg.impact.vulnerability import CLASS_WIDTH_DEGREES, DEGREES, MCS_STEP

DRAWS = 1000
PERCENTS = (16, 50, 84)
# A region's buildings may lie anywhere within their class: a uniform spread one class wide.
VULNERABILITY_SIGMA = float(CLASS_WIDTH_DEGREES / np.sqrt(12))


def draw_intensities(mcs: Floats, covariance: Floats, random: np.random.Generator) -> Floats:
    """Shaped (place, draw), about the members of `mcs` (place, member) in turn.

    The error of the vulnerability is in them too, as a shift that all places share.
    """
    mixing = np.linalg.cholesky(covariance + 1e-6 * np.eye(len(mcs))).astype(np.float32)
    noise = mixing @ random.standard_normal((len(mcs), DRAWS // 2), np.float32)
    noise += VULNERABILITY_SIGMA * random.standard_normal(DRAWS // 2, np.float32)
    members = np.arange(DRAWS) * mcs.shape[1] // DRAWS
    # Each draw comes with its mirror image, which steadies the percentiles.
    drawn: Floats = np.stack([noise, -noise], axis=2).reshape(len(mcs), DRAWS) + mcs[:, members]
    return drawn


def drawn_totals(drawn_mcs: Floats, exposed: Floats, rates: Floats, areas: Floats) -> Floats:
    """Shaped (area, draw). `exposed` is (place, class), `rates` (one of DEGREES, class), and
    `areas` (area, place) is 1 where the place belongs."""
    totals = np.zeros((len(areas), drawn_mcs.shape[1]))
    for part in blocks(len(exposed), 200):
        rows = np.rint((drawn_mcs[part] - DEGREES[0]) / MCS_STEP).clip(0, DEGREES.size - 1)
        totals += areas[:, part] @ np.take_along_axis(exposed[part] @ rates.T, rows.astype(int), 1)
    return totals


def percentiles(totals: Floats, means: Floats) -> Floats:
    """Shaped (percent, area). The draws are scaled to the exact means: the vulnerability's error
    is to widen a range, not to raise the losses."""
    found: Floats = (
        np.percentile(totals, PERCENTS, axis=1) * means / np.fmax(totals.mean(1), 1e-300)
    )
    return found
