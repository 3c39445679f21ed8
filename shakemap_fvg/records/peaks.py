"""The peaks of one component, as a station would report them."""

import math

import numpy as np
from scipy import fft

from shakemap_fvg.base.arrays import G_CM_S2
from shakemap_fvg.motion.accelerogram import Analyser, Record, TimeAxis
from shakemap_fvg.motion.imt import DEFAULT_IMTS, PGA, PGV, Imt
from shakemap_fvg.records.waveform import Waveform

PERIODS_S = [imt.period_s for imt in DEFAULT_IMTS if imt.kind == "SA"]


def measure_peaks(waveform: Waveform, lowest_hz: float) -> dict[Imt, float]:
    """In g and cm/s. A period is NaN where the record is not usable as low as its frequency."""
    acceleration, step_s = waveform.acceleration_cms2, waveform.step_s
    count = 8 * fft.next_fast_len(
        math.ceil((acceleration.size + 2 * max(PERIODS_S) / step_s) / 8), True
    )
    axis = TimeAxis(step_s, count, pad_s=0)
    padded = np.pad(acceleration, (0, count - acceleration.size)).astype(np.float32)
    responses = Analyser(axis, PERIODS_S).response_cms2(Record(axis, padded, padded)) / G_CM_S2
    spectral = (imt for imt in DEFAULT_IMTS if imt.kind == "SA")
    return {
        PGA: float(np.abs(acceleration).max() / G_CM_S2),
        PGV: float(np.abs(waveform.velocity_cms).max()),
        **{
            imt: value if lowest_hz <= 1 / imt.period_s <= waveform.band.high_hz else math.nan
            for imt, value in zip(spectral, responses.tolist(), strict=True)
        },
    }
