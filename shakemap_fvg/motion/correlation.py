"""How the residuals of ground motion are correlated."""

import math
from dataclasses import dataclass

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.motion.imt import Imt


def between_measures(first: Imt, second: Imt) -> float:
    """Baker and Jayaram (2008).

    >>> from shakemap_fvg.motion.imt import sa
    >>> round(between_measures(sa(0.3), sa(1.0)), 2)
    0.57
    """
    short_s, long_s = sorted(max(imt.correlation_period_s, 0.01) for imt in (first, second))
    c1 = 1 - math.sin(0.366 * math.log(long_s / max(short_s, 0.109)))
    if short_s > 0.109:
        return c1
    c2 = 1.0
    if long_s < 0.2:
        fade = 1 - 1 / (1 + math.exp(100 * long_s - 5))
        c2 = 1 - 0.105 * fade * (long_s - short_s) / (long_s - 0.0099)
    if long_s < 0.109:
        return c2
    c4 = c1 + 0.5 * (math.sqrt(c1) - c1) * (1 + math.cos(math.pi * short_s / 0.109))
    return min(c2, c4)


@dataclass(frozen=True)
class SpatialCorrelation:
    """The within-event variance, in shares that each fade as exp(−3h/range).

    What they leave of 1 belongs to a place alone: its own ground, and chance.
    """

    shares: tuple[float, ...]
    ranges_km: tuple[float, ...]

    @property
    def own_share(self) -> float:
        return 1 - sum(self.shares)

    def between(self, km: Floats) -> Floats:
        """Of two different places, in the precision of `km`.

        >>> SpatialCorrelation((0.5,), (3.0,)).between(np.array([0.0, 1])).round(3)
        array([0.5  , 0.184])
        """
        total = None
        for share, range_km in zip(self.shares, self.ranges_km, strict=True):
            part = km * (-3 / range_km)
            # Stopping at e⁻²⁰ keeps clear of subnormal numbers, which are very slow.
            np.exp(np.maximum(part, -20, out=part), out=part)
            part *= share
            total = part if total is None else np.add(total, part, out=total)
        return np.zeros_like(km) if total is None else total


def jayaram_baker(imt: Imt) -> SpatialCorrelation:
    """Jayaram and Baker (2009), case 1."""
    period_s = imt.correlation_period_s
    range_km = 8.5 + 17.2 * period_s if period_s < 1 else 22 + 3.7 * period_s
    return SpatialCorrelation((1.0,), (range_km,))
