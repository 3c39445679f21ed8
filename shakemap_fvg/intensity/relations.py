"""Ground motion to MCS intensity, and back.

The relations take x, the log10 of the larger horizontal component in cm/s² or cm/s.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields

import numpy as np

from shakemap_fvg.base.arrays import LN10, Floats
from shakemap_fvg.base.resources import fitted
from shakemap_fvg.motion.imt import PGA, PGV, Imt, sa
from shakemap_fvg.motion.model import Motion


@dataclass(frozen=True)
class Line:
    """I = a + b x."""

    a: float
    b: float
    sigma: float

    def intensity(self, x: Floats) -> Floats:
        return self.a + self.b * x

    def slope(self, x: Floats) -> Floats:
        return np.full(x.shape, self.b)

    def inverse(self, mcs: Floats) -> Floats:
        return (mcs - self.a) / self.b


@dataclass(frozen=True)
class Parabola:
    """I = a + b x + c x², and the line `low` until that reaches `threshold`.

    The published branches miss each other by up to 0.001 degrees. A short straight bridge
    joins them, so that the curve rises strictly and can be inverted.
    """

    a: float
    b: float
    c: float
    low: Line
    threshold: float

    @property
    def sigma(self) -> float:
        return self.low.sigma

    def _high(self, x: Floats) -> Floats:
        return np.polyval([self.c, self.b, self.a], x)

    def _bridge(self) -> tuple[Floats, Floats]:
        ends = self.low.inverse(np.array(self.threshold)) + np.array([0, 0.005])
        return ends, np.array([self.threshold, self._high(ends)[1]])

    def intensity(self, x: Floats) -> Floats:
        ends, degrees = self._bridge()
        branches = [self.low.intensity(x), np.interp(x, ends, degrees)]
        return np.select([x < ends[0], x < ends[1]], branches, self._high(x))

    def slope(self, x: Floats) -> Floats:
        return np.where(self.low.intensity(x) < self.threshold, self.low.b, self.b + 2 * self.c * x)

    def inverse(self, mcs: Floats) -> Floats:
        ends, degrees = self._bridge()
        root = np.sqrt(self.b**2 + 4 * self.c * (np.maximum(mcs, self.threshold) - self.a))
        branches = [self.low.inverse(mcs), np.interp(mcs, degrees, ends)]
        high = (root - self.b) / (2 * self.c)
        return np.select([mcs < degrees[0], mcs < degrees[1]], branches, high)


@dataclass(frozen=True)
class Calibration:
    """What intensities observed in Italy add to a relation of straight lines."""

    slope_weight: float  # the share of the slope Vs30's effect that intensity shows
    pivot_vs30: float
    place_sigma: float  # of an observed intensity where the motion is known, in degrees

    def effective_vs30(self, slope_vs30: Floats) -> Floats:
        """
        >>> Calibration(0.5, 400, 0.7).effective_vs30(np.array([100.0, 400]))
        array([200., 400.])
        """
        vs30: Floats = self.pivot_vs30 * (slope_vs30 / self.pivot_vs30) ** self.slope_weight
        return vs30


@dataclass(frozen=True)
class Relation:
    name: str
    citation: str
    curves: Mapping[Imt, Line | Parabola]
    calibration: Calibration | None = None

    def intensity(self, imt: Imt, ln_motion: Floats) -> Floats:
        """MCS from the ln of the geometric mean in g or cm/s.

        >>> RELATIONS["fm11"].intensity(sa(1.0), np.log([0.1])).round(2)
        array([7.36])
        """
        return self.curves[imt].intensity(_log_larger_cgs(imt, ln_motion))

    def ln_motion(self, imt: Imt, mcs: Floats) -> Floats:
        """The inverse of `intensity`."""
        return LN10 * self.curves[imt].inverse(mcs) - imt.ln_cgs_per_unit - imt.ln_larger_over_mean

    def degrees_per_ln(self, imt: Imt, ln_motion: Floats) -> Floats:
        return self.curves[imt].slope(_log_larger_cgs(imt, ln_motion)) / LN10

    def degrees_per_ln_over(self, imt: Imt, ln_motion: Floats, change: Floats) -> Floats:
        """The mean slope on the way to an intensity that is higher by `change`."""
        change = np.where(np.abs(change) < 1e-4, 1e-4, change)
        return change / (self.ln_motion(imt, self.intensity(imt, ln_motion) + change) - ln_motion)

    def sigma(self, imt: Imt, motion: Motion) -> Floats:
        """The motion's scatter in degrees, with the curve's unless a calibration replaces it."""
        from_motion = self.degrees_per_ln(imt, motion.ln_median) * motion.sigma_ln
        return np.sqrt(from_motion**2 + (0 if self.calibration else self.curves[imt].sigma) ** 2)


def _log_larger_cgs(imt: Imt, ln_motion: Floats) -> Floats:
    return (ln_motion + (imt.ln_cgs_per_unit + imt.ln_larger_over_mean)) / LN10


_FM11 = {
    sa(0.3): Line(1.24, 2.47, 0.53),
    sa(1.0): Line(3.12, 2.05, 0.36),
    sa(2.0): Line(4.31, 2.00, 0.29),  # USGS ShakeMap applies this line at 3.0 s
}
DEFAULT_RELATION = "fm11-cal"
# The σ of the three relations of ShakeMap are those that INGV runs it with.
RELATIONS = {
    DEFAULT_RELATION: Relation(
        DEFAULT_RELATION,
        "Faenza and Michelini (2011), calibrated",
        _FM11,
        Calibration(*(fitted(DEFAULT_RELATION)[field.name] for field in fields(Calibration))),
    ),
    "fm11": Relation("fm11", "Faenza and Michelini (2011)", _FM11),
    "fm10": Relation(
        "fm10",
        "Faenza and Michelini (2010)",
        {PGA: Line(1.68, 2.58, 0.35), PGV: Line(5.11, 2.35, 0.26)},
    ),
    "ofm22": Relation(
        "ofm22",
        "Oliveti, Faenza and Michelini (2022)",
        {
            PGA: Parabola(3.01, 0, 0.86, Line(1.637, 2.415, 0.16), threshold=3.55),
            PGV: Parabola(4.31, 1.99, 0.58, Line(4.635, 2.078, 0.15), threshold=3.23),
            sa(0.3): Parabola(2.77, 0, 0.68, Line(1.212, 2.183, 0.14), threshold=3.55),
            sa(1.0): Parabola(3.00, 0.91, 0.51, Line(2.832, 1.772, 0.14), threshold=3.23),
        },
    ),
    "rtc96": Relation(  # eq. 9, inverted
        "rtc96", "Romeo et al. (1996)", {PGA: Line(-0.660 / 0.196, 1 / 0.196, 0.090 / 0.196)}
    ),
}
