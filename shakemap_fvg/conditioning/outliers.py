"""Observations that are too far from the rest to condition a map."""

import numpy as np

from shakemap_fvg.base.arrays import Floats, Mask


def find_outliers(
    residuals: Floats, covariance: Floats, within_sigma: Floats, limit: float
) -> Mask:
    """Values more than `limit` σ from what the others predict, the worst set aside first.

    σ is never less than the within-event one, so a dense network does not reject true peaks.

    >>> find_outliers(np.array([2.0, 2.2, 9, 1.9]), np.eye(4) + 4, np.ones(4), 3).tolist()
    [False, False, True, False]
    """
    precision, is_outlier = np.linalg.inv(covariance), np.zeros(residuals.size, bool)
    while (kept := np.flatnonzero(~is_outlier)).size:
        variances = 1 / precision.diagonal()[kept]
        errors = (precision @ residuals)[kept] * variances
        scores = np.abs(errors) / np.maximum(np.sqrt(variances), within_sigma[kept])
        if scores.max() <= limit:
            break
        is_outlier[worst := kept[scores.argmax()]] = True
        precision -= np.outer(precision[worst], precision[worst] / precision[worst, worst])
    return is_outlier
