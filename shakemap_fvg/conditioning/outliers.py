"""Observations that are too far from the model to condition it."""

import numpy as np

from shakemap_fvg.base.arrays import Mask
from shakemap_fvg.conditioning.kriging import Data, Kriging
from shakemap_fvg.intensity.scale import MCS, Measure
from shakemap_fvg.motion.imt import Imt

OUTLIER_PASSES = 3


def find_outliers(
    data: Data, measures: list[Measure], usable: Mask, limit: float, for_mcs: Imt
) -> Mask:
    """Values too far from the model, once the event term of their own measure is taken off."""
    is_outlier = np.zeros(len(measures), bool)
    tau, phi = (
        np.sqrt(np.sum(part @ data.correlations * part, axis=1))
        for part in (data.between, data.within)
    )
    allowed = limit * np.sqrt(phi**2 + data.noise_variance)
    for measure in set(measures):
        rows = usable & np.array([other == measure for other in measures])
        for _ in range(OUTLIER_PASSES):
            kriging = Kriging(data.take(rows & ~is_outlier), for_mcs if measure == MCS else measure)
            flagged = rows & (np.abs(data.residuals - tau * kriging.event_term) > allowed)
            if np.array_equal(flagged, rows & is_outlier):
                break
            is_outlier = np.where(rows, flagged, is_outlier)
    return is_outlier
